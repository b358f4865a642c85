/** The keyed join in time: spans are partitioned by key and sorted by start, and each probe searches one partition. */
import type { Times } from '../../graph/columns/times.js';
import { isUnbroken, widened } from '../../graph/columns/vectors.js';
import { gatherNumbers } from '../../graph/runs/buffer-columns.js';
import { sequence, sortByNumber, type Steps } from '../../graph/runs/sorting.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';

/** The spans whose start and end are between two bounds, both included. Each bound is seconds and then nanoseconds. */
export type Bounds = Float64Array;
/** Where each bound is in `Bounds`. */
export const [START_LOW, START_HIGH, END_LOW, END_HIGH] = [0, 2, 4, 6];

/** The least and the greatest end are kept for each 16 spans, each 256, and so on. */
const FANOUT = 16;
/** A search tries this many neighbouring places before it halves what is left. */
const NEAR_STEPS = 4;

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
      const some = isUnbroken(rows)
        ? seconds.subarray(rows[0], rows[0] + rows.length)
        : gatherNumbers(seconds, rows);
      (own.seconds = widened(own.seconds, size)).set(some, from);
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

/** What is kept of each span, side by side, since a probe reads it all: its ends in seconds, its reach, and its number. */
const [START, END, REACH, NUMBER, WIDTH] = [0, 1, 2, 3, 4];

/** For each key, its spans in order of start. A span's reach is the greatest end of the key's spans up to it. */
export class Timelines {
  /** Key `k` has the places from `offsets[k]` up to `offsets[k + 1]`. */
  private readonly offsets: Int32Array;
  /** Where each key's last search ended. Probes mostly come in time order, so the next ends near there. */
  private readonly fingers: Int32Array;
  private readonly records: Float64Array;
  /** By the spans' numbers. */
  private readonly nanos: readonly (Float64Array | undefined)[];
  private readonly levels: Level[] = [];

  constructor({ keys, length, start, end }: SpanList, byStart: Int32Array) {
    let size = 0;
    for (let i = 0; i < length; i++) {
      if (start.seconds[i] === Infinity) keys[i] = -1;
      if (keys[i] >= size) size = keys[i] + 1;
    }
    const offsets = (this.offsets = new Int32Array(size + 1));
    for (let i = 0; i < length; i++) if (keys[i] >= 0) offsets[keys[i] + 1]++;
    for (let key = 1; key <= size; key++) offsets[key] += offsets[key - 1];
    const records = (this.records = new Float64Array(offsets[size] * WIDTH));
    const [next, reaches] = [offsets.slice(), new Float64Array(size).fill(-Infinity)];
    for (let i = 0; i < length; i++) {
      const number = byStart[i];
      const key = keys[number];
      if (key < 0) continue;
      const at = next[key]++ * WIDTH;
      records[at + START] = start.seconds[number];
      records[at + END] = end.seconds[number];
      records[at + REACH] = reaches[key] = Math.max(reaches[key], end.seconds[number]);
      records[at + NUMBER] = number;
    }
    [this.fingers, this.nanos] = [offsets.slice(), [start.nanos, end.nanos]];
  }

  /** Of a key's spans within some bounds, the number of the last to start that `accepts` takes, or else -1. */
  findLast(key: number, bounds: Bounds, accepts?: (number: number) => boolean): number {
    const { offsets, records } = this;
    if (key < 0 || key + 1 >= offsets.length) return -1;
    const first = offsets[key];
    const leastEnd = bounds[END_LOW];
    const mostEnd = bounds[END_HIGH];
    // No span starts after it ends.
    const latest = mostEnd < bounds[START_HIGH] ? END_HIGH : START_HIGH;
    const high = this.placeAfter(key, bounds[latest], bounds[latest + 1]);
    for (let at = high - 1; at >= first && records[at * WIDTH + REACH] >= leastEnd; at--) {
      if (this.compare(at, START, bounds[START_LOW], bounds[START_LOW + 1]) < 0) break;
      if (
        this.compare(at, END, leastEnd, bounds[END_LOW + 1]) >= 0 &&
        this.compare(at, END, mostEnd, bounds[END_HIGH + 1]) <= 0
      ) {
        if (!accepts || accepts(this.numberAt(at))) return this.numberAt(at);
      } else if (high - at > FANOUT) at = this.skip(at, leastEnd, mostEnd);
    }
    return -1;
  }

  /** The number of a key's span that holds an instant or else is nearest to it, or -1. Its spans must not intersect. */
  nearest(key: number, second: number, nano: number): number {
    const { offsets, records } = this;
    if (key + 1 >= offsets.length || offsets[key] === offsets[key + 1]) return -1;
    const next = this.placeAfter(key, second, nano);
    if (next === offsets[key]) return this.numberAt(next);
    if (next === offsets[key + 1]) return this.numberAt(next - 1);
    const seconds = 2 * second - records[(next - 1) * WIDTH + END] - records[next * WIDTH + START];
    const nanos = 2 * nano - this.nanoAt(next - 1, END) - this.nanoAt(next, START);
    return this.numberAt(seconds * NANOS_PER_SECOND + nanos <= 0 ? next - 1 : next);
  }

  /** The place of a key's first span that starts after an instant. */
  private placeAfter(key: number, second: number, nano: number): number {
    const finger = this.fingers[key];
    let low = this.offsets[key];
    let high = this.offsets[key + 1];
    for (
      let step = 0, at = finger;
      low < high;
      at = ++step < NEAR_STEPS ? (at < low ? low : high - 1) : (low + high) >> 1
    ) {
      if (at === high) at--;
      if (this.compare(at, START, second, nano) <= 0) low = at + 1;
      else high = at;
    }
    return (this.fingers[key] = low);
  }

  private numberAt(place: number): number {
    return this.records[place * WIDTH + NUMBER] | 0;
  }

  private nanoAt(place: number, side: number): number {
    const nanos = this.nanos[side];
    return nanos ? nanos[this.numberAt(place)] : 0;
  }

  /** The sign of one end of a span, less an instant. */
  private compare(place: number, side: number, second: number, nano: number): number {
    const own = this.records[place * WIDTH + side];
    if (own !== second) return own < second ? -1 : 1;
    return this.nanoAt(place, side) - nano;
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
    if (level > 0) return (this.levels[level] ??= summarise(this.levelOf(level - 1)));
    const ends = new Float64Array(this.records.length / WIDTH);
    for (let place = 0; place < ends.length; place++) ends[place] = this.records[place * WIDTH + END];
    return { least: ends, most: ends };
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
