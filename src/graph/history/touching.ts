import { textKey } from '../../order-keys/text-key.js';
import { stamp } from '../format/keys.js';
import { NOTES } from '../format/notes.js';
import { findRows, readRows } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import { merge, type Stream, withoutRepeats } from '../read/streams.js';
import type { Run } from '../runs/run.js';
import { commitColumns } from '../runs/segment.js';

/** The commits between two, which are left out, and how they are to be read. */
export interface CommitRange {
  readonly after?: number;
  readonly before?: number;
  readonly backward?: boolean;
  /** How many the caller expects to need. */
  readonly wanted?: number;
}

/** The commits, up to the snapshot's and in order, at which a document may have changed. Pruned ones are left out. */
export function commitsTouching(snapshot: Snapshot, id: string, given: CommitRange = {}): Stream<number> {
  const { backward, wanted } = given;
  const range = {
    after: Math.max(given.after ?? 0, snapshot.oldest),
    before: Math.min(given.before ?? Infinity, snapshot.commit + 1),
    backward,
  };
  const codes = [...snapshot.tablesAt(snapshot.commit).byCode.keys()].filter((code) => code !== NOTES.code);
  const sources = codes
    .flatMap((code) => snapshot.everyRunOf(code))
    .flatMap((run) => {
      const { header, removals } = run;
      const last = Math.max(
        header.removed?.[1] ?? header.added[1],
        removals.commits[removals.length - 1] ?? 0,
      );
      if (last <= range.after || header.added[0] >= range.before) return [];
      return {
        from: stamp(backward ? last : header.added[0]),
        open: () => commitsInRun(snapshot, run, id, range),
      };
    });
  return withoutRepeats(merge(sources, stamp, { reverse: backward, wanted }), stamp);
}

async function* commitsInRun(snapshot: Snapshot, run: Run, id: string, range: CommitRange): Stream<number> {
  const { rows } = await findRows(snapshot, run, [textKey(id)]);
  const commits: number[] = [];
  // Commits are stored alike in every run, so any layout can read them.
  await readRows(snapshot, { layout: NOTES, run, rows, columns: commitColumns(run) }, (segment, row, i) => {
    const [added, removed] = [segment.addedAt(row), segment.removedAt(row)];
    if (added < removed && !run.erased.has(rows[i])) commits.push(added, removed);
  });
  yield inRange(commits, range);
}

/** Those of some commits that are in a range, once each and in its direction. */
export function inRange(
  commits: Iterable<number>,
  { after = 0, before = Infinity, backward }: CommitRange,
): number[] {
  return [...new Set(commits)]
    .filter((commit) => commit > after && commit < before)
    .sort((a, b) => (backward ? b - a : a - b));
}
