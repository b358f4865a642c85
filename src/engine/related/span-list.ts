import type { TimeBound, Times } from '../../graph/columns/times.js';
import { isUnbroken } from '../../graph/columns/vectors.js';
import { gatherNumbers } from '../../graph/runs/buffer-columns.js';
import { rank } from '../../order-keys/rank.js';

/** Some rows' spans and keys. The first has the number `first`. */
export interface SpanBatch extends Spans {
  readonly keys: Int32Array;
  readonly first: number;
}

export type Spans = Readonly<Record<'start' | 'end', Times>>;

/** Spans with keys, in the order that they were added. A span's number is its place in that order. */
export class SpanList {
  readonly batches: SpanBatch[] = [];
  length = 0;

  /** Adds some rows. One whose key is negative, or that has no place in time, gets a number but is never found. */
  add({ start, end }: Spans, rows: Int32Array, keys: Int32Array): void {
    const pick = (numbers: Float64Array): Float64Array =>
      isUnbroken(rows) ? numbers.subarray(rows[0], rows[0] + rows.length) : gatherNumbers(numbers, rows);
    const times = ({ seconds, nanos }: Times): Times => ({
      seconds: pick(seconds),
      nanos: nanos && pick(nanos),
    });
    this.batches.push({ start: times(start), end: times(end), keys: keys.slice(), first: this.length });
    this.length += rows.length;
  }
}

/** One end of the span that has a number, among some batches that are in the order of their numbers. */
export function timeOf(batches: readonly SpanBatch[], number: number, side: keyof Spans): TimeBound {
  const batch = batches[rank(batches, ({ first }) => first <= number) - 1];
  const { seconds, nanos } = batch[side];
  return { second: seconds[number - batch.first], nano: nanos ? nanos[number - batch.first] : 0 };
}

export function sliceOfBatch({ start, end, keys, first }: SpanBatch, from: number, to: number): SpanBatch {
  const times = ({ seconds, nanos }: Times): Times => ({
    seconds: seconds.subarray(from, to),
    nanos: nanos?.subarray(from, to),
  });
  return { start: times(start), end: times(end), keys: keys.subarray(from, to), first: first + from };
}

/** Whether the spans of some batches come in order of start, as those of one run do. */
export function areInOrder(batches: readonly SpanBatch[]): boolean {
  let second = -Infinity;
  let nano = 0;
  for (const {
    start: { seconds, nanos },
  } of batches) {
    for (let i = 0; i < seconds.length; i++) {
      if (seconds[i] < second || (seconds[i] === second && (nanos ? nanos[i] : 0) < nano)) return false;
      second = seconds[i];
      nano = nanos ? nanos[i] : 0;
    }
  }
  return true;
}
