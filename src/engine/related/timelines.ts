/** The keyed join in time: spans are partitioned by key and sorted by start, and each probe searches one partition. */
import type { Times } from '../../graph/columns/times.js';
import { widened } from '../../graph/columns/vectors.js';
import { gatherNumbers } from '../../graph/runs/buffer-columns.js';
import { sequence, sortByNumber, type Steps } from '../../graph/runs/sorting.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';

/** The spans whose start and end are between two bounds, both included. Each bound is seconds and then nanoseconds. */
export type Bounds = Float64Array;
/** Where each bound is in `Bounds`. */
export const [START_LOW, START_HIGH, END_LOW, END_HIGH] = [0, 2, 4, 6];

/** The least and the greatest end are kept for each 16 spans, each 256, and so on. */
const FANOUT = 16;

interface Level {
  readonly least: Float64Array;
  readonly most: Float64Array;
}

/** Spans with keys, in the order that they were added. A span's number is its place in that order. */
export class SpanList {
  length = 0;
  keys: Int32Array = new Int32Array(0);
  readonly start: { seconds: Float64Array; nanos: Float64Array | undefined } = {
    seconds: new Float64Array(0),
    nanos: undefined,
  };
  readonly end = { ...this.start };

  /** Adds some rows. One whose key is negative, or that has no place in time, is kept but never found. */
  add(spans: Record<'start' | 'end', Times>, rows: Int32Array, keys: Int32Array): void {
    const [from, size] = [this.length, (this.length += rows.length)];
    (this.keys = widened(this.keys, size)).set(keys, from);
    for (const side of ['start', 'end'] as const) {
      const [own, { seconds, nanos }] = [this[side], spans[side]];
      (own.seconds = widened(own.seconds, size)).set(gatherNumbers(seconds, rows), from);
      if (nanos || own.nanos) own.nanos = widened(own.nanos ?? new Float64Array(0), size);
      if (nanos) own.nanos!.set(gatherNumbers(nanos, rows), from);
    }
  }

  /** The numbers of the spans, in order of start. */
  *byStart(): Steps<Int32Array> {
    const order = sequence(this.length);
    const { seconds, nanos } = this.start;
    if (nanos) yield* sortByNumber(order, nanos);
    if (nanos || !isAscending(seconds, this.length)) yield* sortByNumber(order, seconds);
    return order;
  }
}

function isAscending(numbers: Float64Array, length: number): boolean {
  for (let i = 1; i < length; i++) if (numbers[i] < numbers[i - 1]) return false;
  return true;
}

/** For each key, its spans in order of start. */
export class Timelines {
  /** Key `k` has the places from `offsets[k]` up to `offsets[k + 1]`. */
  private readonly offsets: Int32Array;
  /** The number of the span in each place. */
  private readonly numbers: Int32Array;
  private readonly start: Times;
  private readonly end: Times;
  /** The greatest end, in seconds, of the key's spans up to each place. */
  private readonly reach: Float64Array;
  private readonly levels: Level[] = [];

  constructor(list: SpanList, byStart: Int32Array) {
    const { keys, length } = list;
    const { seconds: starts } = list.start;
    let size = 0;
    for (let i = 0; i < length; i++) {
      if (starts[i] === Infinity) keys[i] = -1;
      if (keys[i] >= size) size = keys[i] + 1;
    }
    const offsets = (this.offsets = new Int32Array(size + 2));
    for (let i = 0; i < length; i++) if (keys[i] >= 0) offsets[keys[i] + 2]++;
    for (let key = 2; key < offsets.length; key++) offsets[key] += offsets[key - 1];
    const numbers = (this.numbers = new Int32Array(offsets[size + 1]));
    for (let i = 0; i < length; i++)
      if (keys[byStart[i]] >= 0) numbers[offsets[keys[byStart[i]] + 1]++] = byStart[i];
    [this.start, this.end] = [list.start, list.end].map(({ seconds, nanos }) => ({
      seconds: gatherNumbers(seconds, numbers),
      nanos: nanos && gatherNumbers(nanos, numbers),
    }));
    const reach = (this.reach = this.end.seconds.slice());
    for (let key = 0; key < size; key++)
      for (let at = offsets[key] + 1; at < offsets[key + 1]; at++)
        if (reach[at] < reach[at - 1]) reach[at] = reach[at - 1];
  }

