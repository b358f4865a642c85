import { fromDigits, toDigits } from '../order-keys/digits.js';
import type { Value } from './datatype.js';

/** An exact number: `units / 10^scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

/**
 * How many digits a new integer or decimal may have when written in full. Arithmetic takes more than linear time in
 * the digits.
 */
export const MOST_DIGITS = 1000;

/** The digits of a number that has no exponent. */
export const digitCount = (text: string): number =>
  text.length - Number(text[0] === '-') - Number(text.includes('.'));

/** Limits the exponent, because `1e999999999` would take a gigabyte to write in full. */
const MAX_EXPONENT = 10_000;
/**
 * Text longer than this is never read as a number. Older stores may hold numbers up to this length, which must stay
 * readable.
 */
const LONGEST_TEXT = 1_000_000;

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const CANONICAL = /^(?:0|-?[1-9]\d{0,30}(?:\.\d{0,30}[1-9])?)$/;

/** `±0.digits × 10^exponent`, with no zero at either end of the digits. Zero has no digits. */
interface Scientific {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

function scientific(text: string): Scientific | undefined {
  const match = text.length > LONGEST_TEXT ? null : NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', power = '0'] = match;
  const all = whole + fraction;
  if (all === '' || Math.abs(Number(power)) > MAX_EXPONENT) return undefined;
  let [first, end] = [0, all.length];
  while (all[first] === '0') first++;
  while (end > first && all[end - 1] === '0') end--;
  return {
    negative: sign === '-',
    digits: all.slice(first, end),
    exponent: whole.length - first + Number(power),
  };
}

function spell({ negative, digits, exponent }: Scientific): string {
  if (digits === '') return '0';
  const sign = negative ? '-' : '';
  if (exponent <= 0) return `${sign}0.${'0'.repeat(-exponent)}${digits}`;
  if (exponent >= digits.length) return sign + digits.padEnd(exponent, '0');
  return `${sign}${digits.slice(0, exponent)}.${digits.slice(exponent)}`;
}

/** The shortest spelling without an exponent, or undefined if the text is not a number. */
export function canonicalDecimal(text: string): string | undefined {
  if (CANONICAL.test(text)) return text;
  const parts = scientific(text);
  return parts && spell(parts);
}

export function toDecimal(value: Value): Decimal {
  const text = canonicalDecimal(String(value))!;
  const point = text.indexOf('.');
  if (point < 0) return { units: BigInt(text), scale: 0 };
  return { units: BigInt(text.slice(0, point) + text.slice(point + 1)), scale: text.length - point - 1 };
}

export function formatDecimal({ units, scale }: Decimal): string {
  const parts = scientific(String(units))!;
  return spell({ ...parts, exponent: parts.exponent - scale });
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  if (a.scale === b.scale) return { units: a.units + b.units, scale: a.scale };
  const [fine, coarse] = a.scale > b.scale ? [a, b] : [b, a];
  return { units: fine.units + coarse.units * 10n ** BigInt(fine.scale - coarse.scale), scale: fine.scale };
}

const EXPONENT_WIDTH = 4;
const EXPONENT_BIAS = 2 ** 23;

function invert(digits: string): string {
  let inverted = '';
  for (const digit of digits) inverted += 9 - Number(digit);
  return inverted;
}

/**
 * The order key that all numeric types share.
 *
 *   negative   `N`, the negated exponent, the nines' complement of the digits, `~`
 *   zero       `O`
 *   positive   `P`, the exponent, the digits
 */
export function numberKey(value: Value): string {
  const { negative, digits, exponent } = scientific(String(value))!;
  if (digits === '') return 'O';
  if (negative) return `N${toDigits(EXPONENT_BIAS - exponent, EXPONENT_WIDTH)}${invert(digits)}~`;
  return `P${toDigits(EXPONENT_BIAS + exponent, EXPONENT_WIDTH)}${digits}`;
}

export function numberFromKey(key: string): string {
  if (key === 'O') return '0';
  const exponent = fromDigits(key, 1, EXPONENT_WIDTH) - EXPONENT_BIAS;
  const digits = key.slice(1 + EXPONENT_WIDTH);
  return key[0] === 'P'
    ? spell({ negative: false, digits, exponent })
    : spell({ negative: true, digits: invert(digits.slice(0, -1)), exponent: -exponent });
}
