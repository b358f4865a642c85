import { createRequire } from 'node:module';
import { MEGABYTE } from '../../memory.js';
import type { Range } from '../../order-keys/range.js';
import type { Address, Chunk } from '../port.js';
import { BULK, type Database, type DatabaseReader, type Sizes, USUAL_WRITE_BUFFERS } from './database.js';

/** The part of `@nxtedition/rocksdb` that is used. Its own declarations leave out the synchronous calls. */
interface Level {
  readonly handle: bigint;
  open(options: object): Promise<void>;
  close(): Promise<void>;
  querySync(options: object): { rows: string[]; finished: boolean };
  _getManySync<Value>(keys: readonly Buffer[], options: object): (Value | undefined | null)[];
}

interface Module {
  RocksLevel: new (location: string | bigint, options?: object) => Level;
}

export const loadNxtedition = (): Module => createRequire(import.meta.url)('@nxtedition/rocksdb');

function optionsFor({ blockCache, writeBuffers }: Sizes): object {
  const options = { cacheSize: blockCache, parallelism: 2, walCompression: false };
  if (writeBuffers >= USUAL_WRITE_BUFFERS) return options;
  // The binding sizes the write buffers only if a compaction style is named. It then allows six buffers, each a
  // quarter of this budget, and leaves the upper levels uncompressed.
  return { ...options, compaction: 'level', memtableMemoryBudget: Math.floor((writeBuffers * 4) / 6) };
}

export class NxteditionReader implements DatabaseReader {
  constructor(protected readonly level: Level) {}

  /** The database belongs to another thread, which is the one to close it. */
  static async attach(pointer: bigint): Promise<NxteditionReader> {
    const options = { createIfMissing: false };
    const level = new (loadNxtedition().RocksLevel)(pointer, options);
    await level.open(options);
    return new NxteditionReader(level);
  }

  scan({ low, high }: Range, limit: number, reverse: boolean): Chunk {
    // The binding leaves the encodings uninitialised unless they are given.
    const { rows, finished } = this.level.querySync({
      gte: low,
      lt: high,
      limit,
      reverse,
      keyEncoding: 'utf8',
      valueEncoding: 'utf8',
      fillCache: limit < BULK,
      asyncIO: false,
      highWaterMarkBytes: 16 * MEGABYTE,
    });
    return { rows, done: finished && rows.length < limit * 2 };
  }

  keys({ low, high }: Range, limit: number): string[] {
    const encodings = { keyEncoding: 'utf8', valueEncoding: 'utf8' };
    const options = { gte: low, lt: high, limit, values: false, fillCache: false, asyncIO: false };
    return this.level.querySync({ ...options, ...encodings }).rows.filter((_, i) => i % 2 === 0);
  }

  getMany(keys: readonly string[]): (string | undefined)[] {
    return this.lookUp(keys, { valueEncoding: 'utf8', fillCache: keys.length < BULK });
  }

  getBytes(keys: readonly string[]): (Buffer | undefined)[] {
    return this.lookUp(keys, { valueEncoding: 'buffer', fillCache: false });
  }

  /**
   * Uses the synchronous lookup, because on a damaged block the asynchronous one throws an error that cannot be
   * caught.
   */
  private lookUp<Value>(keys: readonly string[], options: object): (Value | undefined)[] {
    const values = this.level._getManySync<Value>(
      keys.map((key) => Buffer.from(key)),
      options,
    );
    if (values.includes(null)) throw new Error('a read was aborted');
    return values as (Value | undefined)[];
  }
}

export class NxteditionDatabase extends NxteditionReader implements Database {
  readonly roomToResume = 0;
  private readonly options: object;

  /** The binding starts to open by itself, so call `open` at once. */
  constructor(folder: string, sizes: Sizes) {
    const options = optionsFor(sizes);
    super(new (loadNxtedition().RocksLevel)(folder, options));
    this.options = options;
  }

  address(): Address {
    return { binding: 'nxtedition', pointer: this.level.handle };
  }

  open(): Promise<void> {
    return this.level.open(this.options);
  }

  /** The binding cannot resume a database, so close the database and open it again. */
  async resume(): Promise<boolean> {
    await this.close({ flush: false });
    await this.open();
    return true;
  }

  async close({ flush }: { flush: boolean }): Promise<void> {
    // After a failed write, RocksDB closes but reports that failure again. The binding then needs a second call.
    await this.level.close().catch(() => this.level.close());
    if (!flush) return;
    // The binding cannot flush, but opening a database flushes its log. If that fails, as on a full disk, the log
    // still has everything.
    await this.level.open({ ...this.options, cacheSize: 0, createIfMissing: false }).catch(() => undefined);
    await this.level.close();
  }
}
