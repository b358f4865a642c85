import { pipeline } from 'node:stream/promises';
import { InvalidArgumentError, Option } from 'commander';
import { type OpenOptions, openStore, type Store } from '../store.js';

export const storeOption = (): Option =>
  new Option('--store <location>', 'a folder, or a postgres:// URL').env('MEANWHILE_STORE');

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

/** Reads an option's value as a whole number. */
export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** Results go to standard output, at the pace of whatever reads them. */
export function print(
  output: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  return pipeline(output, process.stdout, { end: false });
}

/** Progress and messages go to standard error. */
export function say(message: string): void {
  process.stderr.write(`${message}\n`);
}
