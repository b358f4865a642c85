import { badInput } from '../errors.js';
import { isUrl } from './location.js';
import type { Handle, Storage } from './port.js';
import type { Sizes } from './rocks/database.js';
import { RocksReader } from './rocks/reader.js';
import { RocksStorage } from './rocks/rocks-storage.js';

export interface StorageOptions {
  /** Whether to make the store if there is none. */
  readonly create: boolean;
  /** URLs of read-only copies of a PostgreSQL store. */
  readonly replicas?: readonly string[];
  /** RocksDB's cache and buffer sizes, for a folder. By default they come from the memory budget. */
  readonly sizes?: Sizes;
}

/** Chooses the driver from the location. */
export async function openStorage(location: string, options: StorageOptions): Promise<Storage> {
  if (isUrl(location)) {
    const { PostgresStorage } = await import('./postgres/postgres-storage.js');
    return PostgresStorage.open(location, options);
  }
  if (options.replicas?.length) throw badInput('A folder has no replicas. They need a postgres:// store.');
  return RocksStorage.open(location, options);
}

/** Attaches to storage that another thread has open. Only that thread may write to it or close it. */
export async function attachStorage(handle: Handle): Promise<Storage> {
  return Object.assign(await RocksReader.attach(handle), {
    write: () => Promise.reject(new Error('Only the thread that opened a store may write to it.')),
    close: () => Promise.resolve(),
  });
}
