import { commitAt } from '../../graph/commits.js';
import type { Snapshot } from '../../graph/snapshot.js';
import { parseInstant } from '../../time/iso.js';

/** The graph at a commit's number, or as it stood at a time. */
export async function snapshotAsOf(head: Snapshot, asOf: string | undefined): Promise<Snapshot> {
  if (asOf === undefined) return head;
  return head.at(
    /^-?\d+$/.test(asOf) ? Number(asOf) : await commitAt(head, parseInstant(asOf, head.schema.zone)),
  );
}
