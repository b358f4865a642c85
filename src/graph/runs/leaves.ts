/**
 * An index holds one predicate's triples: an entry for each value of each row, sorted by the value's order key and
 * then by row. Rows are numbered in time order, so the entries of one value are in time order too.
 *
 *   a leaf         the JSON of `NumberKeys`, and numbers: the values, with Infinity for no value
 *                  or the JSON `null`, numbers that are places among the keys, and texts: the keys
 *                  and then numbers: the rows
 *   a directory    the JSON of the counts of entries in the index and in each leaf but the last,
 *                  texts: each leaf's first key, and numbers: each leaf's first row
 */
import { ABSENT, compareKeys } from '../../order-keys/range.js';
import { numberKey } from '../../values/decimal.js';
import { formatUnits, instantFromUnits } from '../columns/quantities.js';
import { type Numbers, type PartReader, PartWriter, type Texts } from './packing.js';
import { CachedPart } from './part-cache.js';

/** Says how an index's numbers stand for order keys. Each is a value, or seconds since 1970, times `10^scale`. */
export interface NumberKeys {
  readonly scale: number;
  readonly isTime: boolean;
}

export function keyOfNumber(units: number, { scale, isTime }: NumberKeys): string {
  if (units === Infinity) return ABSENT;
  return isTime ? instantFromUnits(units, scale) : numberKey(scale === 0 ? units : formatUnits(units, scale));
}

export class Leaf extends CachedPart {
  readonly rows: Numbers;
  readonly numberKeys: NumberKeys | null;
  readonly numbers: Numbers;
  private readonly texts: Texts | undefined;
  private readonly firstPlace: number;

  constructor(part: PartReader) {
    super(part.size);
    this.numberKeys = part.json<NumberKeys | null>();
    this.numbers = part.numbers();
    this.texts = this.numberKeys ? undefined : part.texts();
    this.firstPlace = this.numbers.at(0);
    this.rows = part.numbers();
  }

  static encode(numbers: Float64Array, keys: NumberKeys | readonly string[], rows: Int32Array): Buffer {
    const writer = new PartWriter().json('scale' in keys ? keys : null).numbers(numbers);
    if (!('scale' in keys)) writer.texts(keys.slice(numbers[0], numbers[numbers.length - 1] + 1));
    return writer.numbers(rows).finish();
  }

  keyAt(entry: number): string {
    const number = this.numbers.at(entry);
    return this.texts ? this.texts.at(number - this.firstPlace) : keyOfNumber(number, this.numberKeys!);
  }

  /** Compares an entry's key with another key. */
  compare(entry: number, key: string): number {
    const { texts } = this;
    return texts
      ? texts.compare(this.numbers.at(entry) - this.firstPlace, key)
      : compareKeys(this.keyAt(entry), key);
  }

  /** How many of its entries come before a key and a row. */
  rank(key: string, row: number): number {
    const { numbers, rows } = this;
    let [low, known, order] = [0, NaN, 0];
    for (let high = rows.length; low < high;) {
      const middle = (low + high) >> 1;
      // Neighbours often have the same value, which then need not be compared again.
      if (known !== (known = numbers.at(middle))) order = this.compare(middle, key);
      if (order < 0 || (order === 0 && rows.at(middle) < row)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export class Directory extends CachedPart {
  /** How many entries the index has. */
  readonly size: number;
  readonly leafEntries: number;
  readonly keys: readonly string[];
  readonly rows: Numbers;

  constructor(part: PartReader) {
    super(2 * part.size);
    [this.size, this.leafEntries] = part.json<[number, number]>();
    const texts = part.texts();
    this.keys = Array.from({ length: texts.length }, (_, leaf) => texts.at(leaf));
    this.rows = part.numbers();
    this.bytes += 32 * texts.length;
  }

  static encode(size: number, leafEntries: number, keys: readonly string[], rows: readonly number[]): Buffer {
    return new PartWriter().json([size, leafEntries]).texts(keys).numbers(rows).finish();
  }

  /** The last leaf whose first entry comes before a key and a row, or -1 if there is none. */
  leafBefore(key: string, row: number): number {
    const { keys, rows } = this;
    let low = 0;
    for (let high = keys.length; low < high;) {
      const middle = (low + high) >> 1;
      if (keys[middle] < key || (keys[middle] === key && rows.at(middle) < row)) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }
}
