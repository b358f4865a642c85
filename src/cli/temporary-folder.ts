import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Runs `work` with an empty folder for a store, and then removes the folder. */
export async function withTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'meanwhile-'));
  try {
    return await work(folder);
  } finally {
    // On Windows, a file that has just been closed may still be held by a virus scanner.
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
