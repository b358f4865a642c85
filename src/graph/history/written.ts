import type { ClassType } from '../../model/types.js';
import { justAfter } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import { numberKey } from '../../values/decimal.js';
import { ADDED, ID, REMOVED } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { bytesOf, readRows } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Stream } from '../read/streams.js';
import type { Removals } from '../runs/removals.js';
import { indexOf } from '../runs/run-index.js';
import type { Run } from '../runs/run.js';
import { sequence } from '../runs/sorting.js';
import { inChunks, ranksOf } from '../slices/value-scan.js';
import type { RecentRows } from '../tables/recent-rows.js';
import type { CommitStep } from './step.js';

const BATCH = { ids: 1000, bytes: 2 ** 21 };

/** The commits after one, up to and including another. */
export type Commits = readonly [after: number, last: number];

/**
 * The ids of the versions that one side of a step has and the other lacks: those added, if `snapshot` is the later side, and
 * otherwise those removed. The cost follows the number of writes in the step. Each batch is in order of id.
 * With `types`, it looks only at those classes and their subclasses.
 */
export async function* idsWrittenIn(
  step: CommitStep,
  snapshot: Snapshot,
  types?: readonly ClassType[],
): Stream<string> {
  const commits: Commits = [step.before.commit, step.after.commit];
  if (commits[0] === commits[1]) return;
  const { catalog } = snapshot;
  const tables = snapshot.tablesAt(snapshot.commit);
  let [ids, bytes]: [string[], number] = [[], 0];
  for (const layout of types ? new Set(types.flatMap((type) => catalog.layoutsOf(type))) : catalog.layouts) {
    const { runs, recent } = tables.tableOf(layout.code);
    const found = [
      ...runs.map((run) => inRun(snapshot, layout, run, commits)),
      recent ? [inRecent(snapshot, recent, commits)] : [],
    ];
    for (const batches of found) {
      for await (const batch of batches) {
        for (const [id, size] of batch) {
          if (ids.push(id) < BATCH.ids && (bytes += size) < BATCH.bytes) continue;
          yield ids.sort();
          [ids, bytes] = [[], 0];
        }
      }
    }
  }
  if (ids.length > 0) yield ids.sort();
}

/** An id, and roughly how many bytes its version has. */
type Written = readonly [id: string, bytes: number];

const removedBy = (removals: Removals, [after, last]: Commits): Int32Array =>
  removals.rows.slice(removals.countAt(after), removals.countAt(last));

function inRecent({ commit: seenAt }: Snapshot, recent: RecentRows, [after, last]: Commits): Written[] {
  const { buffer, removals } = recent;
  const first = recent.countAt(after);
  const rows =
    seenAt === last ? sequence(recent.countAt(last) - first, first) : removedBy(removals, [after, last]);
  return [...rows]
    .filter((row) => buffer.added[row] <= seenAt && seenAt < removals.commitOf(row))
    .map((row) => [buffer.ids[row], buffer.sizes[row]]);
}

async function* inRun(snapshot: Snapshot, layout: Layout, run: Run, commits: Commits): Stream<Written> {
  for await (const rows of rowsWrittenBy(snapshot, layout, run, commits)) {
    const found: Written[] = [];
    await readRows(
      snapshot,
      { layout, run, rows, columns: [ID], commit: snapshot.commit },
      (segment, row, i) => found.push([textFromKey(segment.idKeyAt(row)), bytesOf({ run, row: rows[i] })]),
    );
    yield found;
  }
}

/** The rows of a run that some commits added or, if the snapshot is from before those commits, removed. In any order. */
export async function* rowsWrittenBy(
  snapshot: Snapshot,
  layout: Layout,
  run: Run,
  [after, last]: Commits,
): AsyncGenerator<Int32Array> {
  const [column, bounds] =
    snapshot.commit === last ? [ADDED, run.header.added] : [REMOVED, run.header.removed];
  if (!bounds) {
    const rows = removedBy(run.removals, [after, last]).sort();
    for (let from = 0; from < rows.length; from += BATCH.ids) yield rows.subarray(from, from + BATCH.ids);
  } else if (bounds[0] <= last && after < bounds[1]) {
    const index = await indexOf(snapshot, run, column);
    const range = { low: numberKey(after + 1), high: justAfter(numberKey(last)) };
    const ranks = await ranksOf({ snapshot, layout, run, column }, index, [range]);
    for (const chunk of inChunks(ranks, {})) yield (await index.entries(chunk)).rows;
  }
}
