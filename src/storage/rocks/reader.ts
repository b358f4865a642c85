import { setTimeout } from 'node:timers/promises';
import { MeanwhileError } from '../../errors.js';
import type { Range } from '../../order-keys/range.js';
import type { Chunk, Handle, Reader } from '../port.js';
import { attachDatabase } from './binding.js';
import type { DatabaseReader } from './database.js';
import { failure } from './failure.js';

/** Reads are synchronous calls into the binding. */
export class RocksReader implements Reader {
  protected closed = false;
  /** Set while the database is closed for its files to be replaced. */
  protected reopening: Promise<void> | undefined;

  protected constructor(
    protected readonly folder: string,
    private readonly reader: DatabaseReader,
  ) {}

  /** Reads a store that another thread has open. */
  static async attach({ folder, address, isReopening }: Handle): Promise<RocksReader> {
    while (Atomics.load(isReopening, 0)) await setTimeout(10);
    return new RocksReader(folder, await attachDatabase(address));
  }

  scan(range: Range, limit: number, reverse = false): Promise<Chunk> {
    return this.read(() => this.reader.scan(range, limit, reverse));
  }

  keys(range: Range, limit: number): Promise<string[]> {
    return this.read(() => this.reader.keys(range, limit));
  }

  async getMany(keys: readonly string[]): Promise<(string | undefined)[]> {
    return keys.length === 0 ? [] : this.read(() => this.reader.getMany(keys));
  }

  async getBytes(keys: readonly string[]): Promise<(Buffer | undefined)[]> {
    return keys.length === 0 ? [] : this.read(() => this.reader.getBytes(keys));
  }

  private async read<T>(action: () => T): Promise<T> {
    if (this.reopening) await this.reopening;
    this.checkOpen();
    try {
      return action();
    } catch (error) {
      throw failure(this.folder, error);
    }
  }

  protected checkOpen(): void {
    if (this.closed) throw new MeanwhileError('STORAGE_ERROR', 'The store is closed.');
  }
}
