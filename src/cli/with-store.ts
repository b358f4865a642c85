import { type OpenOptions, openStore, type Store } from '../store.js';
import { restrainHeap } from './memory.js';
import { sayProgress } from './upgrade-progress.js';

/** Opens a store, runs `work`, and closes the store. Only a command that writes should create one. */
export async function withStore<T>(
  location: string,
  work: (store: Store) => Promise<T>,
  options: OpenOptions = { create: false },
): Promise<T> {
  const onUpgrade = sayProgress("Upgrading the store to this version's format");
  const store = await openStore(location, { onUpgrade, ...options });
  restrainHeap();
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}
