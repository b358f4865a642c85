import { type Times, timesOf } from '../../graph/columns/times.js';
import { rank } from '../../order-keys/rank.js';
import type { Instant } from '../../time/instant.js';

/** The rows of a batch from `from` up to `to` are all in the buckets from `first` to `last`, and in no others. */
export interface Run {
  readonly from: number;
  readonly to: number;
  readonly first: number;
  readonly last: number;
}

/** When each of a segment's rows starts and ends, as far as buckets are concerned. */
export interface Spans {
  readonly start: Times;
  readonly end: Times;
  /** Set if they are points, in order. */
  readonly areSortedPoints?: boolean;
}

/** The edges of a row of buckets, as numbers. Before the first edge is bucket -1, and from the last is bucket `size`. */
export class Grid {
  /** How many buckets there are. */
  readonly size: number;
  /** Bucket `b` starts at item `b + 1`. Before the first edge and after the last stands an infinite one. */
  private readonly seconds: Float64Array;
  private readonly nanos: Float64Array;
  private readonly perSecond: number;

  /** The first edge may be the distant past. */
  constructor(edges: readonly Instant[]) {
    const { seconds, nanos = new Float64Array(edges.length) } = timesOf(edges);
    this.size = edges.length - 1;
    this.seconds = Float64Array.of(-Infinity, ...seconds, Infinity);
    this.nanos = Float64Array.of(-1, ...nanos, 1);
    const first = seconds[0] === -Infinity ? 1 : 0;
    const length = seconds[this.size] - seconds[first] + (nanos[this.size] - nanos[first]) / 1e9;
    this.perSecond = (this.size - first) / length;
  }

  secondsAt(edge: number): number {
    return this.seconds[edge + 1];
  }

  nanosAt(edge: number): number {
    return this.nanos[edge + 1];
  }

  /**
   * Places the rows that are in any bucket; `first` may be -1, and `last` may be `size`. An interval leaves out its end,
   * and a point is where it starts. Neighbours in time mostly share their buckets, so there are far fewer runs than rows.
   */
  locate(spans: Spans, rows: Int32Array): Run[] {
    const { start, end } = spans;
    const runs: Run[] = [];
    for (let from = 0, to; from < rows.length; from = to) {
      const row = rows[from];
      const first = this.bucketOf(start.seconds[row], start.nanos ? start.nanos[row] : 0);
      const last = Math.max(first, this.bucketOf(end.seconds[row], (end.nanos ? end.nanos[row] : 0) - 1));
      to = spans.areSortedPoints
        ? this.pastBucket(start, rows, from + 1, first)
        : this.pastAlike(spans, rows, from + 1, first, last);
      if (first < this.size && last >= 0) runs.push({ from, to, first, last });
    }
    return runs;
  }

  /** Buckets are mostly of nearly one length, so a guess from the average is tried before a search. */
  bucketOf(second: number, nano: number): number {
    const { seconds, nanos, size } = this;
    const guess = size + (second - seconds[size + 1] + (nano - nanos[size + 1]) * 1e-9) * this.perSecond;
    let item = guess >= size ? size + 1 : guess >= 0 ? (guess | 0) + 1 : 0;
    for (let low = 0, high = size + 1; ; item = (low + high) >> 1) {
      if (second < seconds[item] || (second === seconds[item] && nano < nanos[item])) high = item - 1;
      else if (second > seconds[item + 1] || (second === seconds[item + 1] && nano >= nanos[item + 1]))
        low = item + 1;
      else return item - 1;
    }
  }

  /** Of points in order, the next whose seconds alone do not show that it is in a bucket. */
  private pastBucket({ seconds }: Times, rows: Int32Array, from: number, bucket: number): number {
    const next = this.secondsAt(bucket + 1);
    if (from === rows.length || seconds[rows[from]] >= next) return from;
    return rank(rows, (row) => seconds[row] < next);
  }

  /** The next row whose seconds alone do not show that it starts in `first` and ends in `last`. */
  private pastAlike(
    { start, end }: Spans,
    rows: Int32Array,
    from: number,
    first: number,
    last: number,
  ): number {
    const starts = start.seconds;
    const ends = end.seconds;
    const earliestStart = this.secondsAt(first) + (this.nanosAt(first) > 0 ? 1 : 0);
    const latestStart = this.secondsAt(first + 1) - 1;
    const earliestEnd = first === last ? -Infinity : this.secondsAt(last) + 1;
    const latestEnd = this.secondsAt(last + 1) - (end.nanos ? 1 : 0);
    let i = from;
    for (; i < rows.length; i++) {
      const row = rows[i];
      if (!(
        ends[row] <= latestEnd &&
        ends[row] >= earliestEnd &&
        starts[row] <= latestStart &&
        starts[row] >= earliestStart
      ))
        break;
    }
    return i;
  }
}
