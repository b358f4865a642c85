import type { Layout, Part } from '../../graph/format/layout.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';
import type { FieldReader } from '../columns/field-reader.js';
import { doublesOf } from './doubles.js';
import type { Grid, Run, Spans } from './grid.js';
import type { SeriesBatch } from './series.js';

/**
 * Divides each interval's value among buckets by its time in each. A point gives its whole value to its own bucket, and
 * an open interval has no length to divide by, so it is left out. The cell of a bucket is `bucket × seriesCount + series`.
 */
export class Shares {
  /** What each cell has from the spans that start or end in its bucket. NaN until it has anything. */
  private readonly amounts: Float64Array;
  /**
   * The value per second of the spans that last through whole buckets, in a segment tree whose leaves are the buckets.
   * Nothing is ever subtracted, so a large value leaves no rounding error in the buckets after it.
   */
  private readonly rates: Float64Array;

  constructor(
    readonly reader: FieldReader,
    private readonly grid: Grid,
    private readonly seriesCount: number,
  ) {
    this.amounts = new Float64Array(grid.size * seriesCount).fill(NaN);
    this.rates = new Float64Array(2 * grid.size * seriesCount).fill(NaN);
  }

  parts(layout: Layout): readonly Part[] {
    return this.reader.parts(layout);
  }

  add({ segment, rows, series }: SeriesBatch, { start, end }: Spans, runs: readonly Run[]): void {
    const { grid, amounts, seriesCount } = this;
    const { units, power } = doublesOf(this.reader.column(segment));
    for (const { from, to, first, last } of runs) {
      for (let i = from; i < to; i++) {
        const row = rows[i];
        const each = series ? series[i] : 0;
        const value = units[row] / power;
        if (value !== value) continue;
        if (first === last) {
          addTo(amounts, first * seriesCount + each, value);
          continue;
        }
        const [startNano, endNano] = [start.nanos ? start.nanos[row] : 0, end.nanos ? end.nanos[row] : 0];
        const length = end.seconds[row] - start.seconds[row] + (endNano - startNano) / NANOS_PER_SECOND;
        if (length === Infinity) continue;
        if (first >= 0) {
          const inFirst = -this.sinceEdge(first + 1, start.seconds[row], startNano);
          addTo(amounts, first * seriesCount + each, value * (inFirst / length));
        }
        if (last < grid.size) {
          const inLast = this.sinceEdge(last, end.seconds[row], endNano);
          addTo(amounts, last * seriesCount + each, value * (inLast / length));
        }
        this.addRate(first + 1, last, each, value / length);
      }
    }
  }

  /** A cell's share, or NaN if no value has any part in it. */
  read(cell: number): number {
    const { grid, rates, seriesCount } = this;
    const [bucket, each] = [Math.floor(cell / seriesCount), cell % seriesCount];
    const length = this.sinceEdge(bucket, grid.secondsAt(bucket + 1), grid.nanosAt(bucket + 1));
    let share = this.amounts[cell];
    for (let node = grid.size + bucket; node > 0; node >>= 1) {
      const rate = rates[node * seriesCount + each];
      if (!Number.isNaN(rate)) share = (share || 0) + rate * length;
    }
    return share;
  }

  /** Adds to the buckets from `from` up to `to`. */
  private addRate(from: number, to: number, each: number, rate: number): void {
    const { grid, rates, seriesCount } = this;
    for (let low = grid.size + from, high = grid.size + to; low < high; low >>= 1, high >>= 1) {
      if (low & 1) addTo(rates, low++ * seriesCount + each, rate);
      if (high & 1) addTo(rates, --high * seriesCount + each, rate);
    }
  }

  private sinceEdge(edge: number, second: number, nano: number): number {
    return second - this.grid.secondsAt(edge) + (nano - this.grid.nanosAt(edge)) / NANOS_PER_SECOND;
  }
}

function addTo(totals: Float64Array, index: number, value: number): void {
  const total = totals[index];
  totals[index] = total === total ? total + value : value;
}
