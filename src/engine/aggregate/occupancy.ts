import type { Rows, Times } from '../../graph/summaries/rows.js';
import { BILLION } from '../../time/instant.js';
import type { Grid } from './grid.js';
import { toDouble } from './totals.js';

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

  /** The grid must have located these rows. */
  add({ count, start, end }: Rows): void {
    const { first, last, size } = this.grid;
    for (let row = 0; row < count; row++) {
      if (first[row] === size || last[row] < 0) continue;
      this.steps[Math.max(first[row], 0)]++;
      this.steps[Math.min(last[row] + 1, size)]--;
      if (first[row] >= 0) this.takeOff(first[row], first[row], start, row, 1);
      if (last[row] < size) this.takeOff(last[row], last[row] + 1, end, row, -1);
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

  private takeOff(bucket: number, edge: number, { seconds, nanos }: Times, row: number, sign: number): void {
    this.seconds[bucket] += sign * (seconds[row] - this.grid.secondsAt(edge));
    this.nanos[bucket] += sign * ((nanos ? nanos[row] : 0) - this.grid.nanosAt(edge));
  }
}
