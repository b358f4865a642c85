import { MOST_ROWS } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { compareRows, POSITION_PARTS, type Segment } from '../../graph/runs/segment.js';
import type { RunScan } from '../../graph/slices/run-scan.js';
import { compareKeys } from '../../order-keys/range.js';
import type { ColumnScan, RowBatches } from './scan.js';

/** Some matches in order of position. Match `i` is the row `rows[i]` of `segments[sources[i]]`. */
export interface OrderedRows {
  readonly segments: readonly Segment[];
  readonly sources: Int32Array;
  readonly rows: Int32Array;
}

/** How far one run has been merged. */
interface Cursor {
  readonly batches: RowBatches;
  segment: Segment;
  rows: Int32Array;
  at: number;
}

/** The matches of some of a scan's runs, merged into the default order. A batch lasts until the next is asked for. */
export async function* scanInOrder(
  scan: ColumnScan,
  runs: readonly RunScan[],
  parts: (layout: Layout) => readonly Part[],
): AsyncGenerator<OrderedRows> {
  const request = { parts: (layout: Layout) => [...POSITION_PARTS, ...parts(layout)] };
  const waiting = runs.toSorted((a, b) => compareKeys(b.positions.low, a.positions.low));
  const [sources, rows] = [new Int32Array(MOST_ROWS), new Int32Array(MOST_ROWS)];
  let cursors: Cursor[] = [];
  /** A run is not read until the merge comes near it, since runs that were written in order do not overlap. */
  const isReached = ({ positions }: RunScan): boolean =>
    cursors.every(({ segment, rows }) => positions.low <= segment.positionAt(rows[rows.length - 1]));
  for (;;) {
    while (waiting.length > 0 && isReached(waiting.at(-1)!)) {
      const cursor = { batches: scan.batches(waiting.pop()!, request) } as Cursor;
      if (await advance(cursor)) cursors.push(cursor);
    }
    if (cursors.length === 0) return;
    const count = merge(cursors, sources, rows);
    const segments = cursors.map(({ segment }) => segment);
    yield { segments, sources: sources.subarray(0, count), rows: rows.subarray(0, count) };
    const spent = cursors.find((cursor) => cursor.at === cursor.rows.length);
    if (spent && !(await advance(spent))) cursors = cursors.filter((cursor) => cursor !== spent);
  }
}

async function advance(cursor: Cursor): Promise<boolean> {
  const { done, value } = await cursor.batches.next();
  if (!done) Object.assign(cursor, { segment: value.segment, rows: value.rows.slice(), at: 0 });
  return !done;
}

/** Takes rows until there is no room, or one cursor has no more in its batch. Says how many it took. */
function merge(cursors: readonly Cursor[], sources: Int32Array, rows: Int32Array): number {
  for (let count = 0; ;) {
    let source = 0;
    let least = cursors[0];
    for (let i = 1; i < cursors.length; i++) {
      const other = cursors[i];
      if (compareRows(other.segment, other.rows[other.at], least.segment, least.rows[least.at]) < 0)
        least = cursors[(source = i)];
    }
    sources[count] = source;
    rows[count++] = least.rows[least.at++];
    if (least.at === least.rows.length || count === rows.length) return count;
  }
}
