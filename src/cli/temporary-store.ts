import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Store } from '../store.js';
import { withStore } from './with-store.js';

/** Runs `work` on a new empty store, and then removes the store. */
export async function withTemporaryStore<T>(work: (store: Store) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'meanwhile-'));
  try {
    return await withStore(folder, work, { create: true });
  } finally {
    // On Windows, a file that has just been closed may still be held by a virus scanner.
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
