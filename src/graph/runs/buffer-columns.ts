/** Columns that rows are appended to, on their way into a run. */
import type { Property, Slot } from '../../model/types.js';
import { type Instant, nanosOf, secondsOf } from '../../time/instant.js';
import type { Value } from '../../values/datatype.js';
import { CodeColumn, type Column, NumberColumn } from '../columns/column.js';
import { Dictionary, weigh } from '../columns/dictionary.js';
import {
  isMeasurable,
  MOST_UNITS,
  POWERS_OF_TEN,
  quantityOf,
  valueFromUnits,
} from '../columns/quantities.js';
import type { Times } from '../columns/times.js';
import { widened } from '../columns/vectors.js';
import { sequence } from './sorting.js';

export interface BufferColumn {
  /** Roughly what its values take in memory, beyond the few bytes that every row takes. */
  readonly bytes: number;
  /** Sets the value of the next row, and says roughly how many bytes that value has. */
  set(row: number, value: Slot): number;
  at(row: number): Slot;
  /** Of the rows before `to`, all those that hold a single value as it is written, and perhaps others. */
  rowsLike(value: Value, to: number): number[];
  /** The values of some rows, in the order given. A `CodeColumn` has only the values that those rows have. */
  gather(rows: Int32Array): Column;
  /** Forgets the rows from this one on. */
  truncate(length: number): void;
}

export function bufferColumn(property: Property): BufferColumn {
  return isMeasurable(property) ? new NumberBuffer(property) : new CodeBuffer(property.many);
}

export function gatherNumbers(numbers: Float64Array, rows: Int32Array): Float64Array {
  const gathered = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) gathered[i] = numbers[rows[i]];
  return gathered;
}

export class TimesBuffer implements Times {
  seconds: Float64Array = new Float64Array(0);
  nanos: Float64Array | undefined;

  set(row: number, at: Instant): void {
    if (row >= this.seconds.length) this.seconds = widened(this.seconds, row + 16);
    this.seconds[row] = secondsOf(at);
    const nanos = nanosOf(at);
    if (nanos !== 0 || this.nanos)
      (this.nanos = widened(this.nanos ?? new Float64Array(0), this.seconds.length))[row] = nanos;
  }

  gather(rows: Int32Array): Times {
    return {
      seconds: gatherNumbers(this.seconds, rows),
      nanos: this.nanos && gatherNumbers(this.nanos, rows),
    };
  }
}

/** Gives new codes, from 1 up, to the values that some of a column's rows have. */
export class Recoder {
  /** The new code of each old one. It is all zeros between calls. */
  private codes: Int32Array = new Int32Array(0);

  recode(old: Int32Array, { values: all }: CodeColumn['codebook']): CodeColumn {
    const known = (this.codes = widened(this.codes, all.length));
    const codes = new Int32Array(old.length);
    const values: (Value | null)[] = [null];
    for (let i = 0; i < old.length; i++) {
      const code = old[i];
      if (code !== 0) codes[i] = known[code] || (known[code] = values.push(all[code]) - 1);
    }
    for (let i = 0; i < old.length; i++) known[old[i]] = 0;
    return new CodeColumn(codes, { values });
  }
}

/** A dictionary is read whole, so one with more values than this is cut up among the blocks. */
export const MOST_SHARED_VALUES = 2 ** 17;

export class CodeBuffer implements BufferColumn {
  bytes = 0;
  private readonly dictionary = new Dictionary();
  private length = 0;
  private codes: Int32Array = new Int32Array(0);
  /** For each code, the first row that has it. */
  private firstRows: Int32Array = new Int32Array(0);
  private readonly recoder = new Recoder();
  /** Whether a value may have several codes. */
  private mayRepeat = false;

  constructor(private readonly isMany: boolean) {}

  get distinctValues(): number {
    return this.mayRepeat ? Infinity : this.dictionary.values.length;
  }

  set(row: number, slot: Slot): number {
    const value = typeof slot === 'object' ? slot && JSON.stringify(slot) : slot;
    const known = this.dictionary.values.length;
    // With so many values, each block gets a dictionary of its own, and looking for repeats would cost more than it saves.
    this.mayRepeat ||= known > MOST_SHARED_VALUES;
    const code =
      value === null
        ? 0
        : this.mayRepeat
          ? this.dictionary.values.push(value) - 1
          : this.dictionary.codeOf(value);
    if (row >= this.codes.length) this.codes = widened(this.codes, row + 16);
    this.codes[row] = code;
    this.length = row + 1;
    if (code === known) {
      if (code >= this.firstRows.length) this.firstRows = widened(this.firstRows, code + 16);
      this.firstRows[code] = row;
      this.bytes += weigh(value);
    }
    return typeof value === 'string' ? value.length + 2 : 2;
  }

