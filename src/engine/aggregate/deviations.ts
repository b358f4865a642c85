import { NumberColumn } from '../../graph/columns/column.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { widened } from '../../graph/columns/vectors.js';
import { addDecimals, type Decimal } from '../../values/decimal.js';
import type { FieldReader } from '../columns/field.js';
import type { Accumulator, Additions } from './accumulator.js';
import { exactly, operandOf } from './decimals.js';

/** Between these sizes, no square of a difference overflows or loses digits to underflow. */
const [SMALLEST, LARGEST] = [1e-100, 1e100];

/** The exact sums of some values and of their squares. */
interface Moments {
  readonly count: number;
  readonly sum: Decimal;
  readonly squares: Decimal;
}

/**
 * One field's standard deviation in each cell. Ordinary values go through Welford's method, as distances from the
 * cell's first value, so that the digits they share are not rounded into the result. Values that a double cannot hold,
 * or cannot square, are added exactly.
 */
export class Deviations implements Accumulator {
  private counts = new Float64Array(0);
  /** Each cell's first value, as units at a scale. */
  private origins = this.counts;
  private scales = this.counts;
  /** The mean distance from the origin. */
  private means = this.counts;
  /** The sum of the squared distances from the mean. */
  private squares = this.counts;
  private readonly wide = new Map<number, Moments>();

  constructor(private readonly reader: FieldReader) {}

  reserve(cells: number): void {
    const all = [this.counts, this.origins, this.scales, this.means, this.squares];
    [this.counts, this.origins, this.scales, this.means, this.squares] = all.map((each) =>
      widened(each, cells),
    );
  }

  add({ segment, rows, cells }: Additions): void {
    const column = this.reader.column(segment);
    if (column instanceof NumberColumn) return this.addNumbers(column, rows, cells);
    for (let i = 0; i < rows.length; i++) {
      const value = column.codebook.values[column.codes[rows[i]]];
      if (value !== null) this.addWide(cells[i], momentsOf(operandOf(value, this.reader.field)));
    }
  }

  merge(into: number, from: number): void {
    const { counts, origins, scales, means, squares } = this;
    const wide = this.wide.get(from);
    if (wide) this.addWide(into, wide);
    if (counts[from] === 0) return;
    if (counts[into] === 0) [origins[into], scales[into]] = [origins[from], scales[from]];
    const distance =
      difference(origins[from], scales[from], origins[into], scales[into]) + means[from] - means[into];
    const share = counts[from] / (counts[into] + counts[from]);
    squares[into] += squares[from] + distance * distance * counts[into] * share;
    means[into] += distance * share;
    counts[into] += counts[from];
  }

  /** That of a sample, so it takes two values. */
  read(cell: number): number | null {
    const [count, wide] = [this.counts[cell], this.wide.get(cell)];
    if (count + (wide?.count ?? 0) < 2) return null;
    if (!wide) return Math.sqrt(this.squares[cell] / (count - 1));
    const mean = addDecimals(exactly(this.origins[cell], this.scales[cell]), exactly(this.means[cell], 0));
    const sum = times(mean, whole(count));
    const squares = addDecimals(times(sum, mean), exactly(this.squares[cell], 0));
    return deviationOf(addMoments(wide, { count, sum, squares }));
  }

  private addNumbers({ units, scale }: NumberColumn, rows: Int32Array, cells: Int32Array): void {
    const { counts, origins, scales, means, squares } = this;
    for (let i = 0; i < rows.length; i++) {
      const value = units[rows[i]];
      if (value !== value) continue;
      const cell = cells[i];
      if (Math.abs(value) > LARGEST || (Math.abs(value) < SMALLEST && value !== 0)) {
        this.addWide(cell, momentsOf(exactly(value, scale)));
        continue;
      }
      if (counts[cell] === 0) {
        origins[cell] = value;
        scales[cell] = scale;
      }
      const offset = difference(value, scale, origins[cell], scales[cell]);
      const distance = offset - means[cell];
      means[cell] += distance / ++counts[cell];
      squares[cell] += distance * (offset - means[cell]);
    }
  }

  private addWide(cell: number, moments: Moments): void {
    const earlier = this.wide.get(cell);
    this.wide.set(cell, earlier ? addMoments(earlier, moments) : moments);
  }
}

/** `a - b`, subtracted as whole units at the finer scale, which is exact whenever the two are close. */
function difference(a: number, aScale: number, b: number, bScale: number): number {
  return aScale >= bScale
    ? (a - b * POWERS_OF_TEN[aScale - bScale]) / POWERS_OF_TEN[aScale]
    : (a * POWERS_OF_TEN[bScale - aScale] - b) / POWERS_OF_TEN[bScale];
}

const whole = (number: number): Decimal => ({ units: BigInt(number), scale: 0 });

const times = (a: Decimal, b: Decimal): Decimal => ({ units: a.units * b.units, scale: a.scale + b.scale });

const momentsOf = (value: Decimal): Moments => ({ count: 1, sum: value, squares: times(value, value) });

function addMoments(a: Moments, b: Moments): Moments {
  return {
    count: a.count + b.count,
    sum: addDecimals(a.sum, b.sum),
    squares: addDecimals(a.squares, b.squares),
  };
}

/** The variance is `(count × squares - sum²) / (count × (count - 1))`. It may be beyond a double when its root is not. */
function deviationOf({ count, sum, squares }: Moments): number {
  const { units, scale } = addDecimals(times(squares, whole(count)), times(times(sum, sum), whole(-1)));
  if (units === 0n) return 0;
  // The quotient gets at least 40 digits, and an even scale.
  const added = 60 + (scale % 2);
  const variance = (units * 10n ** BigInt(added)) / (BigInt(count) * BigInt(count - 1));
  return Number(`${squareRoot(variance)}e-${(scale + added) / 2}`);
}

/** Rounded down, by Newton's method. */
function squareRoot(square: bigint): bigint {
  let root = 1n << BigInt(2 * square.toString(16).length);
  for (let next = (root + square / root) >> 1n; next < root; next = (root + square / root) >> 1n) root = next;
  return root;
}
