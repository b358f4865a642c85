import { type CodeColumn, type Column, columnOf, NumberColumn } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { isMeasurable, POWERS_OF_TEN, valueFromUnits } from '../../graph/columns/quantities.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { DenseNumbers } from './dense-numbers.js';
import { translate } from './kernels.js';
import { NumberTable } from './number-table.js';

/** Whole units from 0 up to this are looked up in an array. */
const SMALL = 2 ** 17;
/** Stands in place of the scale of a value that is known by its dense number. */
const UNSCALED = 255;

/**
 * Numbers the distinct values of one field from 0, as they are met, whatever the columns that they come in. A value
 * that a `NumberColumn` can hold is known by its nearest double, which no other such value shares. Any other value is
 * known by its dense number.
 */
export class Numbering {
  /** How many values have been met. */
  size = 0;
  /** For each number, its value's units and their scale, or else its value's dense number. */
  private held: Float64Array = new Float64Array(0);
  private scales: Uint8Array = new Uint8Array(0);
  /** An interval may be written in several ways, so its dense number is that of its key. These are the first forms met. */
  private readonly intervals: Value[] = [];
  /** The number of each code, or -1 if it has not been met. */
  private readonly byCode = new WeakMap<Codebook, Int32Array>();
  /** These two hold one more than each number, so that 0 is a value that has not been met. */
  private byDenseNumber = new Int32Array(0);
  private readonly bySmallUnits: Int32Array[] = [];
  private byDouble: NumberTable | undefined;

  constructor(
    private readonly property: Property,
    /** If requests share these, only the first of them has to look each text up. */
    private readonly dense = new DenseNumbers(),
  ) {}

  valueOf(number: number): Value | null {
    const [held, scale] = [this.held[number], this.scales[number]];
    if (scale !== UNSCALED) return valueFromUnits(held, scale, this.property);
    return this.intervals[number] ?? this.dense.valueOf(held);
  }

  /** Writes the number of each row's value. */
  assign(column: Column, rows: Int32Array, numbers: Int32Array): void {
    if (!(column instanceof NumberColumn)) this.assignCodes(column, rows, numbers);
    else if (column.isWhole && column.isFull && column.least >= 0 && column.most < SMALL)
      this.assignSmall(column, rows, numbers);
    else
      for (let i = 0; i < rows.length; i++)
        numbers[i] = this.numberOfUnits(column.units[rows[i]], column.scale);
  }

  numberOf(value: Value | null): number {
    const { property } = this;
    const column = value !== null && isMeasurable(property) ? columnOf([value], property) : undefined;
    if (column instanceof NumberColumn) return this.numberOfUnits(column.units[0], column.scale);
    if (value === null || property.datatype.family !== 'interval')
      return this.numberOfDense(this.dense.numberOf(value));
    const number = this.numberOfDense(this.dense.numberOf(property.datatype.key(value)));
    this.intervals[number] ??= value;
    return number;
  }

  private assignCodes({ codes, codebook }: CodeColumn, rows: Int32Array, numbers: Int32Array): void {
    const { values } = codebook;
    const known = widened(this.byCode.get(codebook) ?? new Int32Array(0), values.length, -1);
    this.byCode.set(codebook, known);
    // A loop that calls nothing runs twice as fast as one that may.
    if (translate(known, codes, rows, numbers) >= 0) return;
    const { dense, property } = this;
    const isItsOwnIdentity = !isMeasurable(property) && property.datatype.family !== 'interval';
    const noted = isItsOwnIdentity ? dense.notedFor(codebook) : undefined;
    for (let i = 0; i < rows.length; i++) {
      if (numbers[i] >= 0) continue;
      const code = codes[rows[i]];
      if (known[code] < 0)
        known[code] = noted
          ? this.numberOfDense((noted[code] ||= dense.numberOf(values[code])))
          : this.numberOf(values[code]);
      numbers[i] = known[code];
    }
  }

  private assignSmall({ units, scale, most }: NumberColumn, rows: Int32Array, numbers: Int32Array): void {
    const known = (this.bySmallUnits[scale] = widened(
      this.bySmallUnits[scale] ?? new Int32Array(0),
      most + 1,
    ));
    for (let i = 0; i < rows.length; i++) {
      const small = units[rows[i]] | 0;
      numbers[i] = (known[small] || (known[small] = this.numberOfUnits(small, scale) + 1)) - 1;
    }
  }

  private numberOfUnits(units: number, scale: number): number {
    if (units !== units) return this.numberOfDense(0);
    const number = (this.byDouble ??= new NumberTable()).numberOf(units / POWERS_OF_TEN[scale], this.size);
    if (number === this.size) this.add(units, scale);
    return number;
  }

  private numberOfDense(dense: number): number {
    if (dense >= this.byDenseNumber.length) this.byDenseNumber = widened(this.byDenseNumber, dense + 1);
    return (this.byDenseNumber[dense] ||= this.add(dense, UNSCALED)) - 1;
  }

  /** Returns the new size. */
  private add(held: number, scale: number): number {
    if (this.size === this.held.length) {
      this.held = widened(this.held, this.size + 8);
      this.scales = widened(this.scales, this.size + 8);
    }
    this.held[this.size] = held;
    this.scales[this.size] = scale;
    return ++this.size;
  }
}
