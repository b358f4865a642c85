import type { NumberColumn } from '../../graph/columns/column.js';
import { widened } from '../../graph/columns/vectors.js';
import { addDecimals, type Decimal } from '../../values/decimal.js';
import type { Additions } from './accumulator.js';
import { exactly } from './decimals.js';
import { lostInProduct, lostInSum } from './double-double.js';
import { SplitSums } from './split-sums.js';

/**
 * Sums, by cell, of values that have one scale. A sum is two doubles, the second holding what rounding took from the
 * first, and anything that those two cannot hold is kept apart as a decimal. So it is exact, in any order.
 */
export class ScaledSums {
  highs = new Float64Array(0);
  lows = this.highs;
  readonly remainders = new Map<number, Decimal>();
  /** No sum is larger than this. While it is a safe integer, and all values are whole, adding loses nothing. */
  private bound = 0;
  private readonly split = new SplitSums((sums) => {
    for (let at = 0; at < sums.length; at++) if (sums[at] !== 0) this.addExactly(at >> 1, sums[at]);
  });

  constructor(readonly scale: number) {}

  reserve(cells: number): void {
    this.highs = widened(this.highs, cells);
    this.lows = widened(this.lows, cells);
  }

  add(column: NumberColumn, additions: Additions): void {
    const { units, least, most, isWhole, isFull } = column;
    const { rows, cells, runEnds } = additions;
    this.bound += isWhole ? Math.max(most, -least, 0) * rows.length : Infinity;
    if (this.bound <= Number.MAX_SAFE_INTEGER) {
      if (!isFull) addPresent(this.highs, units, rows, cells);
      else if (runEnds) addRuns(this.highs, units, rows, cells, runEnds);
      else addEach(this.highs, units, rows, cells);
    } else if (!this.split.add(column, additions, this.highs.length)) {
      for (let i = 0; i < rows.length; i++) this.addExactly(cells[i], units[rows[i]]);
    }
  }

  /** Call this after adding, before any sum is read. */
  settle(): void {
    this.split.drain();
  }

  merge(into: number, from: number): void {
    this.settle();
    this.bound = Infinity;
    this.addExactly(into, this.highs[from]);
    this.addExactly(into, this.lows[from]);
    const remainder = this.remainders.get(from);
    if (remainder) this.setAside(into, remainder);
  }

  /** The two doubles' sum over a whole number, however the sum is split between them. NaN if it is too large to tell. */
  dividedBy(cell: number, divisor: number): number {
    const sum = this.highs[cell] + this.lows[cell];
    const rest = lostInSum(this.highs[cell], this.lows[cell], sum);
    const quotient = sum / divisor;
    if (rest === 0) return quotient;
    // The exact product says what the quotient left undivided.
    const product = quotient * divisor;
    return quotient + (sum - product - lostInProduct(quotient, divisor, product) + rest) / divisor;
  }

  exactly(cell: number): Decimal {
    const sum = addDecimals(exactly(this.highs[cell], this.scale), exactly(this.lows[cell], this.scale));
    const remainder = this.remainders.get(cell);
    return remainder ? addDecimals(sum, remainder) : sum;
  }

  private addExactly(cell: number, value: number): void {
    const { highs, lows } = this;
    const high = highs[cell];
    const low = lows[cell];
    const error = lostInSum(high, value, high + value);
    if (lostInSum(low, error, low + error) === 0) {
      highs[cell] = high + value;
      lows[cell] = low + error;
    } else if (value === value) this.setAside(cell, exactly(value, this.scale));
  }

  private setAside(cell: number, value: Decimal): void {
    const earlier = this.remainders.get(cell);
    this.remainders.set(cell, earlier ? addDecimals(earlier, value) : value);
  }
}

function addPresent(sums: Float64Array, units: Float64Array, rows: Int32Array, cells: Int32Array): void {
  for (let i = 0; i < rows.length; i++) {
    const value = units[rows[i]];
    if (value === value) sums[cells[i]] += value;
  }
}

function addEach(sums: Float64Array, units: Float64Array, rows: Int32Array, cells: Int32Array): void {
  let i = 0;
  for (; i + 3 < rows.length; i += 4) {
    sums[cells[i]] += units[rows[i]];
    sums[cells[i + 1]] += units[rows[i + 1]];
    sums[cells[i + 2]] += units[rows[i + 2]];
    sums[cells[i + 3]] += units[rows[i + 3]];
  }
  for (; i < rows.length; i++) sums[cells[i]] += units[rows[i]];
}

function addRuns(
  sums: Float64Array,
  units: Float64Array,
  rows: Int32Array,
  cells: Int32Array,
  runEnds: readonly number[],
): void {
  let i = 0;
  for (const end of runEnds) {
    const cell = cells[i];
    let sum = sums[cell];
    for (; i < end; i++) sum += units[rows[i]];
    sums[cell] = sum;
  }
}
