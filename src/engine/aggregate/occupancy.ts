import type { Rows, Times } from '../../graph/summaries/rows.js';
import type { Placed } from '../../graph/summaries/tally/spread.js';
import { toDouble } from '../../graph/summaries/tally/totals.js';
import { BILLION } from '../../time/instant.js';
import type { Grid } from './grid.js';

/**
 * The time that spans spend in each bucket. A span adds the whole of every bucket from its first to its last,
 * less what lies before its start and after its end.
 */
export class Occupancy {
  /** How many more spans are in each bucket than in the one before. */
  private readonly steps: Float64Array;
  /** The time to take off each bucket. Both are whole numbers, so adding them loses nothing. */
  private readonly seconds: Float64Array;
  private readonly nanos: Float64Array;

  constructor(private readonly grid: Grid) {
    this.steps = new Float64Array(grid.size + 1);
    this.seconds = new Float64Array(grid.size);
    this.nanos = new Float64Array(grid.size);
  }

  add({ start, end }: Rows, placed: readonly Placed[]): void {
    const { size } = this.grid;
    for (const run of placed) {
      const { from, to, first, last } = run;
      this.steps[Math.max(first, 0)] += to - from;
      this.steps[Math.min(last + 1, size)] -= to - from;
      if (first >= 0) this.takeOff(first, first, start, run, 1);
      if (last < size) this.takeOff(last, last + 1, end, run, -1);
    }
  }

  /** Seconds, for each bucket. */
  finish(): number[] {
    const { grid } = this;
    const inNanos = (seconds: number, nanos: number): bigint => BigInt(seconds) * BILLION + BigInt(nanos);
    let spans = 0;
    return Array.from({ length: grid.size }, (_, b) => {
      spans += this.steps[b];
      const length = inNanos(
        grid.secondsAt(b + 1) - grid.secondsAt(b),
        grid.nanosAt(b + 1) - grid.nanosAt(b),
      );
      return toDouble({ units: BigInt(spans) * length - inNanos(this.seconds[b], this.nanos[b]), scale: 9 });
    });
  }

  private takeOff(
    bucket: number,
    edge: number,
    { seconds, nanos }: Times,
    { from, to }: Placed,
    sign: number,
  ): void {
    const second = this.grid.secondsAt(edge);
    const nano = this.grid.nanosAt(edge);
    for (let row = from; row < to; row++) {
      this.seconds[bucket] += sign * (seconds[row] - second);
      this.nanos[bucket] += sign * ((nanos ? nanos[row] : 0) - nano);
    }
  }
}
