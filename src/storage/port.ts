import type { Range, RangeSet } from '../order-keys/range.js';

/**
 * The ordered key-value store that everything else is built on.
 * Keys are ASCII (0x00 to 0x7f) and sort by byte. A value is well-formed text, or else bytes, which only `getBytes` may read.
 * A failure is a `MeanwhileError`, never an early end of a scan.
 */

export interface Chunk {
  /** A key, its value, the next key, and so on. */
  readonly rows: readonly string[];
  /** Whether the range is known to hold no more. When false, there is at least one row. */
  readonly done: boolean;
}

/** A key, then its value or null to delete it, and so on. Of two changes to one key, the later wins. */
export type Batch = readonly (string | Uint8Array | null)[];

/** Each call sees whole batches only, and never an older state than an earlier call saw. */
export interface Reader {
  /** The number of the batch that the next read will join, if the driver sends concurrent reads together. */
  readonly nextBatch?: number;
  /** At most `limit` entries from the low end of the range or, in reverse, from its high end. */
  scan(range: Range, limit: number, reverse?: boolean): Promise<Chunk>;
  /** The first keys in a range, without their values. There are fewer than `limit` only if the range has no more. */
  keys(range: Range, limit: number): Promise<string[]>;
  getMany(keys: readonly string[]): Promise<(string | undefined)[]>;
  getBytes(keys: readonly string[]): Promise<(Buffer | undefined)[]>;
}

export interface Storage extends Reader {
  /** Present if other processes may write to the store too. */
  readonly sharing?: Sharing;
  /** Present if other threads can read the store, through `attachStorage`. They must stop before it is closed. */
  handle?(): Handle;
  /** Applies all of the batch or none. With `sync`, it and every earlier batch are on disk on return. */
  write(batch: Batch, options: { sync: boolean }): Promise<void>;
  /**
   * Present if the driver owns the store's files. Removes from those files every key and value that was deleted
   * before the call. It takes time in proportion to the whole store, and room for a second copy. Reads and writes
   * continue except for a moment near the end. At that moment it calls `stopReaders`, which must stop every thread
   * that has a handle.
   */
  purge?(stopReaders: () => Promise<void>, options?: PurgeOptions): Promise<void>;
  /**
   * Present if the driver owns the store's files. Gives the bytes that they take, and the bytes that are free on
   * their disk.
   */
  space?(): { readonly used: number; readonly free: number };
  /**
   * Present if a failed write blocks later writes, as on a full disk. Makes the store writable again, or throws if it
   * cannot.
   */
  checkWritable?(): Promise<void>;
  /**
   * Present if recovering from a failed write reopens the store. Registers the function that stops other threads
   * first, as for `purge`.
   */
  beforeReopening?(stopReaders: () => Promise<void>): void;
  close(): Promise<void>;
}

export interface PurgeOptions {
  readonly signal?: AbortSignal;
  /**
   * Ranges of keys that are no longer written, and that the purge should also delete. That is much faster than
   * deleting each key.
   */
  readonly dropping?: RangeSet;
}

/**
 * What another thread needs to use an open RocksDB database. It stays valid if the database is closed and opened
 * again.
 */
export type Address =
  | { readonly binding: 'nxtedition'; readonly pointer: bigint }
  | { readonly binding: 'harperfast'; readonly folder: string };

/** Names an open store, in a form that can be sent to another thread. */
export interface Handle {
  readonly folder: string;
  readonly address: Address;
  /** A flag that all threads share. While it is not zero, the store is reopening and no thread may attach. */
  readonly isReopening: Int32Array;
}

export interface Sharing {
  /**
   * Runs `work` while no other process writes. If the lock is lost meanwhile, the work's writes fail. The signal ends
   * the wait for the lock, within a second, but does not stop the work.
   */
  exclusively<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T>;
  /** Calls back after another process makes a synced write, or when one may have been missed. */
  watch(listener: () => void): void;
  /**
   * A reader of one of the replicas, if there are any. The replica may lag, or may have diverged from the primary
   * after a failover.
   */
  replica(): Reader | undefined;
}

/** Runs `work` as the only writer. Storage that is not shared needs no lock. */
export function exclusively<T>(
  { sharing }: Storage,
  work: () => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  return sharing ? sharing.exclusively(work, signal) : work();
}
