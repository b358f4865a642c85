import { refusal } from '../../errors.js';
import type { Doc } from '../format/document.js';
import type { Snapshot } from '../read/snapshot.js';
import { collect } from '../read/streams.js';
import { linksTo, referrers } from './referrers.js';
import { valuesIn } from '../../model/types.js';

/** Refuses to split a document that something links to. The link would lead to one part, whatever time it is about. */
export async function checkUnlinked(snapshot: Snapshot, split: readonly Doc[]): Promise<void> {
  const ids = new Set(split.map(({ id }) => id));
  for (const link of linksTo(snapshot.catalog, ...new Set(split.map(({ type }) => type)))) {
    const [referrer] = await collect(referrers(snapshot, link, [...ids], 1), 1);
    if (!referrer) continue;
    const { name, slot } = link.property;
    const id = valuesIn(referrer.values[slot])
      .map(String)
      .find((target) => ids.has(target));
    const message =
      `"portion" would split it, but it is the ${name} of ${referrer.id}, and a link can lead to only one of the ` +
      'parts. Change the whole document, or remove the links first and then link to the right parts.';
    throw refusal([{ code: 'STILL_LINKED', id, value: id, message }]);
  }
}
