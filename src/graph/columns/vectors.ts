/** No segment has more rows than this. */
export const MOST_ROWS = 4096;

/** The selection vector of every row. Nothing may write to it. */
export const EVERY_ROW = Int32Array.from({ length: MOST_ROWS }, (_, row) => row);
export const NO_ROWS = EVERY_ROW.subarray(0, 0);

/** Whether a vector has every row from its first to its last, so that a kernel need not read it. */
export const isUnbroken = (rows: Int32Array): boolean => rows[rows.length - 1] - rows[0] === rows.length - 1;

/** Room for one vector at a time, so that a scan does not allocate for each segment. */
export class Scratch {
  private room = NO_ROWS;

  /** Its contents are whatever the last use left. */
  take(length: number): Int32Array {
    if (this.room.length < length) this.room = new Int32Array(length + (length >> 2));
    return this.room.subarray(0, length);
  }
}

/** The same numbers in an array that is at least this long. New ones are `initial`. */
export function widened<T extends Float64Array | Int32Array | Uint8Array>(
  numbers: T,
  length: number,
  initial = 0,
): T {
  if (numbers.length >= length) return numbers;
  const wider = new (numbers.constructor as new (length: number) => T)(Math.max(length, 2 * numbers.length));
  if (initial !== 0) wider.fill(initial, numbers.length);
  wider.set(numbers);
  return wider;
}

/** The part of a selection vector that holds the rows from `from` up to `to`. */
export function rowsBetween(rows: Int32Array, from: number, to: number): Int32Array {
  if (rows.length === 0 || (from <= rows[0] && rows[rows.length - 1] < to)) return rows;
  return rows.subarray(countBelow(rows, from), countBelow(rows, to));
}

/** How many of some sorted numbers are less than a bound. */
export function countBelow(sorted: Int32Array, bound: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The same selection vector, in a form that outlasts the batch that it came in. */
export const lasting = (rows: Int32Array): Int32Array =>
  isUnbroken(rows) ? EVERY_ROW.subarray(rows[0], rows[0] + rows.length) : rows.slice();
