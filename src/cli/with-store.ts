import { type OpenOptions, openStore, type Store } from '../store.js';

/** Opens a store for the length of some work. Only a command that writes should create one. */
export async function withStore<T>(
  location: string,
  work: (store: Store) => Promise<T>,
  options: OpenOptions = { create: false },
): Promise<T> {
  const store = await openStore(location, options);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}
