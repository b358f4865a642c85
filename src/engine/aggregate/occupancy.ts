import type { Times } from '../../graph/columns/times.js';
import { BILLION } from '../../time/instant.js';
import { toDouble } from './decimals.js';
import type { Grid, Run, Spans } from './grid.js';
import type { SeriesBatch } from './series.js';

/**
 * The time that spans spend in each bucket. A span adds the whole of every bucket from its first to its last,
 * less what lies before its start and after its end. Its cell for a bucket is `bucket × seriesCount + series`.
 */
export class Occupancy {
  /** How many more spans are in each bucket than in the one before. */
  private readonly steps: Float64Array;
  /** The time to take off each bucket. Both are whole numbers, so adding them loses nothing. */
  private readonly seconds: Float64Array;
  private readonly nanos: Float64Array;

  constructor(
    private readonly grid: Grid,
    private readonly seriesCount: number,
  ) {
    [this.steps, this.seconds, this.nanos] = [0, 1, 2].map(
      () => new Float64Array((grid.size + 1) * seriesCount),
    );
  }

  add(batch: SeriesBatch, { start, end }: Spans, runs: readonly Run[]): void {
    const [{ size }, { seriesCount, steps }, { series }] = [this.grid, this, batch];
    for (const run of runs) {
      const { from, to, first, last } = run;
      const [entered, left] = [Math.max(first, 0) * seriesCount, Math.min(last + 1, size) * seriesCount];
      for (let i = from; i < to; i++) {
        steps[entered + (series ? series[i] : 0)]++;
        steps[left + (series ? series[i] : 0)]--;
      }
      if (first >= 0) this.takeOff(first, this.finiteEdge(first), start, batch, run, 1);
      if (last < size) this.takeOff(last, last + 1, end, batch, run, -1);
    }
  }

  /** Gives one series' seconds in the buckets from `from` up to `to`. A span with no beginning may make them infinite. */
  finish(): (from: number, to: number, series: number) => number {
    const { grid, seriesCount, steps, seconds, nanos } = this;
    const inNanos = (whole: number, fraction: number): bigint => BigInt(whole) * BILLION + BigInt(fraction);
    /** The nanoseconds in all the buckets before each cell's own. */
    const before = new Array<bigint>((grid.size + 1) * seriesCount).fill(0n);
    for (let cell = 0; cell < grid.size * seriesCount; cell++) {
      const bucket = Math.floor(cell / seriesCount);
      if (bucket > 0) steps[cell] += steps[cell - seriesCount];
      before[cell + seriesCount] = before[cell];
      if (steps[cell] === 0 || !Number.isFinite(seconds[cell])) continue;
      const edge = this.finiteEdge(bucket);
      const length = inNanos(
        grid.secondsAt(bucket + 1) - grid.secondsAt(edge),
        grid.nanosAt(bucket + 1) - grid.nanosAt(edge),
      );
      before[cell + seriesCount] += BigInt(steps[cell]) * length - inNanos(seconds[cell], nanos[cell]);
    }
    return (from, to, series) => {
      if (!Number.isFinite(seconds[from * seriesCount + series])) return Infinity;
      return toDouble({
        units: before[to * seriesCount + series] - before[from * seriesCount + series],
        scale: 9,
      });
    };
  }

  /** A bucket that starts in the distant past is measured from its end, so the time before a start is negative there. */
  private finiteEdge(edge: number): number {
    return this.grid.secondsAt(edge) === -Infinity ? edge + 1 : edge;
  }

  private takeOff(
    bucket: number,
    edge: number,
    { seconds, nanos }: Times,
    { rows, series }: SeriesBatch,
    { from, to }: Run,
    sign: number,
  ): void {
    const second = this.grid.secondsAt(edge);
    const nano = this.grid.nanosAt(edge);
    for (let i = from; i < to; i++) {
      const cell = bucket * this.seriesCount + (series ? series[i] : 0);
      this.seconds[cell] += sign * (seconds[rows[i]] - second);
      this.nanos[cell] += sign * ((nanos ? nanos[rows[i]] : 0) - nano);
    }
  }
}
