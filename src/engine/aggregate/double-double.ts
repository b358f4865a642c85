/** Arithmetic to about 32 digits, on numbers that are held as the sum of two doubles. */

/** A double, and what rounding to it left out. */
export type Pair = readonly [high: number, low: number];

/** What rounding took from `a + b` to make `sum`, by Knuth's TwoSum. NaN after an overflow. */
export function lostInSum(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** Multiplying by this splits a double into halves of 26 bits, whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** What rounding took from `a * b` to make `product`, by Dekker's method. */
export function lostInProduct(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** What rounding took from `a / b` to make `quotient`. */
export function lostInQuotient(a: number, b: number, quotient: number): number {
  const product = quotient * b;
  return (a - product - lostInProduct(quotient, b, product)) / b;
}

export const pairOf = (a: number, b: number): Pair => [a + b, lostInSum(a, b, a + b)];

export function plus([a, aLow]: Pair, [b, bLow]: Pair): Pair {
  return pairOf(a + b, lostInSum(a, b, a + b) + (aLow + bLow));
}

export const minus = (a: Pair, [b, bLow]: Pair): Pair => plus(a, [-b, -bLow]);

export function times([a, aLow]: Pair, [b, bLow]: Pair): Pair {
  return pairOf(a * b, lostInProduct(a, b, a * b) + (a * bLow + aLow * b));
}

export function over([a, aLow]: Pair, divisor: number): Pair {
  return pairOf(a / divisor, lostInQuotient(a, divisor, a / divisor) + aLow / divisor);
}

/** The nearest double to the square root, by one step of Newton's method. */
export function rootOf(square: Pair): number {
  if (square[0] <= 0) return 0;
  const root = Math.sqrt(square[0]);
  return root + minus(square, times([root, 0], [root, 0]))[0] / (2 * root);
}
