import { MOST_ROWS } from '../../graph/columns/vectors.js';
import type { Block } from '../../graph/runs/run.js';
import type { RunScan } from '../../graph/slices/run-scan.js';
import { EVERYWHERE } from '../../time/region.js';
import { COSTS, listingOf } from '../columns/choose-rows.js';
import { ColumnScan, scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { type Setting, Summary, Tally, type Wanted } from './tally.js';

const FIRST_CELL = new Int32Array(MOST_ROWS);

/** How many documents match. */
export async function countOf(selection: Selection): Promise<number> {
  const { snapshot, layouts, region } = selection.domain;
  if (selection.filters.length === 0 && snapshot.isHead && region === EVERYWHERE)
    return layouts.reduce((sum, layout) => sum + snapshot.statistics(layout).count, 0);
  const scan = await ColumnScan.plan(selection);
  let total = 0;
  for (const run of scan.runs()) total += await countInRun(scan, run);
  return total;
}

/** Headers count the blocks that lie wholly in a region, and an index counts a range of values, with no row read. */
async function countInRun(scan: ColumnScan, runScan: RunScan): Promise<number> {
  const { snapshot, layout, run, region } = runScan;
  const isWhole = (block: Block): boolean =>
    runScan.overlapOf(block) === 'all' && run.hasAllAt(block, snapshot.commit);
  const [only, ...others] = scan.filters;
  let total = 0;
  let blocks: Block[] | undefined;
  if (scan.isResolved && !only) {
    blocks = [];
    for (const block of runScan.blocks) {
      if (isWhole(block)) total += block.rows;
      else blocks.push(block);
    }
  } else if (scan.isResolved && only?.kind === 'value' && others.length === 0 && region === EVERYWHERE) {
    const isSingle = layout.type.properties.get(only.property)?.many === false;
    const listing =
      isSingle &&
      run.blocks.every(isWhole) &&
      (await listingOf(runScan, only, run.header.rows * COSTS.scannedRow));
    if (listing && listing.exactly) return listing.count;
  }
  for await (const { rows } of scan.batches(runScan, { parts: () => [] }, blocks && { blocks }))
    total += rows.length;
  return total;
}

/** The figures of all the matches together. */
export async function aggregate(selection: Selection, wanted: Wanted, setting: Setting): Promise<Summary> {
  const tally = new Tally(wanted, setting);
  tally.reserve(1);
  if (tally.onlyCounts) {
    tally.counts[0] = await countOf(selection);
    return new Summary(tally, 0);
  }
  for await (const batch of scanColumns(selection, { parts: (layout) => tally.parts(layout) })) {
    await tally.prepare(batch);
    const { segment, rows } = batch;
    tally.add({ segment, rows, cells: FIRST_CELL.subarray(0, rows.length), runEnds: [rows.length] });
  }
  return new Summary(tally, 0);
}
