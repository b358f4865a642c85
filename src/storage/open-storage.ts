import type { Storage } from './port.js';
import { RocksStorage } from './rocks.js';

export interface StorageOptions {
  /** Whether to make the store if there is none. */
  readonly create: boolean;
}

/** Chooses the driver from the location. */
export async function openStorage(location: string, { create }: StorageOptions): Promise<Storage> {
  return RocksStorage.open(location, create);
}
