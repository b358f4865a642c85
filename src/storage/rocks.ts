import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { MeanwhileError, quote } from '../errors.js';
import type { Range } from '../values/range.js';
import type { Batch, Chunk, Storage } from './port.js';

/** The part of `@nxtedition/rocksdb` that is used. Its own declarations leave out the synchronous calls. */
interface Database {
  readonly handle: bigint;
  open(): Promise<void>;
  close(): Promise<void>;
  querySync(options: object): { rows: string[]; finished: boolean };
  _getManySync(keys: readonly string[], options: object): (string | undefined | null)[];
  _getManyAsync(keys: readonly string[], options: object): Promise<(string | undefined | null)[]>;
}
type Binding = new (location: string, options: object) => Database;

const MEGABYTE = 2 ** 20;
const OPTIONS = { cacheSize: 1024 * MEGABYTE, parallelism: 2, walCompression: false };

/** A read of this many entries is part of a load or of a long scan, and is kept out of the cache. */
const BULK = 1000;

/** From this many keys on, a lookup is worth handing to another thread. */
const MANY_KEYS = 32;

function loadBinding(): Binding {
  try {
    return (createRequire(import.meta.url)('@nxtedition/rocksdb') as { RocksLevel: Binding }).RocksLevel;
  } catch (cause) {
    const message =
      `A folder store needs RocksDB, which could not be loaded on ${process.platform} ${process.arch}. ` +
      'Its binaries are for Linux x64 (glibc) and macOS arm64. ' +
      'Use a postgres:// URL as the store, or run in a linux/amd64 container.';
    throw new MeanwhileError('STORAGE_ERROR', message, [], { cause });
  }
}

function failure(folder: string, cause: unknown): MeanwhileError {
  const error = cause as { code?: string; message: string; cause?: { code?: string; message: string } };
  const { code, message } = error.cause ?? error;
  if (code === 'LEVEL_LOCKED' || /\block\b/i.test(message)) {
    const remedy = 'Stop that process, or work through its server (import and backup take --url).';
    return new MeanwhileError(
      'STORE_LOCKED',
      `The store ${quote(folder)} is open in another process. ${remedy}`,
    );
  }
  if (/corruption/i.test(message)) {
    return new MeanwhileError('STORE_CORRUPT', `The store is damaged: ${message}. Restore a backup.`, [], {
      cause,
    });
  }
  return new MeanwhileError('STORAGE_ERROR', `The store could not be used: ${message}`, [], { cause });
}

/** RocksDB would scatter its files in any folder that it was given. */
function prepareFolder(folder: string, create: boolean): void {
  if (existsSync(join(folder, 'CURRENT'))) return;
  const isOurs = (name: string): boolean =>
    /^(LOCK|LOG.*|IDENTITY|MANIFEST-\d+|\d+\.dbtmp|\.DS_Store|lost\+found)$/.test(name);
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).every(isOurs))) {
    throw new MeanwhileError(
      'STORE_NOT_FOUND',
      `${quote(folder)} is not a store. Name a store, or a new folder.`,
    );
  }
  if (!create) {
    throw new MeanwhileError(
      'STORE_NOT_FOUND',
      `There is no store at ${quote(folder)}. Importing makes one.`,
    );
  }
  mkdirSync(folder, { recursive: true });
}

/** Most reads are synchronous calls into the binding. Writes would block as they sync, so a thread does them. */
export class RocksStorage implements Storage {
  private writer?: Worker;
  private writing: Promise<unknown> = Promise.resolve();
  private closed = false;
  private unflushed = 0;

  private constructor(
    private readonly folder: string,
    private readonly db: Database,
  ) {}

  static async open(folder: string, create: boolean): Promise<RocksStorage> {
    const RocksLevel = loadBinding();
    try {
      prepareFolder(folder, create);
      const db = new RocksLevel(folder, OPTIONS);
      await db.open();
      return new RocksStorage(folder, db);
    } catch (error) {
      throw error instanceof MeanwhileError ? error : failure(folder, error);
    }
  }

  async scan({ low, high }: Range, limit: number, reverse = false): Promise<Chunk> {
    this.checkOpen();
    try {
      // The binding leaves the encodings uninitialised unless they are given.
      const { rows, finished } = this.db.querySync({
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
    } catch (error) {
      throw failure(this.folder, error);
    }
  }

  async getMany(keys: readonly string[]): Promise<(string | undefined)[]> {
    if (keys.length === 0) return [];
    this.checkOpen();
    try {
      const options = { valueEncoding: 'utf8', fillCache: keys.length < BULK };
      const values =
        keys.length < MANY_KEYS
          ? this.db._getManySync(keys, options)
          : await this.db._getManyAsync(keys, options);
      if (values.includes(null)) throw new Error('a read was aborted');
      return values as (string | undefined)[];
    } catch (error) {
      throw failure(this.folder, error);
    }
  }

  write(batch: Batch, { sync }: { sync: boolean }): Promise<void> {
    this.checkOpen();
    // One long string crosses to the thread far faster than many short ones.
    const lengths = new Int32Array(batch.length);
    for (let i = 0; i < batch.length; i++) lengths[i] = batch[i]?.length ?? -1;
    const message = { text: batch.join(''), lengths, sync };
    this.unflushed += message.text.length;
    const written = this.writing.then(() => this.send(message));
    this.writing = written.catch(() => undefined);
    return written;
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await this.writing;
    await this.writer?.terminate();
    await this.db.close();
    // Closing does not flush, and opening does: better to replay a large load's log now than at the next start.
    if (this.unflushed > 4 * MEGABYTE) await (await RocksStorage.open(this.folder, false)).close();
  }

  private send(message: object): Promise<void> {
    const writer = (this.writer ??= new Worker(new URL('./rocks-writer.js', import.meta.url), {
      workerData: this.db.handle,
      execArgv: [],
    }));
    return new Promise((resolve, reject) => {
      const settle = (error: unknown): void => {
        writer.off('message', settle).off('error', stopped).off('exit', stopped).unref();
        if (error) reject(failure(this.folder, error));
        else resolve();
      };
      const stopped = (cause: unknown): void => {
        this.writer = undefined;
        settle(cause instanceof Error ? cause : new Error('its writing thread stopped'));
      };
      writer.on('message', settle).on('error', stopped).on('exit', stopped).ref();
      writer.postMessage(message);
    });
  }

  private checkOpen(): void {
    if (this.closed) throw new MeanwhileError('STORAGE_ERROR', 'The store is closed.');
  }
}
