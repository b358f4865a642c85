/**
 * The loops that filters come down to. Each takes a selection vector, which is some rows' numbers in ascending order,
 * writes those that pass into `kept`, and returns how many did. They keep to one array type each, and add a row's
 * verdict to the count where they could branch on it: a filter's outcome is just what a processor cannot predict.
 * The busiest take four rows a turn and call nothing, since V8 checks its arrays again after either. Their `| 0` saves
 * a check for overflow.
 */

export function keepBetween(
  rows: Int32Array,
  kept: Int32Array,
  units: Float64Array,
  low: number,
  high: number,
): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const value = units[row];
    kept[count] = row;
    count += +(value >= low) & +(value < high);
  }
  return count;
}

/** The same for all the rows from `from` up to `to`, with no vector to read. */
export function keepBetweenAll(
  from: number,
  to: number,
  kept: Int32Array,
  units: Float64Array,
  low: number,
  high: number,
): number {
  let count = 0;
  let row = from | 0;
  for (; row + 4 <= to; row = (row + 4) | 0) {
    const a = units[row];
    const b = units[(row + 1) | 0];
    const c = units[(row + 2) | 0];
    const d = units[(row + 3) | 0];
    kept[count] = row;
    count = (count + (+(a >= low) & +(a < high))) | 0;
    kept[count] = row + 1;
    count = (count + (+(b >= low) & +(b < high))) | 0;
    kept[count] = row + 2;
    count = (count + (+(c >= low) & +(c < high))) | 0;
    kept[count] = row + 3;
    count = (count + (+(d >= low) & +(d < high))) | 0;
  }
  for (; row < to; row++) if (units[row] >= low && units[row] < high) kept[count++] = row;
  return count;
}

/** `edges` are the lows and highs of some ranges, in order. */
export function keepInRanges(
  rows: Int32Array,
  kept: Int32Array,
  units: Float64Array,
  edges: Float64Array,
  keepAbsent: boolean,
): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = units[rows[i]];
    let passed = 0;
    for (let high = edges.length; passed < high;) {
      const middle = (passed + high) >> 1;
      if (edges[middle] <= value) passed = middle + 1;
      else high = middle;
    }
    kept[count] = rows[i];
    count += value !== value ? +keepAbsent : passed & 1;
  }
  return count;
}

/** What is known of a code, as two bits: whether it has been decided, and whether it fails. */
const [DECIDED, FAILS] = [2, 1];

export const verdictOf = (passes: boolean): number => (passes ? DECIDED : DECIDED | FAILS);

/** Keeps those of all the rows from `from` up to `to` that have one code. */
export function keepEqualAll(
  from: number,
  to: number,
  kept: Int32Array,
  codes: Int32Array,
  code: number,
): number {
  let count = 0;
  let row = from | 0;
  for (; row + 4 <= to; row = (row + 4) | 0) {
    kept[count] = row;
    count = (count + +(codes[row] === code)) | 0;
    kept[count] = row + 1;
    count = (count + +(codes[(row + 1) | 0] === code)) | 0;
    kept[count] = row + 2;
    count = (count + +(codes[(row + 2) | 0] === code)) | 0;
    kept[count] = row + 3;
    count = (count + +(codes[(row + 3) | 0] === code)) | 0;
  }
  for (; row < to; row++) if (codes[row] === code) kept[count++] = row;
  return count;
}

/** A filter is put to each distinct value once, when a row first has it. `verdicts` starts as zeros. */
export function keepByCode(
  rows: Int32Array,
  kept: Int32Array,
  codes: Int32Array,
  verdicts: Uint8Array,
  passes: (code: number) => boolean,
): number {
  let count = 0;
  let all = DECIDED;
  let i = 0;
  for (; i + 3 < rows.length; i += 4) {
    const a = verdicts[codes[rows[i]]];
    const b = verdicts[codes[rows[i + 1]]];
    const c = verdicts[codes[rows[i + 2]]];
    const d = verdicts[codes[rows[i + 3]]];
    all &= a & b & c & d;
    kept[count] = rows[i];
    count += ~a & 1;
    kept[count] = rows[i + 1];
    count += ~b & 1;
    kept[count] = rows[i + 2];
    count += ~c & 1;
    kept[count] = rows[i + 3];
    count += ~d & 1;
  }
  const sure = all ? count : 0;
  for (; i < rows.length; i++) kept[count++] = rows[i];
  return keepDeciding(kept, sure, count, codes, verdicts, passes);
}

/** Filters a part of a vector in place, and gives its new end. */
function keepDeciding(
  rows: Int32Array,
  from: number,
  to: number,
  codes: Int32Array,
  verdicts: Uint8Array,
  passes: (code: number) => boolean,
): number {
  let count = from;
  for (let i = from; i < to; i++) {
    const code = codes[rows[i]];
    rows[count] = rows[i];
    count += ~(verdicts[code] ||= verdictOf(passes(code))) & FAILS;
  }
  return count;
}

/** Keeps the rows whose values' signatures have some bits, or are not known. */
export function keepSigned(
  rows: Int32Array,
  kept: Int32Array,
  codes: Int32Array,
  signatures: Int32Array,
  needs: number,
): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const bits = signatures[codes[rows[i]]];
    kept[count] = rows[i];
    count += +((bits & needs) === needs) | +(bits === 0);
  }
  return count;
}

export function keepWhere(rows: Int32Array, kept: Int32Array, passes: (row: number) => boolean): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (passes(rows[i])) kept[count++] = rows[i];
  return count;
}

/** The rows that are in either vector. */
export function unite(a: Int32Array, b: Int32Array, kept: Int32Array): number {
  let count = 0;
  let i = 0;
  let j = 0;
  while (i < a.length && j < b.length) {
    const row = Math.min(a[i], b[j]);
    kept[count++] = row;
    i += +(a[i] === row);
    j += +(b[j] === row);
  }
  while (i < a.length) kept[count++] = a[i++];
  while (j < b.length) kept[count++] = b[j++];
  return count;
}

export function mark(rows: Int32Array, marks: Uint8Array): void {
  for (let i = 0; i < rows.length; i++) marks[rows[i]] = 1;
}

/** Keeps the rows that are marked or, with `flip` as 1, those that are not. It leaves none marked. */
export function keepMarked(rows: Int32Array, kept: Int32Array, marks: Uint8Array, flip: number): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    kept[count] = row;
    count += marks[row] ^ flip;
    marks[row] = 0;
  }
  return count;
}

/** Writes `table[codes[row]]` for each row. The result is negative if any of those is. */
export function translate(table: Int32Array, codes: Int32Array, rows: Int32Array, found: Int32Array): number {
  let signs = 0;
  let i = 0;
  for (; i + 3 < rows.length; i += 4) {
    const a = table[codes[rows[i]]];
    const b = table[codes[rows[i + 1]]];
    const c = table[codes[rows[i + 2]]];
    const d = table[codes[rows[i + 3]]];
    found[i] = a;
    found[i + 1] = b;
    found[i + 2] = c;
    found[i + 3] = d;
    signs |= a | b | c | d;
  }
  for (; i < rows.length; i++) signs |= found[i] = table[codes[rows[i]]];
  return signs;
}
