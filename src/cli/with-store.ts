import { Graph } from '../graph/graph.js';
import { openStorage } from '../storage/open-storage.js';
import type { OpenOptions, Store } from '../store.js';
import { restrainHeap } from './memory.js';
import { sayProgress } from './upgrade-progress.js';

const sayUpgrade = sayProgress("Upgrading the store to this version's format");

/** An upgrade runs while the store is being opened, and must keep to the budget as later work does. */
const onUpgrade: typeof sayUpgrade = (progress) => {
  if (progress.done === 0) restrainHeap();
  sayUpgrade(progress);
};

/** Opens a store, runs `work`, and closes the store. Only a command that writes should create one. */
export async function withStore<T>(
  location: string,
  work: (store: Store) => Promise<T>,
  options: OpenOptions = { create: false },
): Promise<T> {
  const { openStore } = await import('../store.js');
  return runAndClose(await openStore(location, { onUpgrade, ...options }), work);
}

/** Like `withStore`, but it does not load GraphQL or the server, which take most of the time that a command needs to start. */
export async function withGraph<T>(
  location: string,
  work: (graph: Graph) => Promise<T>,
  { create } = { create: false },
): Promise<T> {
  return runAndClose(await Graph.open(await openStorage(location, { create }), { onUpgrade }), work);
}

async function runAndClose<Opened extends Graph | Store, T>(
  opened: Opened,
  work: (opened: Opened) => Promise<T>,
): Promise<T> {
  restrainHeap();
  try {
    return await work(opened);
  } finally {
    await opened.close();
  }
}
