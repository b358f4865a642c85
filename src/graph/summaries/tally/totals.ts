import { addDecimals, type Decimal } from '../../../values/decimal.js';

export type Statistic = 'sum' | 'min' | 'max';

/** What is known of some values, exactly. A statistic that was not asked for is left out. */
export interface Totals extends Partial<Readonly<Record<Statistic, Decimal>>> {
  /** How many values are in the sum. */
  readonly count: number;
}

export const NO_TOTALS: Totals = { count: 0 };

const isLess = (a: Decimal, b: Decimal): boolean => addDecimals(a, { ...b, units: -b.units }).units < 0n;

export function combine(a: Totals, b: Totals): Totals {
  return {
    count: a.count + b.count,
    sum: a.sum && b.sum ? addDecimals(a.sum, b.sum) : (a.sum ?? b.sum),
    min: a.min && b.min && isLess(b.min, a.min) ? b.min : (a.min ?? b.min),
    max: a.max && b.max && isLess(a.max, b.max) ? b.max : (a.max ?? b.max),
  };
}

/** The exact value of `units / 10^scale`. A double is a whole number over a power of two, so its digits end. */
export function exactly(units: number, scale: number): Decimal {
  let [whole, halvings] = [units, 0];
  for (; !Number.isInteger(whole); halvings += 8) whole *= 256;
  return { units: BigInt(whole) * 5n ** BigInt(halvings), scale: scale + halvings };
}

/** Digits that a quotient is taken to beyond those of the dividend: far more than a double holds. */
const GUARD_DIGITS = 40;
const GUARD = 10n ** BigInt(GUARD_DIGITS);

/** The nearest double to `value / divisor`. */
export function toDouble({ units, scale }: Decimal, divisor = 1): number {
  return Number(`${(units * GUARD) / BigInt(divisor)}e-${scale + GUARD_DIGITS}`);
}
