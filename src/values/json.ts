import { isLosslessNumber, isSafeNumber, LosslessNumber } from 'lossless-json';
import { badInput, quote } from '../errors.js';
import { canonicalDecimal } from './decimal.js';

export const MAX_NESTING = 64;

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** The value of a key that comes from a user's data. Plain indexing would find `constructor` in every object. */
export const ownValue = (json: JsonObject, key: string): unknown =>
  Object.hasOwn(json, key) ? json[key] : undefined;

/** Sets a key that comes from a user's data. Plain assignment to `__proto__` would set no key. */
export function setOwnValue(json: JsonObject, key: string, value: unknown): void {
  if (key !== '__proto__') json[key] = value;
  else Object.defineProperty(json, key, { value, enumerable: true, writable: true, configurable: true });
}

export function nestsDeeper(json: unknown, levels: number): boolean {
  if (!Array.isArray(json) && !isJsonObject(json)) return false;
  return levels === 0 || Object.values(json).some((item) => nestsDeeper(item, levels - 1));
}

/** A number that a double might not hold: it has more than 15 digits, or an exponent. */
const LONG_NUMBER = /(?:^|[:,[\s])-?\d(?:[\d.]{15}|[\d.]*[eE])/;

/** Matches an escape, a quote or a number. That is enough to tell real numbers from digits inside strings. */
const TOKEN = /\\.|"|-?\d[\d.eE+-]*/g;

/** Whether a double holds the number exactly, and the number is within the range of safe integers. */
export function fitsDouble(digits: string): boolean {
  return isSafeNumber(digits) && Math.abs(Number(digits)) <= Number.MAX_SAFE_INTEGER;
}

/**
 * Like `JSON.parse`, but a number that does not fit a double becomes a `LosslessNumber`. `JSON.parse` still decides
 * validity and shape, so the last of two repeated keys wins whether or not the text has long numbers.
 */
export function parseJson(text: string): unknown {
  const json: unknown = JSON.parse(text);
  if (!LONG_NUMBER.test(text)) return json;
  let [inString, anyInexact] = [false, false];
  const quoted = text.replace(TOKEN, (token) => {
    if (token === '"') inString = !inString;
    if (inString || token === '"' || fitsDouble(token)) return token;
    anyInexact = true;
    return `"${token}"`;
  });
  return anyInexact ? withDigits(json, JSON.parse(quoted)) : json;
}

/**
 * Restores the numbers that `JSON.parse` rounded. `quoted` is the same JSON, parsed with each of those numbers as a
 * string of digits.
 */
function withDigits(json: unknown, quoted: unknown): unknown {
  if (typeof json === 'number' && typeof quoted === 'string') return new LosslessNumber(quoted);
  if (Array.isArray(json) && Array.isArray(quoted)) return json.map((item, i) => withDigits(item, quoted[i]));
  if (isJsonObject(json) && isJsonObject(quoted))
    for (const key of Object.keys(json)) json[key] = withDigits(json[key], quoted[key]);
  return json;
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
