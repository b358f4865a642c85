import { badInput, quote } from '../../errors.js';
import { now } from '../../time/instant.js';
import { parseInstant } from '../../time/iso.js';
import { isRelative, placeRelative } from '../../time/relative.js';
import type { Graph } from '../graph.js';
import type { AsOf } from '../history/as-of.js';
import { commitAt } from '../history/commits.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Pruned } from './forgetter.js';

/** Prunes, and then frees the disk. A moment that is pruned already is no error. */
export async function pruneBefore(graph: Graph, before: AsOf | undefined): Promise<Pruned> {
  const head = await graph.read();
  const pruned = await graph.forgetter.prune(await commitOf(head, before ?? {}));
  if (pruned.oldest > 0) await graph.forgetter.purge();
  return pruned;
}

async function commitOf(head: Snapshot, { commit, time }: AsOf): Promise<number> {
  if (typeof commit === 'number' && typeof time !== 'string')
    return Number.isInteger(commit) && commit >= 0 && commit < head.oldest
      ? commit
      : (await head.at(commit)).commit;
  if (typeof time !== 'string' || typeof commit === 'number')
    throw badInput('"before" takes exactly one of "commit" and "time".');
  // Commits within one millisecond are timed just after it, so the latest may be ahead of the clock.
  if (time === 'now') return head.commit;
  const [present, { zone }] = [now(), head.schema];
  const at = isRelative(time) ? placeRelative(time, present, zone) : parseInstant(time, zone);
  // A slip in the year would otherwise cost the whole history.
  if (at > present) throw badInput(`${quote(time)} is in the future. To drop all the history, give "now".`);
  return commitAt(head, at);
}
