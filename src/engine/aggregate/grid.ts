import { GRANULE } from '../../graph/summaries/rollup.js';
import { type Rows, timesOf } from '../../graph/summaries/rows.js';
import type { Placed } from '../../graph/summaries/tally/spread.js';
import type { Instant } from '../../time/instant.js';

/** The edges of a row of buckets, as numbers. Before the first edge is bucket -1, and from the last is bucket `size`. */
export class Grid {
  /** How many buckets there are. */
  readonly size: number;
  /** Bucket `b` starts at item `b + 1`. Before the first edge and after the last stands an infinite one. */
  private readonly seconds: Float64Array;
  private readonly nanos: Float64Array;
  private readonly perSecond: number;

  constructor(edges: readonly Instant[]) {
    const { seconds, nanos = new Float64Array(edges.length) } = timesOf(edges);
    this.size = edges.length - 1;
    this.seconds = Float64Array.of(-Infinity, ...seconds, Infinity);
    this.nanos = Float64Array.of(-1, ...nanos, 1);
    this.perSecond = this.size / (seconds[this.size] - seconds[0] + (nanos[this.size] - nanos[0]) / 1e9);
  }

  /** The edges as granules, if each is the start of one. */
  granules(): Float64Array | undefined {
    const granules = this.seconds.subarray(1, -1).map((second) => second / GRANULE);
    return granules.every((granule, edge) => Number.isInteger(granule) && this.nanosAt(edge) === 0)
      ? granules
      : undefined;
  }

  secondsAt(edge: number): number {
    return this.seconds[edge + 1];
  }

  nanosAt(edge: number): number {
    return this.nanos[edge + 1];
  }

  /**
   * Places the rows that are in any bucket; `first` may be -1, and `last` may be `size`.
   * An interval leaves out its end, and a point is where it starts.
   */
  locate(rows: Rows): Placed[] {
    const { count, start, end } = rows;
    const placed: Placed[] = [];
    for (let from = 0, to; from < count; from = to) {
      const first = this.bucketOf(start.seconds[from], start.nanos ? start.nanos[from] : 0);
      const last = Math.max(first, this.bucketOf(end.seconds[from], (end.nanos ? end.nanos[from] : 0) - 1));
      to = this.pastAlike(rows, from + 1, first, last);
      if (first < this.size && last >= 0) placed.push({ from, to, first, last });
    }
    return placed;
  }

  /** The next row whose seconds alone do not show that it starts in `first` and ends in `last`. */
  private pastAlike({ count, start, end }: Rows, from: number, first: number, last: number): number {
    const starts = start.seconds;
    const ends = end.seconds;
    const earliestStart = this.secondsAt(first) + (this.nanosAt(first) > 0 ? 1 : 0);
    const latestStart = this.secondsAt(first + 1) - 1;
    const earliestEnd = first === last ? -Infinity : this.secondsAt(last) + 1;
    const latestEnd = this.secondsAt(last + 1) - (end.nanos ? 1 : 0);
    let row = from;
    while (
      row < count &&
      ends[row] <= latestEnd &&
      ends[row] >= earliestEnd &&
      starts[row] <= latestStart &&
      starts[row] >= earliestStart
    ) {
      row++;
    }
    return row;
  }

  /** Buckets are of nearly one length, so a guess from the average is at most a few steps out. */
  private bucketOf(second: number, nano: number): number {
    const { seconds, nanos, size } = this;
    const guess = (second - seconds[1] + (nano - nanos[1]) * 1e-9) * this.perSecond;
    let item = guess >= size ? size + 1 : guess >= 0 ? (guess | 0) + 1 : 0;
    while (second < seconds[item] || (second === seconds[item] && nano < nanos[item])) item--;
    while (second > seconds[item + 1] || (second === seconds[item + 1] && nano >= nanos[item + 1])) item++;
    return item - 1;
  }
}
