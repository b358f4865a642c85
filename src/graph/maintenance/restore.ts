import { badInput } from '../../errors.js';
import { complement, exactly } from '../../order-keys/range.js';
import { deleteRange } from '../../storage/chunks.js';
import { exclusively, type Storage } from '../../storage/port.js';
import { FORMAT_KEY, FORMAT_VERSION, HEAD_KEY } from '../format/keys.js';
import { isBlank, RESTORING } from '../format/version.js';
import { usualSizes } from '../runs/sizes.js';
import { readHead } from '../tables/load-head.js';
import type { OnUpgrade } from '../upgrade/progress.js';
import { upgradeFrom } from '../upgrade/upgrade.js';
import { type Bytes, type Entries, openArchive } from './archive.js';
import { damaged } from './byte-reader.js';

export interface Restored {
  /** The head of the new store. */
  readonly commit: number;
  readonly entries: number;
}

/**
 * Fills empty storage from a backup, and leaves it open. Until the whole file has been read and checked,
 * the storage is marked so that it cannot be opened as a store, and another restore may start it again.
 */
export function restore(storage: Storage, source: Bytes, onProgress?: OnUpgrade): Promise<Restored> {
  return exclusively(storage, async () => {
    await claim(storage);
    const archive = await openArchive(source);
    const entries = await copy(storage, archive.entries);
    if (archive.format === String(FORMAT_VERSION))
      await storage.write([FORMAT_KEY, archive.format], { sync: true });
    else await upgradeFrom(archive.format, storage, usualSizes(), onProgress);
    return { commit: readHead((await storage.getMany([HEAD_KEY]))[0]).commit, entries };
  });
}

async function claim(storage: Storage): Promise<void> {
  if (await isBlank(storage)) return storage.write([FORMAT_KEY, RESTORING], { sync: true });
  if ((await storage.getMany([FORMAT_KEY]))[0] !== RESTORING) {
    throw badInput('There is a store there already. Restore into a new folder, or an empty database.');
  }
  for (const range of complement([exactly(FORMAT_KEY)])) await deleteRange(storage, range);
}

/** Each batch is written while the next is read. */
async function copy(storage: Storage, batches: AsyncIterable<Entries>): Promise<number> {
  let entries = 0;
  let writing: Promise<void> | undefined;
  try {
    for await (const rows of batches) {
      if (rows.some((key, i) => i % 2 === 0 && (key === FORMAT_KEY || /[^\0-\x7f]/.test(String(key)))))
        throw damaged('it holds a key that no backup has');
      await writing;
      writing = storage.write(rows, { sync: false });
      // A failure is reported by whatever waits for this write next.
      writing.catch(() => undefined);
      entries += rows.length / 2;
    }
  } finally {
    await writing;
  }
  return entries;
}
