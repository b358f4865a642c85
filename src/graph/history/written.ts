import { exactly } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import { numberKey } from '../../values/decimal.js';
import { ADDED, ID, REMOVED } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { bytesOf, readRows } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Stream } from '../read/streams.js';
import { indexOf } from '../runs/run-index.js';
import type { Run } from '../runs/run.js';
import { sequence } from '../runs/sorting.js';
import { inChunks, ranksOf } from '../slices/value-scan.js';
import type { RecentRows } from '../tables/recent-rows.js';

const BATCH = { ids: 1000, bytes: 2 ** 21 };

/**
 * The ids of the versions that a commit added, if the snapshot is of that commit, or that it removed, if the snapshot is
 * of the commit before. The cost follows their number. Each batch is in order of id.
 */
export async function* idsWrittenBy(snapshot: Snapshot, commit: number): Stream<string> {
  const tables = snapshot.tablesAt(snapshot.commit);
  let [ids, bytes]: [string[], number] = [[], 0];
  for (const layout of snapshot.catalog.layouts) {
    const { runs, recent } = tables.tableOf(layout.code);
    const found = [
      ...runs.map((run) => inRun(snapshot, layout, run, commit)),
      recent ? [inRecent(snapshot, recent, commit)] : [],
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

function inRecent({ commit: seenAt }: Snapshot, recent: RecentRows, commit: number): Written[] {
  const { buffer, removals } = recent;
  const first = recent.countAt(commit - 1);
  const rows = seenAt === commit ? sequence(recent.countAt(commit) - first, first) : removals.rowsAt(commit);
  return [...rows]
    .filter((row) => buffer.added[row] <= seenAt && seenAt < removals.commitOf(row))
    .map((row) => [buffer.ids[row], buffer.sizes[row]]);
}

async function* inRun(snapshot: Snapshot, layout: Layout, run: Run, commit: number): Stream<Written> {
  for await (const rows of rowsWrittenBy(snapshot, layout, run, commit)) {
    const found: Written[] = [];
    await readRows(
      snapshot,
      { layout, run, rows, columns: [ID], commit: snapshot.commit },
      (segment, row, i) => found.push([textFromKey(segment.idKeyAt(row)), bytesOf({ run, row: rows[i] })]),
    );
    yield found;
  }
}

async function* rowsWrittenBy(
  snapshot: Snapshot,
  layout: Layout,
  run: Run,
  commit: number,
): AsyncGenerator<Int32Array> {
  const [column, bounds] =
    snapshot.commit === commit ? [ADDED, run.header.added] : [REMOVED, run.header.removed];
  if (!bounds) {
    const rows = run.removals.rowsAt(commit).sort();
    for (let from = 0; from < rows.length; from += BATCH.ids) yield rows.subarray(from, from + BATCH.ids);
  } else if (bounds[0] <= commit && commit <= bounds[1]) {
    const index = await indexOf(snapshot, run, column);
    const ranks = await ranksOf({ snapshot, layout, run, column }, index, [exactly(numberKey(commit))]);
    for (const chunk of inChunks(ranks, {})) yield (await index.entries(chunk)).rows;
  }
}
