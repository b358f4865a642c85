import { badInput } from '../errors.js';
import { isUrl } from './location.js';
import type { Storage } from './port.js';
import { RocksStorage } from './rocks.js';

export interface StorageOptions {
  /** Whether to make the store if there is none. */
  readonly create: boolean;
  /** URLs of read-only copies of a PostgreSQL store. */
  readonly replicas?: readonly string[];
}

/** Chooses the driver from the location. */
export async function openStorage(location: string, options: StorageOptions): Promise<Storage> {
  if (isUrl(location)) {
    const { PostgresStorage } = await import('./postgres/postgres-storage.js');
    return PostgresStorage.open(location, options);
  }
  if (options.replicas?.length) throw badInput('A folder has no replicas. They need a postgres:// store.');
  return RocksStorage.open(location, options.create);
}
