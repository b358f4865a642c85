import type { View } from '../../engine/view.js';
import { MeanwhileError, quote } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import { periodsOf } from '../../graph/read/periods.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { collect } from '../../graph/read/streams.js';
import { entityOf } from '../../model/periods.js';

export interface Guarded extends Pick<Doc, 'id' | 'type'> {
  /** As the transaction has it, if it exists. */
  readonly doc: Doc | undefined;
  /** Whether the caller gave an entity's id, which may have meant another period when the caller read it. */
  readonly isEntity: boolean;
}

/** Throws CONFLICT if a document has changed after the commit `since`. `snapshot` is the transaction's. */
export async function checkUnchanged(
  view: View,
  snapshot: Snapshot,
  { id, type, doc, isEntity }: Guarded,
  since: number,
): Promise<void> {
  // The request's own earlier mutations are no conflict.
  const head = await snapshot.at(snapshot.commit - 1);
  if (since < 0 || since > head.commit) {
    throw new MeanwhileError(
      'UNKNOWN_COMMIT',
      `"ifCommit" is ${since}, but there is no such commit. Use one from 0 to ${head.commit}.`,
    );
  }
  // Under access rules, a caller must not learn of a write to what is hidden from it.
  if (doc && doc.commit <= since && !isEntity && !view.rights) return;
  // This refuses a pruned commit, since what changed after it can no longer be told.
  const then = await head.at(since);
  // A period that this request has made may come from any of the entity's.
  const guardsAll = isEntity || (doc?.type.placement?.periods && !(await head.document(id)));
  for (const each of guardsAll ? await periodIds(entityOf(id), [then, head]) : [id]) {
    for (const commit of await collect(view.on(head).commitsTouching(each, type, { after: since }))) {
      const [before, after] = [view.on(await head.at(commit - 1)), view.on(await head.at(commit))];
      if ((await after.changesSince(before, [each])).length === 0) continue;
      throw new MeanwhileError(
        'CONFLICT',
        `${quote(each)} changed at commit ${commit}, after "ifCommit": ${since}. Read it again, and retry.`,
      );
    }
  }
}

async function periodIds(entity: string, snapshots: readonly Snapshot[]): Promise<Set<string>> {
  const periods = await Promise.all(snapshots.map((snapshot) => periodsOf(snapshot, [entity])));
  return new Set(periods.flat(2).map(({ id }) => id));
}
