import { MeanwhileError } from '../../errors.js';
import type { Meter } from '../../graph/read/meter.js';
import type { Run } from './grid.js';
import { LongRows } from './long-rows.js';
import type { SeriesBatch } from './series.js';
import type { Placements, Spread } from './spread.js';
import type { Tally } from './tally.js';

/** A row that is in more buckets than this is not copied into each of them for the accumulators that keep values. */
const MOST_COPIES = 2;

/** How many buckets all the series of one field may have together. */
const MOST_CELLS = 1_000_000;

export function checkCells(buckets: number, seriesCount: number): void {
  if (buckets * seriesCount <= MOST_CELLS) return;
  const message = `${seriesCount} groups of ${buckets} buckets make more than 1,000,000. Give "groups" a "first", or use longer buckets.`;
  throw new MeanwhileError('LIMIT_EXCEEDED', message);
}

/** Replaces each bucket with its cell, which is `(offset + bucket) × seriesCount + series`. */
export function interleave(buckets: Int32Array, seriesCount: number, series: Int32Array, offset = 0): void {
  if (seriesCount === 1 && offset === 0) return;
  for (let i = 0; i < buckets.length; i++)
    buckets[i] = Math.imul(offset + buckets[i], seriesCount) + series[i];
}

/** Sends rows to the buckets of a tally: through a `Spread` for its totals, and past it for the values of long rows. */
export class BucketFeed {
  private readonly longRows: LongRows[];

  constructor(
    tally: Tally,
    private readonly spread: Spread,
    size: number,
    meter: Meter,
  ) {
    this.longRows = tally.keepers.map((keeper) => new LongRows(keeper, size, meter));
  }

  /** The placements to add to the tally, each with whether it is only for the totals. */
  *place(batch: SeriesBatch, runs: readonly Run[]): Generator<[placements: Placements, onlyTotals: boolean]> {
    const { longRows, spread } = this;
    const isLong = ({ first, last }: Run): boolean => last - first >= MOST_COPIES;
    const long = longRows.length > 0 ? runs.filter(isLong) : [];
    const short = long.length > 0 ? runs.filter((run) => !isLong(run)) : runs;
    for (const placements of spread.place(batch, short)) yield [placements, false];
    if (long.length === 0) return;
    this.keep(batch, long);
    for (const placements of spread.place(batch, long)) yield [placements, true];
  }

  /** Gives some rows to the accumulators that keep values, and not to the totals. */
  keep(batch: SeriesBatch, runs: readonly Run[]): void {
    if (runs.length > 0) for (const each of this.longRows) each.add(batch, runs);
  }

  /** Call this after the last batch. */
  async finish(cellOf: (bucket: number, series: number) => number): Promise<void> {
    for (const each of this.longRows) await each.settle(cellOf);
  }
}
