/** Partitions spans by key, and sorts each key's spans by start. */
import { MOST_ROWS } from '../../graph/columns/vectors.js';
import { sequence, sortByNumber, type Steps } from '../../graph/runs/sorting.js';
import { areInOrder, type SpanBatch } from './span-list.js';
import type { Ticks } from './ticks.js';

/**
 * What is kept of each span, side by side, since a probe reads it all: the ticks of its ends, its reach, and its
 * number. A span's reach is the greatest end of its key's spans up to it.
 */
export const RECORD = { START: 0, END: 1, REACH: 2, NUMBER: 3, WIDTH: 4 };
// V8 compiles a module's own constants into its loops, but looks exported ones up each time.
const { START, END, REACH, NUMBER, WIDTH } = RECORD;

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
  if (areInOrder(batches)) for (const batch of batches) yield scatter(batch, ticks, next, records);
  else yield* scatterInOrder(batches, ticks, next, records);
  for (let key = 0; key < size; key++) setReaches(records, offsets[key] * WIDTH, offsets[key + 1] * WIDTH);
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

/** The same for the spans of several runs, which are first sorted by start. */
function* scatterInOrder(
  batches: readonly SpanBatch[],
  ticks: Ticks,
  next: Int32Array,
  records: Float64Array,
): Steps {
  const length = records.length / WIDTH;
  const [starts, ends] = [new Float64Array(length), new Float64Array(length)];
  const [keys, numbers, order] = [new Int32Array(length), new Int32Array(length), sequence(length)];
  let count = 0;
  const add = ({ keys: own, start, end, first }: SpanBatch): void => {
    for (let i = 0; i < own.length; i++) {
      if (own[i] < 0) continue;
      starts[count] = ticks.at(start.seconds[i], start.nanos ? start.nanos[i] : 0, 0);
      ends[count] = ticks.at(end.seconds[i], end.nanos ? end.nanos[i] : 0, 0);
      keys[count] = own[i];
      numbers[count++] = first + i;
    }
  };
  const place = (some: Int32Array): void => {
    for (let i = 0; i < some.length; i++) {
      const at = next[keys[some[i]]]++ * WIDTH;
      records[at + START] = starts[some[i]];
      records[at + END] = ends[some[i]];
      records[at + NUMBER] = numbers[some[i]];
    }
  };
  for (const batch of batches) yield add(batch);
  yield* sortByNumber(order, starts);
  for (let from = 0; from < length; from += MOST_ROWS) yield place(order.subarray(from, from + MOST_ROWS));
}

function setReaches(records: Float64Array, from: number, to: number): void {
  for (let at = from, reach = -Infinity; at < to; at += WIDTH) {
    if (records[at + END] > reach) reach = records[at + END];
    records[at + REACH] = reach;
  }
}
