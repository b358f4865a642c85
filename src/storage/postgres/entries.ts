import { compareKeys } from '../../order-keys/range.js';
import type { Batch } from '../port.js';
import { byteaArray } from './bytes.js';
import type { Connection } from './connection.js';

const ROWS_PER_STATEMENT = 5000;

const REMOVE = { name: 'remove', text: 'DELETE FROM meanwhile_entries WHERE key = ANY($1)' };
const PUT = {
  name: 'put',
  text:
    'INSERT INTO meanwhile_entries (key, value) SELECT unnest($1::BYTEA[]), unnest($2::BYTEA[]) ' +
    'ON CONFLICT (key) DO UPDATE SET value = excluded.value',
};

/** Applies a batch inside the client's transaction. */
export async function writeEntries(client: Connection, batch: Batch): Promise<void> {
  // One statement may not change a row twice, and sorted keys touch fewer pages of the index.
  const latest = new Map<string, Batch[number]>();
  for (let i = 0; i < batch.length; i += 2) latest.set(batch[i] as string, batch[i + 1]);
  const keys = [...latest.keys()].sort(compareKeys);
  for (let from = 0; from < keys.length; from += ROWS_PER_STATEMENT) {
    const part = keys.slice(from, from + ROWS_PER_STATEMENT);
    const removed = part.filter((key) => latest.get(key) === null);
    const kept = part.filter((key) => latest.get(key) !== null);
    if (removed.length > 0) await client.run({ ...REMOVE, values: [byteaArray(removed)] });
    if (kept.length > 0) {
      await client.run({
        ...PUT,
        values: [byteaArray(kept), byteaArray(kept.map((key) => latest.get(key)!))],
      });
    }
  }
}
