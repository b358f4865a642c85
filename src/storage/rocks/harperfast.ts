import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { MEGABYTE } from '../../memory.js';
import { isEmpty, type Range } from '../../order-keys/range.js';
import type { Address, Chunk } from '../port.js';
import { BULK, type Database, type DatabaseReader, type Sizes } from './database.js';
import { HARPERFAST_OPTIONS, LONGEST_KEY } from './harperfast-options.js';

/** The part of `@harperfast/rocksdb-js` that is used. It is not installed everywhere, so neither are its types. */
interface Rocks {
  open(): void;
  close(): void;
  resume(): void;
  tryLock(key: string): boolean;
  getRange(options: object): Iterable<{ key: string; value: string | Buffer }>;
  getManyBinarySync(keys: readonly string[]): (Buffer | undefined)[];
}

interface Module {
  RocksDatabase: { new (folder: string, options: object): Rocks; config(options: object): void };
}

export const loadHarperfast = (): Module => createRequire(import.meta.url)('@harperfast/rocksdb-js');

const WRITE_BUFFERS = 3;

/**
 * Shortens a bound to what the binding takes. No stored key is this long, so every key compares with the result as
 * with the whole bound.
 */
const cut = (key: string): string => (key.length > LONGEST_KEY ? key.slice(0, LONGEST_KEY + 1) : key);

/** The binding refuses a folder whose options file is missing or damaged, although it needs nothing in that file. */
function resetOptions(folder: string): void {
  for (const name of readdirSync(folder)) if (name.startsWith('OPTIONS-')) rmSync(join(folder, name));
  const lines = [
    '[Version]',
    'rocksdb_version=9.0.0',
    'options_file_version=1.1',
    '[DBOptions]',
    '[CFOptions "default"]',
  ];
  writeFileSync(join(folder, 'OPTIONS-000001'), `${lines.join('\n')}\n`);
}

export class HarperfastReader implements DatabaseReader {
  constructor(protected readonly rocks: Rocks) {}

  /** The binding shares a database among all the threads that open its folder. */
  static attach(folder: string): HarperfastReader {
    const rocks = new (loadHarperfast().RocksDatabase)(folder, HARPERFAST_OPTIONS);
    rocks.open();
    return new HarperfastReader(rocks);
  }

  scan(range: Range, limit: number, reverse: boolean): Chunk {
    const [low, high] = [cut(range.low), cut(range.high)];
    const rows: string[] = [];
    if (isEmpty({ low, high })) return { rows, done: true };
    // The binding takes no empty key. In reverse it swaps `start` and `end`, but not the flags that are named for them.
    const [start, end] = reverse ? [high, low || undefined] : [low || undefined, high];
    const options = { start, end, reverse, exclusiveStart: false, inclusiveEnd: false };
    let size = 0;
    for (const { key, value } of this.rocks.getRange({
      ...options,
      fillCache: limit < BULK,
      asyncIO: false,
    })) {
      // An empty value is not decoded.
      const text = typeof value === 'string' ? value : '';
      size += text.length;
      if (rows.push(key, text) === limit * 2 || size > 16 * MEGABYTE) return { rows, done: false };
    }
    return { rows, done: true };
  }

  keys(range: Range, limit: number): string[] {
    const [low, high] = [cut(range.low), cut(range.high)];
    const keys: string[] = [];
    if (isEmpty({ low, high })) return keys;
    const options = { start: low || undefined, end: high, values: false, fillCache: false, asyncIO: false };
    for (const { key } of this.rocks.getRange(options)) if (keys.push(key) === limit) break;
    return keys;
  }

  getMany(keys: readonly string[]): (string | undefined)[] {
    return this.getBytes(keys).map((value) => value?.toString());
  }

  getBytes(keys: readonly string[]): (Buffer | undefined)[] {
    return this.rocks.getManyBinarySync(keys.map(cut));
  }
}

export class HarperfastDatabase extends HarperfastReader implements Database {
  constructor(
    private readonly folder: string,
    private readonly sizes: Sizes,
  ) {
    super(
      new (loadHarperfast().RocksDatabase)(folder, {
        ...HARPERFAST_OPTIONS,
        parallelismThreads: 2,
        writeBufferSize: Math.floor(sizes.writeBuffers / WRITE_BUFFERS),
        maxWriteBufferNumber: WRITE_BUFFERS,
        // RocksDB keeps flushed write buffers to detect conflicts between transactions. There is only one writer, so
        // keep as little as possible.
        maxWriteBufferSizeToMaintain: 1,
      }),
    );
  }

  address(): Address {
    return { binding: 'harperfast', folder: this.folder };
  }

  async open(): Promise<void> {
    // One cache serves every store in the process.
    loadHarperfast().RocksDatabase.config({ blockCacheSize: this.sizes.blockCache });
    try {
      this.rocks.open();
    } catch (error) {
      if (!/persisted column family options/.test(String(error))) throw error;
      resetOptions(this.folder);
      this.rocks.open();
    }
    // RocksDB's own lock keeps out other processes only.
    if (this.rocks.tryLock('owner')) return;
    this.rocks.close();
    throw new Error('IO error: lock held by this process');
  }

  /** After a full disk, RocksDB looks every five seconds for room for one write buffer, and allows no other recovery. */
  get roomToResume(): number {
    return this.sizes.writeBuffers / WRITE_BUFFERS;
  }

  async resume(): Promise<boolean> {
    try {
      this.rocks.resume();
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_BUSY') return false;
      throw error;
    }
  }

  /** The binding always flushes. If that fails, as on a full disk, the log still has everything. */
  async close(): Promise<void> {
    // A database that still holds an earlier error of the disk would refuse to flush.
    await this.resume().catch(() => undefined);
    try {
      this.rocks.close();
    } catch (error) {
      if (!/Failed to flush/.test(String(error))) throw error;
    }
  }
}
