/** Partitions spans by key, and sorts each key's spans by start. */
import { sequence, sortByNumber, type Steps } from '../../graph/runs/sorting.js';
import type { SpanBatch } from './span-list.js';
import type { Ticks } from './ticks.js';

/**
 * What is kept of each span, side by side, since a probe reads it all: the ticks of its ends, its reach, and its
 * number. A span's reach is the greatest end of its key's spans up to it.
 */
export const RECORD = { START: 0, END: 1, REACH: 2, NUMBER: 3, WIDTH: 4 };
// V8 compiles a module's own constants into its loops, but looks exported ones up each time.
const { START, END, REACH, NUMBER, WIDTH } = RECORD;
/** Up to this many spans of one key are sorted by insertion. */
const FEW = 64;
const SPANS_PER_STEP = 2 ** 16;

export interface SpanRecords {
  readonly records: Float64Array;
  /** Key `k` has the places from `offsets[k]` up to `offsets[k + 1]`. */
  readonly offsets: Int32Array;
}

export function* recordsOf(batches: readonly SpanBatch[], ticks: Ticks): Steps<SpanRecords> {
  const size = batches.reduce((most, batch) => Math.max(most, dropUnplaced(batch)), -1) + 1;
  const offsets = new Int32Array(size + 1);
  for (const { keys } of batches) countKeys(keys, offsets);
  for (let key = 1; key <= size; key++) offsets[key] += offsets[key - 1];
  const [records, next] = [new Float64Array(offsets[size] * WIDTH), offsets.slice()];
  for (const batch of batches) yield scatter(batch, ticks, next, records);
  for (let key = 0, pauseAt = SPANS_PER_STEP; key < size; key++) {
    const from = offsets[key] * WIDTH;
    const to = offsets[key + 1] * WIDTH;
    if (!setReaches(records, from, to)) {
      // The spans of one run come in order, so only a key that is in several runs needs this.
      if (to - from <= FEW * WIDTH) sortFew(records, from, to);
      else yield* sortMany(records.subarray(from, to));
      setReaches(records, from, to);
    }
    if (offsets[key] < pauseAt) continue;
    pauseAt = offsets[key] + SPANS_PER_STEP;
    yield;
  }
  return { records, offsets };
}

/** Takes the keys from the spans that have no place in time, and returns the greatest key that is left. */
function dropUnplaced({ keys, start: { seconds } }: SpanBatch): number {
  let most = -1;
  for (let i = 0; i < keys.length; i++) {
    if (seconds[i] === Infinity) keys[i] = -1;
    if (keys[i] > most) most = keys[i];
  }
  return most;
}

function countKeys(keys: Int32Array, counts: Int32Array): void {
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) counts[keys[i] + 1]++;
}

function scatter(
  { keys, start, end, first }: SpanBatch,
  ticks: Ticks,
  next: Int32Array,
  records: Float64Array,
): void {
  for (let i = 0; i < keys.length; i++) {
    if (keys[i] < 0) continue;
    const at = next[keys[i]]++ * WIDTH;
    records[at + START] = ticks.at(start.seconds[i], start.nanos ? start.nanos[i] : 0, 0);
    records[at + END] = ticks.at(end.seconds[i], end.nanos ? end.nanos[i] : 0, 0);
    records[at + NUMBER] = first + i;
  }
}

/** False if the spans are not in order. */
function setReaches(records: Float64Array, from: number, to: number): boolean {
  for (let at = from, reach = -Infinity; at < to; at += WIDTH) {
    if (at > from && records[at + START] < records[at - WIDTH + START]) return false;
    records[at + REACH] = reach = Math.max(reach, records[at + END]);
  }
  return true;
}

function sortFew(records: Float64Array, from: number, to: number): void {
  for (let next = from + WIDTH; next < to; next += WIDTH) {
    for (let at = next; at > from && records[at + START] < records[at - WIDTH + START]; at -= WIDTH) {
      for (let field = at; field < at + WIDTH; field++) {
        const held = records[field];
        records[field] = records[field - WIDTH];
        records[field - WIDTH] = held;
      }
    }
  }
}

function* sortMany(records: Float64Array): Steps {
  const [given, order] = [records.slice(), sequence(records.length / WIDTH)];
  const starts = new Float64Array(order.length);
  for (let i = 0; i < order.length; i++) starts[i] = given[i * WIDTH + START];
  yield* sortByNumber(order, starts);
  for (let i = 0; i < order.length; i++)
    for (let field = 0; field < WIDTH; field++) records[i * WIDTH + field] = given[order[i] * WIDTH + field];
}
