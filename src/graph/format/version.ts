import { MeanwhileError } from '../../errors.js';
import { ALL } from '../../order-keys/range.js';
import { exclusively, type Reader, type Storage } from '../../storage/port.js';
import { FORMAT_KEY, FORMAT_VERSION } from './keys.js';

/** Stands in place of the format version while a restore is filling the store. */
export const RESTORING = 'restoring';

/**
 * Stands in its place while an earlier format is being converted, and then while that format's keys are being deleted.
 * Earlier versions show it, in refusing the store.
 */
export const UPGRADING = '3 (being upgraded)';
export const CLEARING = '3 (being cleared)';
/** Format 2 had this in place of its version while it upgraded format 1. */
const RELEASED = ['1', '2 (being upgraded)', '2'];

/** Refuses a store or a backup that this version cannot read. */
export function checkVersion(subject: string, version: string): void {
  if ([...RELEASED, UPGRADING, CLEARING, String(FORMAT_VERSION)].includes(version)) return;
  const message = `${subject} has format ${version}, and this version reads formats up to ${FORMAT_VERSION}. Upgrade Meanwhile.`;
  throw new MeanwhileError('STORE_FORMAT', message);
}

export async function isBlank(reader: Reader): Promise<boolean> {
  return (await reader.keys(ALL, 1)).length === 0;
}

/** Marks blank storage with the format, and refuses any that holds something else. Says whether it needs no upgrade. */
export async function checkFormat(storage: Storage): Promise<boolean> {
  if (await isBlank(storage)) {
    await exclusively(storage, async () => {
      if (await isBlank(storage)) await storage.write([FORMAT_KEY, String(FORMAT_VERSION)], { sync: true });
    });
  }
  const [version] = await storage.getMany([FORMAT_KEY]);
  if (version === undefined) {
    throw new MeanwhileError('STORE_FORMAT', 'This is not a Meanwhile store: it holds some other data.');
  }
  if (version === RESTORING) {
    throw new MeanwhileError(
      'STORE_FORMAT',
      'A restore into this store has not finished. Wait, or run it again.',
    );
  }
  checkVersion('The store', version);
  return version === String(FORMAT_VERSION);
}
