import { ALL } from '../../src/order-keys/range.js';
import * as chunks from '../../src/storage/chunks.js';

/** Every key, paired with its value. Bytes are read as text too, so that any text inside them can be searched for. */
export async function entriesIn(reader) {
  const entries = [];
  for await (const some of chunks.entriesIn(reader, ALL, 1000))
    for (const [key, value] of some) entries.push([key, String(value)]);
  return entries;
}
