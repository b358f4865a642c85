import { type Rows, timesOf } from '../../graph/summaries/rows.js';
import type { Instant } from '../../time/instant.js';

/** The edges of a row of buckets, as numbers. Before the first edge is bucket -1, and from the last is bucket `size`. */
export class Grid {
  /** How many buckets there are. */
  readonly size: number;
  /** Bucket `b` starts at item `b + 1`. Before the first edge and after the last stands an infinite one. */
  private readonly seconds: Float64Array;
  private readonly nanos: Float64Array;
  private readonly perSecond: number;
  /** For each row of the batch that was last located, the first and the last bucket that its span is in. */
  first = new Int32Array(0);
  last = new Int32Array(0);

  constructor(readonly edges: readonly Instant[]) {
    const { seconds, nanos = new Float64Array(edges.length) } = timesOf(edges);
    this.size = edges.length - 1;
    this.seconds = Float64Array.of(-Infinity, ...seconds, Infinity);
    this.nanos = Float64Array.of(-1, ...nanos, 1);
    this.perSecond = this.size / (seconds[this.size] - seconds[0] + (nanos[this.size] - nanos[0]) / 1e9);
  }

  secondsAt(edge: number): number {
    return this.seconds[edge + 1];
  }

  nanosAt(edge: number): number {
    return this.nanos[edge + 1];
  }

  /** Sets `first` and `last`. An interval leaves out its end, and a point is where it starts. */
  locate({ count, start, end }: Rows): void {
    if (this.first.length < count) [this.first, this.last] = [new Int32Array(count), new Int32Array(count)];
    const { first, last } = this;
    for (let row = 0; row < count; row++) {
      first[row] = this.bucketOf(start.seconds[row], start.nanos ? start.nanos[row] : 0);
      last[row] =
        end === start
          ? first[row]
          : Math.max(first[row], this.bucketOf(end.seconds[row], (end.nanos ? end.nanos[row] : 0) - 1));
    }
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
