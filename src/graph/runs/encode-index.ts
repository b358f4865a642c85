/** Sorts one column of a run into the entries of its index, and cuts those into leaves. */
import type { Property, Slot } from '../../model/types.js';
import { ABSENT } from '../../order-keys/range.js';
import { type Column, NumberColumn } from '../columns/column.js';
import { scaled } from '../columns/span-columns.js';
import { instantAt, type Times } from '../columns/times.js';
import { clip, PART } from '../format/keys.js';
import { orderKeys } from '../format/value-keys.js';
import { gatherNumbers } from './buffer-columns.js';
import { Directory, keyOfNumber, Leaf, type NumberKeys } from './leaves.js';
import { sequence, sortByKey, sortByNumber, type Steps } from './sorting.js';

/** Yields each part, as its name and its bytes, and yields nothing between the steps of other long work. */
export type EncodedParts = Generator<readonly [name: string, bytes: Buffer] | void, void, void>;

/** The entries of an index, in the order of their rows. */
export interface Entries {
  /** What each entry sorts by: a number, where Infinity is no value, or the place of its key in `keys`. */
  readonly numbers: Float64Array;
  readonly keys: NumberKeys | readonly string[];
  /** The row of each entry. Without this, each row has one entry. */
  readonly rows?: Int32Array;
}

const KEYS_PER_STEP = 2 ** 14;

/** The different keys among some, in order, and the place among those of each given key. */
export function* rankKeys(given: readonly string[]): Steps<{ numbers: Float64Array; keys: string[] }> {
  const order = sequence(given.length);
  yield* sortByKey(order, given);
  const [numbers, keys] = [new Float64Array(given.length), [] as string[]];
  for (let from = 0; from < order.length; from += KEYS_PER_STEP) {
    rankSome(order.subarray(from, from + KEYS_PER_STEP), given, numbers, keys);
    yield;
  }
  return { numbers, keys };
}

function rankSome(order: Int32Array, given: readonly string[], ranks: Float64Array, keys: string[]): void {
  for (let i = 0; i < order.length; i++) {
    const key = given[order[i]];
    if (keys.length === 0 || key !== keys[keys.length - 1]) keys.push(key);
    ranks[order[i]] = keys.length - 1;
  }
}

function entriesOfNumbers({ units, scale, isFull }: NumberColumn, isTime: boolean): Entries {
  return {
    numbers: isFull ? units : units.map((each) => (each === each ? each : Infinity)),
    keys: { scale, isTime },
  };
}

export function* entriesOfTimes(times: Times): Steps<Entries> {
  const column = scaled(times);
  if (column) return entriesOfNumbers(column, true);
  return yield* rankKeys(Array.from(times.seconds, (_, row) => instantAt(times, row)));
}

export function* entriesOfColumn(column: Column, property: Property): Steps<Entries> {
  if (column instanceof NumberColumn) return entriesOfNumbers(column, property.datatype.family !== 'number');
  const { codes, codebook } = column;
  // The keys of code `c` are those from `starts[c]` up to `starts[c + 1]`.
  const [given, starts] = [[ABSENT], [0, 1]];
  for (let code = 1; code < codebook.values.length; code++) {
    const value = codebook.values[code]!;
    if (!property.many) given.push(clip(property.datatype.key(value)));
    else
      for (const key of new Set(orderKeys(property, JSON.parse(String(value)) as Slot).map(clip)))
        given.push(key);
    starts.push(given.length);
    if (property.many || code % KEYS_PER_STEP === 0) yield;
  }
  const { numbers: ranks, keys } = yield* rankKeys(given);
  if (!property.many) return { numbers: gatherNumbers(ranks, codes), keys };
  const count = codes.reduce((sum, code) => sum + starts[code + 1] - starts[code], 0);
  const [numbers, rows] = [new Float64Array(count), new Int32Array(count)];
  for (let row = 0, at = 0; row < codes.length; row++) {
    const own = ranks.subarray(starts[codes[row]], starts[codes[row] + 1]);
    numbers.set(own, at);
    rows.fill(row, at, (at += own.length));
  }
  return { numbers, keys, rows };
}

/** The leaves of an index, and then its directory. */
export function* encodeIndex(column: number, entries: Entries, leafEntries: number): EncodedParts {
  const { numbers, keys, rows } = entries;
  const order = sequence(numbers.length);
  yield* sortByNumber(order, numbers);
  const [firstKeys, firstRows]: [string[], number[]] = [[], []];
  for (let from = 0; from < order.length; from += leafEntries) {
    const some = order.subarray(from, from + leafEntries);
    const [ownNumbers, ownRows] = [
      gatherNumbers(numbers, some),
      rows ? some.map((entry) => rows[entry]) : some,
    ];
    firstKeys.push('scale' in keys ? keyOfNumber(ownNumbers[0], keys) : keys[ownNumbers[0]]);
    firstRows.push(ownRows[0]);
    yield [PART.leaf(column, from / leafEntries), Leaf.encode(ownNumbers, keys, ownRows)];
  }
  yield [PART.directory(column), Directory.encode(order.length, leafEntries, firstKeys, firstRows)];
}
