import { MeanwhileError, quote } from '../../errors.js';
import { formatCount } from '../../limits.js';
import type { Value } from '../../values/datatype.js';
import { type Decimal, digitCount, MOST_DIGITS, toDecimal } from '../../values/decimal.js';
import type { Field } from '../columns/field.js';

/** A stored number, to be added. A store may hold one that is past the limit, and each step with it would take seconds. */
export function operandOf(value: Value, { property }: Field): Decimal {
  const digits = digitCount(String(value));
  if (digits <= MOST_DIGITS) return toDecimal(value);
  throw new MeanwhileError(
    'LIMIT_EXCEEDED',
    `${quote(property.name)} holds a number of ${formatCount(digits)} digits, but only those of up to ` +
      `${formatCount(MOST_DIGITS)} can be added. Filter its document out, or give it a shorter number.`,
  );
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
