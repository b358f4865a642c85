import { Decimal } from 'decimal.js';
import { badInput } from '../errors.js';
import { exceeded, LIMITS } from './limits.js';

/** Enough digits that sums and products of numbers within the limit are never rounded. */
export const Exact = Decimal.clone({ precision: 4 * LIMITS.digits + 10, rounding: Decimal.ROUND_FLOOR });

/** For results with infinitely many digits, which are rounded as in IEEE's decimal128. */
const Rounded = Decimal.clone({ precision: 34, rounding: Decimal.ROUND_HALF_EVEN });

function tooLong(): Error {
  return exceeded('The digits in a number', LIMITS.digits, 'Use smaller numbers.');
}

export function checked(value: Decimal): Decimal {
  if (value.isNaN()) throw badInput('The result is not a real number.');
  if (!value.isFinite() || Math.max(value.e + 1, 0) + value.decimalPlaces() > LIMITS.digits) throw tooLong();
  return new Exact(value);
}

function nonZero(divisor: Decimal): Decimal {
  if (divisor.isZero()) throw badInput('It divides by zero.');
  return divisor;
}

/** Exact if the quotient terminates. Each digit of the divisor adds fewer than four digits to such a quotient. */
export function divide(a: Decimal, b: Decimal): Decimal {
  const Wide = Decimal.clone({ precision: a.precision() + 4 * b.precision() });
  const quotient = new Exact(Wide.div(a, nonZero(b)));
  return quotient.times(b).equals(a) ? quotient : Rounded.div(a, b);
}

/** Rounds down. */
export function divideWhole(a: Decimal, b: Decimal): Decimal {
  const truncated = a.dividedToIntegerBy(nonZero(b));
  return a.isNegative() !== b.isNegative() && !truncated.times(b).equals(a) ? truncated.minus(1) : truncated;
}

/** Exact for a whole exponent. */
export function power(base: Decimal, exponent: Decimal): Decimal {
  if (exponent.isNegative() && !exponent.isZero()) nonZero(base);
  if (base.isZero() && !exponent.isZero()) return base;
  if (exponent.abs().greaterThan(Number.MAX_SAFE_INTEGER)) throw tooLong();
  if (!exponent.isInteger()) {
    const result = Rounded.pow(base.toSignificantDigits(100), exponent.toSignificantDigits(100));
    if (result.isZero()) throw tooLong();
    return result;
  }
  const times = exponent.abs();
  const digits =
    base.decimalPlaces() + Math.max(Rounded.log10(base.abs().toSignificantDigits(17)).toNumber(), 0);
  if (!times.isZero() && times.toNumber() * digits > LIMITS.digits) throw tooLong();
  return exponent.isNegative() ? divide(new Exact(1), base.pow(times)) : base.pow(times);
}
