import { NumberColumn } from '../../graph/columns/column.js';
import { formatUnits, POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { widened } from '../../graph/columns/vectors.js';
import type { Value } from '../../values/datatype.js';
import { addDecimals, type Decimal, formatDecimal } from '../../values/decimal.js';
import type { FieldReader } from '../columns/field-reader.js';
import type { Accumulator, Additions } from './accumulator.js';
import { operandOf, toDouble } from './decimals.js';
import { ScaledSums } from './scaled-sums.js';

const ZERO: Decimal = { units: 0n, scale: 0 };

/** One field's exact sums. Each segment's values have a scale of their own, or are too wide to have one. */
export class Sums implements Accumulator {
  /** Counting the rows that have no value costs nothing where all have one. */
  private absent = new Float64Array(0);
  private readonly byScale: ScaledSums[] = [];
  private readonly wide = new Map<number, Decimal>();

  constructor(private readonly reader: FieldReader) {}

  reserve(cells: number): void {
    this.absent = widened(this.absent, cells);
    for (const sums of this.byScale) sums.reserve(this.absent.length);
  }

  add(additions: Additions): void {
    const { segment, rows, cells } = additions;
    const column = this.reader.column(segment);
    if (column instanceof NumberColumn) {
      if (!column.isFull) countAbsent(this.absent, column.units, rows, cells);
      return this.withScale(column.scale).add(column, additions);
    }
    for (let i = 0; i < rows.length; i++) {
      const value = column.codebook.values[column.codes[rows[i]]];
      if (value === null) this.absent[cells[i]]++;
      else this.addWide(cells[i], operandOf(value, this.reader.field));
    }
  }

  merge(into: number, from: number): void {
    this.absent[into] += this.absent[from];
    for (const sums of this.byScale) sums.merge(into, from);
    const wide = this.wide.get(from);
    if (wide) this.addWide(into, wide);
  }

  /** A number for doubles, and otherwise exact digits. `rows` is how many the cell has. */
  sum(cell: number, rows: number): Value | null {
    if (rows === this.absent[cell]) return null;
    const sums = this.inDoubles(cell);
    if (this.reader.field.property.datatype.numeric === 'float')
      return sums ? sums.highs[cell] + sums.lows[cell] : toDouble(this.exactly(cell));
    return sums && isSafe(sums, cell)
      ? formatUnits(sums.highs[cell], sums.scale)
      : formatDecimal(this.exactly(cell));
  }

  /** The double that is nearest to the sum, or NaN if there is no sum. */
  nearest(cell: number, rows: number): number {
    const sums = rows > this.absent[cell] ? this.inDoubles(cell) : undefined;
    return sums && isSafe(sums, cell)
      ? sums.highs[cell] / POWERS_OF_TEN[sums.scale]
      : Number(this.sum(cell, rows) ?? NaN);
  }

  avg(cell: number, rows: number): number | null {
    const count = rows - this.absent[cell];
    if (count === 0) return null;
    const sums = this.inDoubles(cell);
    const divisor = sums ? count * POWERS_OF_TEN[sums.scale] : Infinity;
    const quotient = sums && Number.isSafeInteger(divisor) ? sums.dividedBy(cell, divisor) : NaN;
    if (Number.isFinite(quotient)) return quotient;
    return toDouble(this.exactly(cell), count);
  }

  /** The one pair of doubles that holds all of a cell's sum, if there is one. */
  private inDoubles(cell: number): ScaledSums | undefined {
    const { byScale, wide } = this;
    for (const sums of byScale) sums.settle();
    if (byScale.length === 1 && wide.size === 0 && byScale[0].remainders.size === 0) return byScale[0];
    const used = byScale.filter(
      ({ highs, lows, remainders }) => highs[cell] !== 0 || lows[cell] !== 0 || remainders.has(cell),
    );
    const [sums = this.byScale[0]] = used;
    return used.length > 1 || this.wide.has(cell) || sums?.remainders.has(cell) ? undefined : sums;
  }

  private exactly(cell: number): Decimal {
    return this.byScale.reduce(
      (sum, sums) => addDecimals(sum, sums.exactly(cell)),
      this.wide.get(cell) ?? ZERO,
    );
  }

  private withScale(scale: number): ScaledSums {
    let sums = this.byScale.find((each) => each.scale === scale);
    if (!sums) {
      this.byScale.push((sums = new ScaledSums(scale)));
      sums.reserve(this.absent.length);
    }
    return sums;
  }

  private addWide(cell: number, value: Decimal): void {
    this.wide.set(cell, addDecimals(this.wide.get(cell) ?? ZERO, value));
  }
}

const isSafe = ({ highs, lows }: ScaledSums, cell: number): boolean =>
  lows[cell] === 0 && Number.isSafeInteger(highs[cell]);

function countAbsent(absent: Float64Array, units: Float64Array, rows: Int32Array, cells: Int32Array): void {
  for (let i = 0; i < rows.length; i++) absent[cells[i]] += +(units[rows[i]] !== units[rows[i]]);
}
