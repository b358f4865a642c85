import { clip, ID, isClipped } from '../../graph/format/keys.js';
import { indexOf } from '../../graph/runs/run-index.js';
import type { RunScan } from '../../graph/slices/run-scan.js';
import { inChunks, ranksOf } from '../../graph/slices/value-scan.js';
import { ALL } from '../../order-keys/range.js';
import { sortedOnce } from '../columns/choose-rows.js';
import { counterpart } from '../columns/field.js';
import type { ColumnScan } from '../columns/scan.js';
import type { Page, Row } from './ordering.js';
import { TopRows } from './top-rows.js';

/** In the microseconds of `COSTS`. Neighbours in an index are seldom in one block, so each entry costs a visit to one. */
const COST_PER_ENTRY = 0.5;
/** Sorting costs about as much again as finding the matches. */
const SORTING = 2;

/**
 * The best rows of one run, from the index of the order's first key. It gives up, with undefined, once it has cost
 * more than it would to find all of the run's matches and sort them.
 */
export async function walkIndex(
  scan: ColumnScan,
  runScan: RunScan,
  page: Page,
  scanCost: number,
): Promise<Row[] | undefined> {
  const { ordering, limit, from } = page;
  const { layout, run } = runScan;
  const { field } = ordering.keys[0];
  const own = field && counterpart(layout, field.property);
  let allowed = (scanCost * SORTING) / COST_PER_ENTRY;
  // An index has the whole run, of which the scan may cover only a small part.
  const expected = (limit * run.header.rows) / (runScan.to - runScan.from);
  if (!ordering.isIndexed || (field && !own) || 2 * expected > allowed) return undefined;
  const column = own ? layout.columnOf(own.slot) : ID;
  const snapshot = runScan.snapshot.during(() => 'walk_order');
  const index = await indexOf(snapshot, run, column);
  const filter = scan.filters.find((each) => each.kind === 'value' && each.property === own?.name);
  const ranges = filter?.kind === 'value' ? filter.ranges : [ALL];
  const ranks = await ranksOf(
    { snapshot, layout, run, column },
    index,
    ranges,
    from ? ordering.windowAfter(from) : ALL,
  );
  const top = new TopRows(page);
  for (const chunk of inChunks(ranks, { reverse: ordering.reverse, wanted: limit })) {
    const { rows, keyAt } = await index.entries(chunk);
    if ((allowed -= rows.length) < 0) return undefined;
    const lastKey = keyAt(ordering.reverse ? 0 : rows.length - 1);
    await top.addAll(
      scan.batches(runScan, { parts: (each) => top.parts(each) }, { among: sortedOnce(rows) }),
    );
    if (!top.isFull) continue;
    const best = top.rowsOf(0);
    const [worstKey] = best[limit - 1].key;
    // The index breaks ties as the order does, unless there are further keys, or it has only the start of a long value.
    if (!own || (ordering.hasOneKey && !isClipped(worstKey)) || lastKey !== clip(worstKey)) return best;
  }
  return top.rowsOf(0);
}
