import { isLosslessNumber, isSafeNumber, LosslessNumber, parse } from 'lossless-json';
import { badInput, quote } from '../errors.js';
import { canonicalDecimal } from './decimal.js';

export const MAX_NESTING = 64;

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** A number that a double might not hold: it has more than 15 digits, or an exponent. */
const LONG_NUMBER = /[\d.]{16}|(?:^|[:,[\s])-?[\d.]+[eE]/;

/** Like `JSON.parse`, but a number that a double cannot hold, or that is not safe as one, becomes a `LosslessNumber`. */
export function parseJson(text: string): unknown {
  if (!LONG_NUMBER.test(text)) return JSON.parse(text);
  const isPlain = (digits: string): boolean =>
    isSafeNumber(digits) && Math.abs(Number(digits)) <= Number.MAX_SAFE_INTEGER;
  return parse(text, null, (digits) => (isPlain(digits) ? Number(digits) : new LosslessNumber(digits)));
}

/** JSON with sorted keys and exact numbers, so that equal values have equal text. */
export function canonicalJson(value: unknown, depth = 0): string {
  if (depth > MAX_NESTING) throw badInput(`JSON may nest ${MAX_NESTING} levels deep at most.`);
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return JSON.stringify(value);
  if (typeof value === 'number' || typeof value === 'bigint' || isLosslessNumber(value)) {
    const number = canonicalDecimal(String(value));
    if (number !== undefined) return number;
  }
  if (Array.isArray(value))
    return `[${value.map((item) => canonicalJson(item ?? null, depth + 1)).join(',')}]`;
  if (!isJsonObject(value)) throw badInput(`${quote(value)} is not JSON.`);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  return `{${keys
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key], depth + 1)}`)
    .join(',')}}`;
}

/** JSON as it can be sent: a number that a double cannot hold becomes a string. */
export function sendable(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (isLosslessNumber(json)) return isSafeNumber(json.value) ? Number(json.value) : json.value;
  return Array.isArray(json)
    ? json.map(sendable)
    : Object.fromEntries(Object.entries(json).map(([key, item]) => [key, sendable(item)]));
}
