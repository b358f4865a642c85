/** Aggregates over windows of time that may overlap, such as each day with the six days before it. */
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Span } from '../../time/span.js';
import { scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { BucketFeed, checkCells, interleave } from './bucket-feed.js';
import { Occupancy } from './occupancy.js';
import type { Series } from './series.js';
import { type Placements, Spread } from './spread.js';
import { type Setting, type Summaries, Summary, Tally, type Wanted } from './tally.js';
import type { Timing } from './timing.js';
import { WindowGrid } from './window-grid.js';

export interface WindowsRequest {
  /** None may be empty. */
  readonly windows: readonly Span[];
  readonly timing: Timing;
  readonly wanted: Wanted;
}

/** The aggregates of the matches that intersect each window. The cell of a window is `window × series.count + series`. */
export async function summarizeWindows(
  selection: Selection,
  request: WindowsRequest,
  series: Series,
  setting: Setting,
): Promise<Summaries> {
  const { count } = series;
  const ofWindows: ((series: number) => Summary)[] = [];
  for (const windows of WindowGrid.inOrderedStretches(request.windows)) {
    const summaries = await summarizeStretch(selection, { ...request, windows }, series, setting);
    for (const window of windows.keys()) ofWindows.push((each) => summaries(window * count + each));
  }
  return (cell) => ofWindows[Math.floor(cell / count)](cell % count);
}

/**
 * A window's documents are those that start in it, and those that last into it from before. So each document is added
 * to the piece that it starts in, and to the later windows that it lasts into, if there are any. The pieces' totals are
 * then merged into the windows, at a cost that does not depend on how long the windows are.
 *
 * For each series, the tally has a cell for each piece, then a spare cell for each window, then the windows' own.
 */
async function summarizeStretch(
  selection: Selection,
  { windows, timing, wanted }: WindowsRequest,
  series: Series,
  setting: Setting,
): Promise<Summaries> {
  const [grid, { length: size }, { count }, { meter }] = [new WindowGrid(windows), windows, series, setting];
  const { pieces, edges, overlaps } = grid;
  checkCells(overlaps ? Math.max(size, pieces.size) : size, count);
  const base = overlaps ? pieces.size + size : 0;
  const tally = new Tally(wanted, setting);
  const spread = new Spread(size, Spread.mayHaveLevels(size, count));
  const amongPieces = new Spread(pieces.size, false);
  const feed = new BucketFeed(tally, spread, size, meter);
  const occupancy = wanted.seconds ? new Occupancy(pieces, count) : undefined;
  const parts = (layout: Layout): Part[] => [timing, series, tally].flatMap((each) => each.parts(layout));
  tally.reserve((base + size) * count);

  const near = selection.and(timing.near({ start: edges[0], end: edges.at(-1)! }));
  for await (const found of scanColumns(near, { parts })) {
    await series.prepare(found);
    const batch = series.split(found);
    await tally.prepare(batch);
    const { segment } = batch;
    const spans = timing.spansOf(segment);
    const runs = pieces.locate(spans, batch.rows);
    const add = (placements: Placements, offset: number, onlyTotals: boolean): Promise<void> | undefined => {
      const { rows, buckets: cells, runEnds } = placements;
      interleave(cells, count, placements.series, offset);
      tally.reserve((base + spread.used) * count);
      const times = timing.on && spans.start;
      tally.add({ segment, rows, cells, runEnds: count === 1 ? runEnds : undefined, times }, onlyTotals);
      return meter.tick();
    };
    occupancy?.add(batch, spans, runs);
    const placed = grid.distribute(runs);
    for (const [placements, onlyTotals] of feed.place(batch, placed.direct))
      await add(placements, base, onlyTotals);
    feed.keep(batch, placed.shared);
    if (wanted.count === false && !tally.hasTotals) continue;
    for (const placements of amongPieces.place(batch, placed.pieces)) await add(placements, 0, true);
    for (const placements of spread.place(batch, placed.carried)) await add(placements, base, true);
  }

  const merge = (into: number, from: number): void => {
    for (let each = 0; each < count; each++) tally.merge(into * count + each, from * count + each);
  };
  spread.finish((into, from) => merge(base + into, base + from));
  for (const [into, from] of overlaps ? slidingMerges(grid, pieces.size, base) : []) {
    merge(into, from);
    const pause = meter.tick();
    if (pause) await pause;
  }
  await feed.finish((window, each) => (base + window) * count + each);
  const secondsIn = occupancy?.finish();
  return (cell) => {
    const window = Math.floor(cell / count);
    return new Summary(
      tally,
      base * count + cell,
      secondsIn?.(grid.lows[window], grid.highs[window], cell % count),
    );
  };
}

/**
 * The merges that give each window the total of its pieces, with no subtraction, so that they serve minima as well as
 * sums. This is the method of van Herk, Gil and Werman. The windows that reach across one edge are taken together: each
 * is a running total backwards from that edge, plus a running total forwards from it.
 *
 * Piece `p` is in cell `p`. Window `w` has the spare cell `spares + w`, and its result goes to `results + w`.
 */
function* slidingMerges(
  { lows, highs }: WindowGrid,
  spares: number,
  results: number,
): Generator<[into: number, from: number]> {
  for (let window = 0; window < lows.length;) {
    const [first, middle] = [window, highs[window]];
    for (let piece = middle - 2; piece >= lows[first]; piece--) yield [piece, piece + 1];
    for (let reached = middle; window < lows.length && lows[window] < middle; window++) {
      if (window > first) yield [spares + window, spares + window - 1];
      for (; reached < highs[window]; reached++) yield [spares + window, reached];
      yield [results + window, spares + window];
      yield [results + window, lows[window]];
    }
  }
}
