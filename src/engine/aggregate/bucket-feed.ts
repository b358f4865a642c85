import type { Meter } from '../../graph/read/meter.js';
import type { Run } from './grid.js';
import { LongRows } from './long-rows.js';
import type { SeriesBatch } from './series.js';
import type { Placements, Spread } from './spread.js';
import type { Tally } from './tally.js';

/** A row that is in more buckets than this is not copied into each of them for the accumulators that keep values. */
const MOST_COPIES = 2;

/** Sends rows to the buckets of a tally: through a `Spread` for its totals, and past it for the values of long rows. */
export class BucketFeed {
  private readonly longRows: LongRows[];

  constructor(
    tally: Tally,
    private readonly spread: Spread,
    private readonly size: number,
    meter: Meter,
  ) {
    this.longRows = tally.keepers.map((keeper) => new LongRows(keeper, meter));
  }

  /** The placements to add to the tally, each with whether it is only for the totals. */
  *place(batch: SeriesBatch, runs: readonly Run[]): Generator<[placements: Placements, onlyTotals: boolean]> {
    const { longRows, spread, size } = this;
    const isLong = ({ first, last }: Run): boolean => last - first >= MOST_COPIES;
    const long = longRows.length > 0 ? runs.filter(isLong) : [];
    const short = long.length > 0 ? runs.filter((run) => !isLong(run)) : runs;
    for (const placements of spread.place(batch, short)) yield [placements, false];
    if (long.length === 0) return;
    for (const each of longRows) each.add(batch, long, size);
    for (const placements of spread.place(batch, long)) yield [placements, true];
  }

  /** Call this after the last batch. */
  async finish(cellOf: (bucket: number, series: number) => number): Promise<void> {
    for (const each of this.longRows) await each.settle(cellOf);
  }
}
