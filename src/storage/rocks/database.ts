import { MEGABYTE } from '../../memory.js';
import type { Range } from '../../order-keys/range.js';
import type { Address, Chunk } from '../port.js';

/** RocksDB's own default. */
export const USUAL_WRITE_BUFFERS = 128 * MEGABYTE;

/** A read of this many entries is part of a load or of a long scan, and is kept out of the cache. */
export const BULK = 1000;

export type BindingName = Address['binding'];

/** In bytes. */
export interface Sizes {
  readonly blockCache: number;
  /** For all of the write buffers together. */
  readonly writeBuffers: number;
}

/** The sizes for an empty database, such as the one that serves as a purge's lock. */
export const SMALLEST: Sizes = { blockCache: 6 * MEGABYTE, writeBuffers: 6 * MEGABYTE };

/** The reads of one RocksDB database. They block, and throw the binding's own errors. */
export interface DatabaseReader {
  scan(range: Range, limit: number, reverse: boolean): Chunk;
  keys(range: Range, limit: number): string[];
  getMany(keys: readonly string[]): (string | undefined)[];
  /** RocksDB does not cache these values, since the caller caches them itself. */
  getBytes(keys: readonly string[]): (Buffer | undefined)[];
}

/** A database as the thread that owns it sees it. `writer.js` does the writing. */
export interface Database extends DatabaseReader {
  /** The least free disk space, in bytes, that `resume` needs, even if the log is nearly empty. */
  readonly roomToResume: number;
  address(): Address;
  /** Makes the database if the folder has none. */
  open(): Promise<void>;
  /**
   * Makes the database accept writes again after a disk error. No other thread may be using it. Returns false if
   * RocksDB is still recovering by itself, in which case the database can be read but not written.
   */
  resume(): Promise<boolean>;
  /** With `flush`, what is only in the log is moved to table files, if the disk has room. */
  close(options: { flush: boolean }): Promise<void>;
}
