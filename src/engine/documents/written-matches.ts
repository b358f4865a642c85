import { widened } from '../../graph/columns/vectors.js';
import { ID } from '../../graph/format/keys.js';
import { type Commits, rowsWrittenBy } from '../../graph/history/written.js';
import { readRows } from '../../graph/read/rows.js';
import type { Stream } from '../../graph/read/streams.js';
import { indexOf } from '../../graph/runs/run-index.js';
import { sequence } from '../../graph/runs/sorting.js';
import type { OrderedScan, RunScan } from '../../graph/slices/run-scan.js';
import { inChunks } from '../../graph/slices/value-scan.js';
import { ALL, contains } from '../../order-keys/range.js';
import { mark } from '../columns/kernels.js';
import { ColumnScan } from '../columns/scan.js';
import { inBatches } from '../search/probe.js';
import type { Selection } from './selection.js';

/** Where a run has this many rows for each that is wanted, it is quicker to sort the ids than to walk their index. */
const ROWS_PER_SORTED_ID = 64;
/** Up to this many ids are sorted, whatever the size of their run. */
const FEW_ROWS = 4;

/** Some rows of one run, in order. */
interface Found {
  readonly scan: RunScan;
  readonly rows: Int32Array;
}

/**
 * The matches of a selection whose versions some commits added or, if the selection is from before those commits,
 * removed. It reads no document, and a page of their ids does not cost more for coming late.
 */
export class WrittenMatches {
  private constructor(private readonly found: readonly Found[]) {}

  static async of(selection: Selection, commits: Commits): Promise<WrittenMatches> {
    const found: Found[] = [];
    const columns = await ColumnScan.plan(selection);
    for (const scan of commits[0] < commits[1] ? columns.runs() : []) {
      const written = await writtenRows(scan, commits);
      if (written.length === 0) continue;
      let count = 0;
      for await (const { segment, rows } of columns.batches(
        scan,
        { parts: () => [] },
        { among: written.slice() },
      ))
        for (let i = 0; i < rows.length; i++) written[count++] = segment.block.first + rows[i];
      if (count > 0) found.push({ scan, rows: written.subarray(0, count) });
    }
    return new WrittenMatches(found);
  }

  /** For each run, the order keys of the ids that are in a window, in order. */
  idKeys(options: OrderedScan): Stream<string>[] {
    return this.found.map((found) => {
      const isFew = found.rows.length <= Math.max(FEW_ROWS, found.scan.run.header.rows / ROWS_PER_SORTED_ID);
      return (isFew ? sortIds : walkIds)(found, options);
    });
  }
}

async function writtenRows({ snapshot, layout, run }: RunScan, commits: Commits): Promise<Int32Array> {
  const [first, last] = run.header.added;
  if (commits[0] < first && last <= commits[1])
    return sequence(snapshot.commit === commits[1] ? run.header.rows : 0);
  let [rows, count]: [Int32Array, number] = [new Int32Array(0), 0];
  for await (const some of rowsWrittenBy(snapshot, layout, run, commits)) {
    rows = widened(rows, count + some.length);
    rows.set(some, count);
    count += some.length;
  }
  return rows.subarray(0, count).sort();
}

async function* sortIds(
  { scan: { snapshot, layout, run }, rows }: Found,
  options: OrderedScan,
): Stream<string> {
  const keys: string[] = [];
  await readRows(snapshot, { layout, run, rows, columns: [ID] }, (segment, row) =>
    keys.push(segment.idKeyAt(row)),
  );
  yield* keysInOrder(keys, options);
}

/** Those of some keys that are in a scan's window, in its order. */
export function keysInOrder(
  keys: readonly string[],
  { window = ALL, reverse, wanted = Infinity }: OrderedScan,
): Stream<string> {
  const sorted = keys.filter((key) => contains(window, key)).sort();
  return inBatches(reverse ? sorted.reverse() : sorted, wanted);
}

async function* walkIds({ scan: { snapshot, run }, rows }: Found, options: OrderedScan): Stream<string> {
  const { low, high } = options.window ?? ALL;
  const marks = new Uint8Array(run.header.rows);
  mark(rows, marks);
  const index = await indexOf(snapshot, run, ID);
  for (const chunk of inChunks(
    await index.ranks([
      [low, 0],
      [high, 0],
    ]),
    options,
  )) {
    await snapshot.meter.tick();
    const entries = await index.entries(chunk);
    const keys: string[] = [];
    for (let entry = 0; entry < entries.rows.length; entry++)
      if (marks[entries.rows[entry]]) keys.push(entries.keyAt(entry));
    yield options.reverse ? keys.reverse() : keys;
  }
}
