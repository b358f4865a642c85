import { isLosslessNumber } from 'lossless-json';
import { badInput, quote } from '../errors.js';
import { formatCount } from '../limits.js';
import type { Datatype } from './datatype.js';
import { canonicalDecimal, digitCount, MOST_DIGITS, numberFromKey, numberKey } from './decimal.js';

function digitsOf(input: unknown, type: string): string {
  const isNumeric = ['string', 'number', 'bigint'].includes(typeof input) || isLosslessNumber(input);
  const digits = isNumeric ? canonicalDecimal(String(input)) : undefined;
  if (digits === undefined) throw badInput(`${quote(input)} is not a finite number, as ${type} needs.`);
  return digits;
}

/** Stored values do not go through this, so those of an earlier version with more digits stay readable. */
function exactDigitsOf(input: unknown, type: string): string {
  if (typeof input === 'number' && Math.abs(input) > Number.MAX_SAFE_INTEGER) {
    throw badInput(`${quote(input)} is too large to be exact as a number. Send it as a string.`);
  }
  const digits = digitsOf(input, type);
  if (digits.length <= MOST_DIGITS || digitCount(digits) <= MOST_DIGITS) return digits;
  throw badInput(
    `${quote(input)} has ${formatCount(digitCount(digits))} digits, but ${type} takes ` +
      `${formatCount(MOST_DIGITS)} at most. Round it, or store it as text.`,
  );
}

const NUMBER = { family: 'number', key: numberKey } as const satisfies Partial<Datatype>;

function integer(name: string, min?: bigint, max?: bigint): Datatype {
  const small = ['xsd:int', 'xsd:short', 'xsd:byte'].includes(name);
  const [least, most] = [Number(min ?? -Infinity), Number(max ?? Infinity)];
  return {
    ...NUMBER,
    name,
    numeric: small ? 'int' : 'bigint',
    bounds: [min ?? -Infinity, max ?? Infinity],
    parse(input) {
      if (typeof input === 'number' && Number.isSafeInteger(input) && input >= least && input <= most)
        return small ? input || 0 : String(input);
      const digits = exactDigitsOf(input, name);
      if (digits.includes('.')) throw badInput(`${quote(input)} is not a whole number, as ${name} needs.`);
      if ((min !== undefined && BigInt(digits) < min) || (max !== undefined && BigInt(digits) > max)) {
        throw badInput(`${quote(input)} is outside the range of ${name}, ${min ?? '-∞'} to ${max ?? '∞'}.`);
      }
      return small ? Number(digits) : digits;
    },
    fromKey: small ? (key) => Number(numberFromKey(key)) : numberFromKey,
  };
}

const signed = (name: string, bits: bigint): Datatype =>
  integer(name, -(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
const unsigned = (name: string, bits: bigint): Datatype => integer(name, 0n, 2n ** bits - 1n);

function float(name: string): Datatype {
  return {
    ...NUMBER,
    name,
    numeric: 'float',
    parse(input) {
      const number =
        typeof input === 'number' && Number.isFinite(input) ? input : Number(digitsOf(input, name));
      if (!Number.isFinite(number)) throw badInput(`${quote(input)} is outside the range of ${name}.`);
      return number || 0;
    },
    fromKey: (key) => Number(numberFromKey(key)),
  };
}

export const NUMBER_TYPES: readonly Datatype[] = [
  {
    ...NUMBER,
    name: 'xsd:decimal',
    numeric: 'decimal',
    parse: (input) => exactDigitsOf(input, 'xsd:decimal'),
    fromKey: numberFromKey,
  },
  float('xsd:double'),
  float('xsd:float'),
  integer('xsd:integer'),
  integer('xsd:positiveInteger', 1n),
  integer('xsd:nonNegativeInteger', 0n),
  integer('xsd:negativeInteger', undefined, -1n),
  integer('xsd:nonPositiveInteger', undefined, 0n),
  signed('xsd:long', 64n),
  signed('xsd:int', 32n),
  signed('xsd:short', 16n),
  signed('xsd:byte', 8n),
  unsigned('xsd:unsignedLong', 64n),
  unsigned('xsd:unsignedInt', 32n),
  unsigned('xsd:unsignedShort', 16n),
  unsigned('xsd:unsignedByte', 8n),
];
