import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { MeanwhileError, quote } from '../../errors.js';
import type { Batch, Handle, Storage } from '../port.js';
import { failure, loadBinding, MEGABYTE } from './binding.js';
import { RocksReader } from './reader.js';

const OPTIONS = { cacheSize: 1024 * MEGABYTE, parallelism: 2, walCompression: false };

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

/** A store in a folder. Writes would block as they sync, so a thread does them. */
export class RocksStorage extends RocksReader implements Storage {
  private writer?: Worker;
  private writing: Promise<unknown> = Promise.resolve();
  private unflushed = 0;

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

  handle(): Handle {
    this.checkOpen();
    return { folder: this.folder, pointer: this.db.handle };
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
    const writer = (this.writer ??= new Worker(new URL('./writer.js', import.meta.url), {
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
}
