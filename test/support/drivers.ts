import { hasPostgres, newDatabase } from './postgres.js';
import { tempFolder } from './stores.js';

export interface Driver {
  name: string;
  /** Use `describe.skipIf(!available)`. */
  available: boolean;
  /** Where a new store can be made. It is removed when the test file ends. */
  newLocation(): Promise<string>;
}

export const ROCKSDB: Driver = { name: 'RocksDB', available: true, newLocation: async () => tempFolder() };
export const POSTGRESQL: Driver = { name: 'PostgreSQL', available: hasPostgres, newLocation: newDatabase };

export const DRIVERS = [ROCKSDB, POSTGRESQL];
