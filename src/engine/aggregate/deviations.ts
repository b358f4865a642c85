import { NumberColumn } from '../../graph/columns/column.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { widened } from '../../graph/columns/vectors.js';
import { addDecimals, type Decimal } from '../../values/decimal.js';
import type { FieldReader } from '../columns/field-reader.js';
import type { Accumulator, Additions } from './accumulator.js';
import { exactly, operandOf } from './decimals.js';
import {
  lostInProduct,
  lostInQuotient,
  lostInSum,
  minus,
  over,
  type Pair,
  pairOf,
  plus,
  rootOf,
  times,
} from './double-double.js';

/** Between these sizes, no square of a difference overflows or loses digits to underflow. */
const [SMALLEST, LARGEST] = [1e-100, 1e100];

/** The exact sums of some values and of their squares. */
interface Moments {
  readonly count: number;
  readonly sum: Decimal;
  readonly squares: Decimal;
}

/** The places of a cell's numbers. The last three take two places each, since they are pairs of doubles. */
const [COUNT, UNITS, SCALE, ORIGIN, SUM, SQUARES, STRIDE] = [0, 1, 2, 3, 5, 7, 9];

/**
 * One field's standard deviation in each cell. A cell's origin is its first value, and it keeps the sums of the distances
 * from that and of their squares, so that the digits which the values share are not rounded into the result. The sums
 * have twice the digits of a double. Otherwise the result's last digit would depend on the order of the rows, and so on
 * documents that a caller may not see. Values that a double cannot hold, or cannot square, are added exactly.
 */
export class Deviations implements Accumulator {
  private numbers = new Float64Array(0);
  private readonly wide = new Map<number, Moments>();

  constructor(private readonly reader: FieldReader) {}

  reserve(cells: number): void {
    this.numbers = widened(this.numbers, cells * STRIDE);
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
    const wide = this.wide.get(from);
    if (wide) this.addWide(into, wide);
    const { numbers } = this;
    const [to, at] = [into * STRIDE, from * STRIDE];
    const count = numbers[at + COUNT];
    if (count === 0) return;
    if (numbers[to + COUNT] === 0) return void numbers.copyWithin(to, at, at + STRIDE);
    const shift = minus(this.pairAt(at + ORIGIN), this.pairAt(to + ORIGIN));
    const sum = this.pairAt(at + SUM);
    const shifted = plus(sum, times(shift, [count, 0]));
    const squares = plus(this.pairAt(at + SQUARES), times(shift, plus(sum, shifted)));
    addPair(numbers, to + SUM, shifted[0], shifted[1]);
    addPair(numbers, to + SQUARES, squares[0], squares[1]);
    numbers[to + COUNT] += count;
  }

  /** That of a sample, so it takes two values. */
  read(cell: number): number | null {
    const { numbers } = this;
    const at = cell * STRIDE;
    const [count, wide] = [numbers[at + COUNT], this.wide.get(cell)];
    if (count + (wide?.count ?? 0) < 2) return null;
    const [distances, squares] = [this.pairAt(at + SUM), this.pairAt(at + SQUARES)];
    if (!wide) return rootOf(over(minus(squares, over(times(distances, distances), count)), count - 1));
    const origin = exactly(numbers[at + UNITS], numbers[at + SCALE]);
    const sum = addDecimals(product(origin, whole(count)), decimalOf(distances));
    const added = product(origin, addDecimals(sum, decimalOf(distances)));
    return deviationOf(addMoments(wide, { count, sum, squares: addDecimals(decimalOf(squares), added) }));
  }

  private addNumbers({ units, scale }: NumberColumn, rows: Int32Array, cells: Int32Array): void {
    const { numbers } = this;
    const power = POWERS_OF_TEN[scale];
    for (let i = 0; i < rows.length; i++) {
      const value = units[rows[i]];
      if (value !== value) continue;
      if (Math.abs(value) > LARGEST || (Math.abs(value) < SMALLEST && value !== 0)) {
        this.addWide(cells[i], momentsOf(exactly(value, scale)));
        continue;
      }
      const at = cells[i] * STRIDE;
      const high = value / power;
      const low = scale === 0 ? 0 : lostInQuotient(value, power, high);
      if (numbers[at + COUNT]++ === 0) {
        numbers[at + UNITS] = value;
        numbers[at + SCALE] = scale;
        addPair(numbers, at + ORIGIN, high, low);
        continue;
      }
      const rough = high - numbers[at + ORIGIN];
      const rest = lostInSum(high, -numbers[at + ORIGIN], rough) + (low - numbers[at + ORIGIN + 1]);
      addPair(numbers, at + SUM, rough, rest);
      const square = rough * rough;
      addPair(numbers, at + SQUARES, square, lostInProduct(rough, rough, square) + (2 * rough + rest) * rest);
    }
  }

  private pairAt(place: number): Pair {
    return pairOf(this.numbers[place], this.numbers[place + 1]);
  }

  private addWide(cell: number, moments: Moments): void {
    const earlier = this.wide.get(cell);
    this.wide.set(cell, earlier ? addMoments(earlier, moments) : moments);
  }
}

/** Adds to the pair of doubles at a place. */
function addPair(numbers: Float64Array, place: number, high: number, low: number): void {
  const sum = numbers[place] + high;
  numbers[place + 1] += lostInSum(numbers[place], high, sum) + low;
  numbers[place] = sum;
}

const decimalOf = ([high, low]: Pair): Decimal => addDecimals(exactly(high, 0), exactly(low, 0));

const whole = (number: number): Decimal => ({ units: BigInt(number), scale: 0 });

const product = (a: Decimal, b: Decimal): Decimal => ({ units: a.units * b.units, scale: a.scale + b.scale });

const momentsOf = (value: Decimal): Moments => ({ count: 1, sum: value, squares: product(value, value) });

function addMoments(a: Moments, b: Moments): Moments {
  return {
    count: a.count + b.count,
    sum: addDecimals(a.sum, b.sum),
    squares: addDecimals(a.squares, b.squares),
  };
}

/** The variance is `(count × squares - sum²) / (count × (count - 1))`. It may be beyond a double when its root is not. */
function deviationOf({ count, sum, squares }: Moments): number {
  const { units, scale } = addDecimals(product(squares, whole(count)), product(product(sum, sum), whole(-1)));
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
