/**
 * Purging copies the live entries to a new database, whose files then replace the store's. A compaction would not do:
 * one binding has none, and in the other it leaves deleted keys in the manifest and deleted values in blob files.
 *
 * The work is done in the folder PURGE. The copy's name says how far it has got, so any step can be run again.
 *
 *   lock       an empty database. Its lock keeps out other processes while the store's own is closed
 *   partial    the copy is being written, and can be thrown away
 *   whole      the copy is on disk, and the store's old files are being moved out
 *   moving     the copy's files are being moved into the store
 *   old        the store's old files, which are deleted once it is open again
 */
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { openDatabase } from './binding.js';
import { Copy } from './copy.js';
import { type BindingName, type Database, SMALLEST, type Sizes } from './database.js';

const ROCKSDB_FILE = /^(CURRENT|IDENTITY|LOG(\.old.*)?|(MANIFEST|OPTIONS)-.*|\d+\.(log|sst|blob|dbtmp))$/;

const remove = (path: string): void => rmSync(path, { recursive: true, force: true });
/** Removes files asynchronously, since large ones take a while. */
const discard = (path: string): Promise<void> => rm(path, { recursive: true, force: true });

/** Syncs a folder's entries to disk. Windows has no call for that. */
function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const folder = openSync(path, 'r');
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

export class Purge {
  private constructor(
    private readonly folder: string,
    private readonly binding: BindingName,
    private readonly lock: Database,
  ) {}

  static isUnfinished(folder: string): boolean {
    return existsSync(join(folder, 'PURGE'));
  }

  static lockIn(folder: string): string {
    return join(folder, 'PURGE', 'lock');
  }

  /** Begins a purge, or takes over one that was cut short. */
  static async begin(folder: string, binding: BindingName): Promise<Purge> {
    const lock = Purge.lockIn(folder);
    mkdirSync(lock, { recursive: true });
    return new Purge(folder, binding, await openDatabase(binding, lock, SMALLEST));
  }

  /** Opens an empty database to copy into. */
  async newCopy(sizes: Sizes): Promise<Copy> {
    await discard(this.path('partial'));
    return new Copy(await openDatabase(this.binding, this.path('partial'), sizes));
  }

  /** Marks the copy as complete. From then on it replaces the store, even after a crash. */
  commit(): void {
    this.rename('partial', 'whole');
    syncFolder(this.folder);
  }

  /** Does nothing unless a copy was committed. The store's database must be closed. */
  replaceFiles(): void {
    const { folder } = this;
    const filesOf = (path: string): string[] => readdirSync(path).filter((name) => ROCKSDB_FILE.test(name));
    if (existsSync(this.path('whole'))) {
      mkdirSync(this.path('old'), { recursive: true });
      for (const name of filesOf(folder)) renameSync(join(folder, name), join(this.path('old'), name));
      syncFolder(folder);
      this.rename('whole', 'moving');
    }
    if (!existsSync(this.path('moving'))) return;
    for (const name of filesOf(this.path('moving')))
      renameSync(join(this.path('moving'), name), join(folder, name));
    syncFolder(folder);
    remove(this.path('moving'));
  }

  /** Deletes the purge's folder, unless it holds a committed copy that has not yet replaced the store. */
  async end(): Promise<void> {
    const isNeeded = existsSync(this.path('whole')) || existsSync(this.path('moving'));
    try {
      if (!isNeeded) for (const name of ['old', 'partial']) await discard(this.path(name));
    } finally {
      await this.lock.close({ flush: false });
    }
    if (isNeeded) return;
    // Rename the folder before deleting it, since a half-deleted lock database could not be opened.
    const spent = join(this.folder, 'PURGED');
    remove(spent);
    renameSync(this.path(''), spent);
    remove(spent);
  }

  private rename(from: string, to: string): void {
    renameSync(this.path(from), this.path(to));
    syncFolder(this.path(''));
  }

  private path(name: string): string {
    return join(this.folder, 'PURGE', name);
  }
}