  at(row: number): Slot {
    const value = this.dictionary.values[this.codes[row]];
    return this.isMany && value !== null ? (JSON.parse(value as string) as Slot) : value;
  }

  rowsLike(value: Value, to: number): number[] {
    if (this.mayRepeat) return [...sequence(to)];
    const [code, codes, rows] = [this.dictionary.find(value), this.codes.subarray(0, to), [] as number[]];
    if (code === undefined) return rows;
    for (let row = codes.indexOf(code); row >= 0; row = codes.indexOf(code, row + 1)) rows.push(row);
    return rows;
  }

  gather(rows: Int32Array): Column {
    const { codes: all } = this;
    const codes = new Int32Array(rows.length);
    for (let i = 0; i < rows.length; i++) codes[i] = all[rows[i]];
    // The values of a whole buffer keep the order that they came in, which is often sorted and is their order in memory.
    if (rows.length === this.length) return new CodeColumn(codes, { values: this.dictionary.values.slice() });
    return this.recoder.recode(codes, this.dictionary);
  }

  truncate(length: number): void {
    const { dictionary, firstRows } = this;
    this.length = Math.min(this.length, length);
    while (dictionary.values.length > 1 && firstRows[dictionary.values.length - 1] >= length)
      this.bytes -= weigh(dictionary.pop());
  }
}

const [MINUS, POINT, ZERO] = Buffer.from('-.0');
/** Stands in place of the scale of a value that has too many digits to be a scaled number. */
const UNSCALED = 255;

class NumberBuffer implements BufferColumn {
  bytes = 0;
  /** Row `i` holds `units[i] / 10^scales[i]`, or nothing where that is NaN. */
  private units: Float64Array = new Float64Array(0);
  private scales: Uint8Array = new Uint8Array(0);
  private readonly unscaled = new Map<number, Value>();

  constructor(private readonly property: Property) {}

  set(row: number, value: Slot): number {
    if (row >= this.units.length) {
      this.units = widened(this.units, row + 16);
      this.scales = widened(this.scales, row + 16);
    }
    const quantity = value === null ? NaN : quantityOf(value as Value, this.property);
    if (typeof quantity === 'number') {
      this.units[row] = quantity;
      this.scales[row] = 0;
    } else if (!this.setDigits(row, quantity)) {
      this.scales[row] = UNSCALED;
      this.unscaled.set(row, value as Value);
      this.bytes += weigh(value as Value);
      return quantity.length;
    }
    return 4;
  }

  at(row: number): Slot {
    if (this.scales[row] === UNSCALED) return this.unscaled.get(row)!;
    const units = this.units[row];
    return units !== units ? null : valueFromUnits(units, this.scales[row], this.property);
  }

  rowsLike(value: Value, to: number): number[] {
    const [{ units, scales }, rows] = [this, [] as number[]];
    const quantity = Number(quantityOf(value, this.property));
    for (let row = 0; row < to; row++) {
      const scale = scales[row];
      if (scale === UNSCALED || (scale === 0 ? units[row] : units[row] / POWERS_OF_TEN[scale]) === quantity)
        rows.push(row);
    }
    return rows;
  }

  gather(rows: Int32Array): Column {
    const { scales } = this;
    let scale = 0;
    for (let i = 0; i < rows.length; i++) if (scales[rows[i]] > scale) scale = scales[rows[i]];
    const units = scale === UNSCALED ? undefined : gatherNumbers(this.units, rows);
    if (units && (scale === 0 || rescale(units, rows, scales, scale))) return new NumberColumn(units, scale);
    const dictionary = new Dictionary();
    return new CodeColumn(
      rows.map((row) => dictionary.codeOf(this.at(row) as Value | null)),
      dictionary,
    );
  }

  truncate(length: number): void {
    for (const [row, value] of this.unscaled) {
      if (row < length) continue;
      this.unscaled.delete(row);
      this.bytes -= weigh(value);
    }
  }

  /** False if the decimal has too many digits. */
  private setDigits(row: number, digits: string): boolean {
    let units = 0;
    let scale = 0;
    const isNegative = digits.charCodeAt(0) === MINUS;
    for (let i = +isNegative; i < digits.length; i++) {
      const code = digits.charCodeAt(i);
      if (code === POINT) scale = digits.length - i - 1;
      else units = units * 10 + (code - ZERO);
    }
    this.units[row] = isNegative ? -units : units;
    this.scales[row] = scale;
    return units < MOST_UNITS && scale < POWERS_OF_TEN.length;
  }
}

/** Brings the units of some rows to one scale. False if one of them would then be too large to be exact. */
function rescale(units: Float64Array, rows: Int32Array, scales: Uint8Array, scale: number): boolean {
  for (let i = 0; i < units.length; i++)
    if (Math.abs((units[i] *= POWERS_OF_TEN[scale - scales[rows[i]]])) >= MOST_UNITS) return false;
  return true;
}
