/** Deleting the runs that no manifest lists: those that were replaced, and those that were never finished. */
import { startingWith } from '../../order-keys/range.js';
import { chunks, deleteRange } from '../../storage/chunks.js';
import type { Reader, Storage } from '../../storage/port.js';
import { GARBAGE, RUNS } from '../format/keys.js';

/** The mark of a run that may be deleted at once. Any other mark is the time from which the run has been garbage. */
export const ABANDONED = '0';

/** The ids of the runs that have been garbage since a time, in milliseconds, or for longer. */
export async function findGarbage(reader: Reader, since: number): Promise<string[]> {
  const ids: string[] = [];
  for await (const rows of chunks(reader, startingWith(GARBAGE)))
    for (let i = 0; i < rows.length; i += 2)
      if (Number(rows[i + 1]) <= since) ids.push(rows[i].slice(GARBAGE.length));
  return ids;
}

/** The caller must be the only writer. The mark says that the run is not whole until it is gone, in case this is cut short. */
export async function deleteRun(storage: Storage, id: string): Promise<void> {
  await storage.write([GARBAGE + id, ABANDONED], { sync: false });
  await deleteRange(storage, startingWith(RUNS + id));
  await storage.write([GARBAGE + id, null], { sync: false });
}