  /** Of a key's spans within some bounds, the number of the last to start that `accepts` takes, or else -1. */
  findLast(key: number, bounds: Bounds, accepts?: (number: number) => boolean): number {
    const { offsets, start, end, reach, numbers } = this;
    if (key < 0 || key + 2 >= offsets.length) return -1;
    const [first, leastEnd, mostEnd] = [offsets[key], bounds[END_LOW], bounds[END_HIGH]];
    // No span starts after it ends.
    const latest = mostEnd < bounds[START_HIGH] ? END_HIGH : START_HIGH;
    let high = offsets[key + 1];
    for (let low = first; low < high;) {
      const middle = (low + high) >> 1;
      if (compare(start, middle, bounds, latest) <= 0) low = middle + 1;
      else high = middle;
    }
    for (let at = high - 1; at >= first && reach[at] >= leastEnd; at--) {
      if (compare(start, at, bounds, START_LOW) < 0) break;
      if (compare(end, at, bounds, END_LOW) >= 0 && compare(end, at, bounds, END_HIGH) <= 0) {
        if (!accepts || accepts(numbers[at])) return numbers[at];
      } else if (high - at > FANOUT) at = this.skip(at, leastEnd, mostEnd);
    }
    return -1;
  }

  /** The number of a key's span that holds an instant or else is nearest to it, or -1. Its spans must not intersect. */
  nearest(key: number, second: number, nano: number): number {
    const { offsets, start, end, numbers } = this;
    if (key + 2 >= offsets.length || offsets[key] === offsets[key + 1]) return -1;
    let next = offsets[key + 1];
    for (let low = offsets[key]; low < next;) {
      const middle = (low + next) >> 1;
      const from = start.seconds[middle];
      if (from < second || (from === second && (start.nanos ? start.nanos[middle] : 0) <= nano))
        low = middle + 1;
      else next = middle;
    }
    if (next === offsets[key]) return numbers[next];
    if (next === offsets[key + 1]) return numbers[next - 1];
    const seconds = 2 * second - end.seconds[next - 1] - start.seconds[next];
    const nanos = 2 * nano - (end.nanos ? end.nanos[next - 1] : 0) - (start.nanos ? start.nanos[next] : 0);
    return numbers[seconds * NANOS_PER_SECOND + nanos <= 0 ? next - 1 : next];
  }

  /** Goes back from a place over the largest whole block before it in which no span ends between two times. */
  private skip(place: number, leastEnd: number, mostEnd: number): number {
    let skipped = 0;
    for (let level = 1, size = FANOUT; place >= size && place % size === 0; level++, size *= FANOUT) {
      const { least, most } = this.levelOf(level);
      const block = place / size - 1;
      if (most[block] >= leastEnd && least[block] <= mostEnd) break;
      skipped = size;
    }
    return skipped === 0 ? place : this.skip(place - skipped, leastEnd, mostEnd);
  }

  private levelOf(level: number): Level {
    if (level === 0) return { least: this.end.seconds, most: this.end.seconds };
    return (this.levels[level] ??= summarise(this.levelOf(level - 1)));
  }
}

function summarise(below: Level): Level {
  const length = Math.floor(below.least.length / FANOUT);
  const [least, most] = [new Float64Array(length).fill(Infinity), new Float64Array(length).fill(-Infinity)];
  for (let i = 0; i < length * FANOUT; i++) {
    const block = (i / FANOUT) | 0;
    if (below.least[i] < least[block]) least[block] = below.least[i];
    if (below.most[i] > most[block]) most[block] = below.most[i];
  }
  return { least, most };
}

/** The sign of one of some times, less a bound. */
function compare({ seconds, nanos }: Times, at: number, bounds: Bounds, bound: number): number {
  const second = seconds[at];
  if (second !== bounds[bound]) return second < bounds[bound] ? -1 : 1;
  return (nanos ? nanos[at] : 0) - bounds[bound + 1];
}
