import { existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { locked } from './failure.js';

/** The lock files of the stores that this thread has open, by device and inode. */
const claimed = new Set<string>();

/**
 * Refuses a folder that this thread already has open under any path, and returns a function that releases the claim.
 * RocksDB's lock keeps out other processes, but within one process it only compares paths.
 */
export function claimFolder(folder: string): () => void {
  const lock = join(folder, 'LOCK');
  // Do not open an existing lock file, because closing any descriptor of a file releases the process's lock on that
  // file.
  if (!existsSync(lock)) writeFileSync(lock, '');
  const { dev, ino } = statSync(lock, { bigint: true });
  const identity = `${dev} ${ino}`;
  if (claimed.has(identity)) throw locked(folder, 'this');
  claimed.add(identity);
  return () => void claimed.delete(identity);
}
