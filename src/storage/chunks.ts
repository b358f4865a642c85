import { MEGABYTE } from '../memory.js';
import { isEmpty, justAfter, type Range } from '../order-keys/range.js';
import type { Batch, Reader, Storage } from './port.js';

export const LARGEST_CHUNK = 2048;
/** Chunks grow until they have about this many bytes. */
const CHUNK_BYTES = 4 * MEGABYTE;

/** How many entries to ask for next, given the number and the total bytes of the entries in the last chunk. */
const nextSize = (size: number, bytes: number): number =>
  Math.max(Math.min(2 * size, LARGEST_CHUNK, Math.floor((size * CHUNK_BYTES) / (bytes + 1))), 1);

/**
 * Streams a range whose values are text, as a key, its value, the next key and so on. No stored key may be another
 * key with a NUL after it.
 */
export async function* chunks(reader: Reader, range: Range): AsyncGenerator<readonly string[]> {
  for (let size = 16, left = range; !isEmpty(left);) {
    const { rows, done } = await reader.scan(left, size);
    if (rows.length > 0) yield rows;
    if (done) return;
    left = { low: justAfter(rows[rows.length - 2]), high: range.high };
    size = nextSize(
      rows.length / 2,
      rows.reduce((sum, { length }) => sum + length, 0),
    );
  }
}

async function* keysIn(reader: Reader, range: Range): AsyncGenerator<readonly string[]> {
  for (let left = range; !isEmpty(left);) {
    const keys = await reader.keys(left, LARGEST_CHUNK);
    if (keys.length > 0) yield keys;
    if (keys.length < LARGEST_CHUNK) return;
    left = { low: justAfter(keys[keys.length - 1]), high: range.high };
  }
}

export async function allKeys(reader: Reader, range: Range): Promise<string[]> {
  const all: string[] = [];
  for await (const keys of keysIn(reader, range)) all.push(...keys);
  return all;
}

/** A key and its value, which is undefined if the key was deleted after it was found. */
export type Entry = readonly [key: string, value: Buffer | undefined];

/** Streams a range whose values may be bytes. It reads few at a time, because very large ones may follow small ones. */
export async function* entriesIn(reader: Reader, range: Range, most = 8): AsyncGenerator<Entry[]> {
  let size = 1;
  for await (const keys of keysIn(reader, range)) {
    for (let from = 0; from < keys.length;) {
      const some = keys.slice(from, (from += size));
      const values = await reader.getBytes(some);
      yield some.map((key, i) => [key, values[i]]);
      size = Math.min(
        nextSize(
          size,
          values.reduce((sum, value) => sum + (value?.length ?? 0), 0),
        ),
        most,
      );
    }
  }
}

export const deleting = (keys: readonly string[]): Batch => keys.flatMap((key) => [key, null]);

/** Deletes a range a chunk at a time, with no sync. */
export async function deleteRange(storage: Storage, range: Range): Promise<void> {
  for await (const keys of keysIn(storage, range)) await storage.write(deleting(keys), { sync: false });
}
