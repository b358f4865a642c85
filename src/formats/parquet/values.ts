import { isUtf8 } from 'node:buffer';
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { LosslessNumber } from 'lossless-json';
import { parseJson } from '../../values/json.js';
import type { DeclaredKind } from '../input/sheet.js';
import { clockOf, fractionOf, isoDateOf, isoOf } from '../input/spelling.js';

/** How the stored values of a column with no parts become JSON values. */
export interface ValueReader {
  readonly declared?: DeclaredKind;
  read(value: unknown): unknown;
}

/** DuckDB and PostgreSQL store `infinity` as the greatest number that a date or a timestamp can hold. */
const [INFINITE_DAYS, INFINITE_COUNT] = [2 ** 31 - 1, 2 ** 63];

const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };

/** Older programs write only the first of these two annotations, and some newer ones only the second. */
export const isA = ({ converted_type: old, logical_type: logical }: SchemaElement, type: string): boolean =>
  logical?.type === type || old === type || old === `${type}_MILLIS` || old === `${type}_MICROS`;

/**
 * The library would make a decimal a double, cut a time to milliseconds and turn a map's keys into text, so it is
 * given a schema that asks for what is stored. A variant is left to it.
 */
export function withoutConversions({ element, children }: SchemaTree, isInVariant = false): SchemaElement[] {
  const types = ['DECIMAL', 'DATE', 'TIMESTAMP', 'JSON', 'BSON', 'INTERVAL', 'MAP'];
  const isOurs = !isInVariant && types.some((type) => isA(element, type));
  return [
    isOurs ? { ...element, converted_type: undefined, logical_type: undefined } : element,
    ...children.flatMap((child) => withoutConversions(child, isInVariant || isA(element, 'VARIANT'))),
  ];
}

export function valueReaderOf(element: SchemaElement): ValueReader {
  const { type, logical_type: logical } = element;
  if (isA(element, 'DECIMAL')) {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
    if (!(scale >= 0 && scale <= 1000)) throw new Error(`${element.name} has a scale of ${scale}`);
    return { declared: 'decimal', read: (value) => new LosslessNumber(scaled(integerOf(value), scale)) };
  }
  if (isA(element, 'DATE'))
    return {
      declared: 'time',
      read: (days) => infinity(Number(days), INFINITE_DAYS) ?? isoDateOf(Number(days)),
    };
  if (isA(element, 'TIMESTAMP') || isA(element, 'TIME'))
    return { declared: 'time', read: timeReader(element) };
  if (isA(element, 'INTERVAL')) return { declared: 'time', read: (value) => intervalOf(bytesOf(value)) };
  if (isA(element, 'JSON'))
    return { declared: 'json', read: (value) => parseJson(bytesOf(value).toString()) };
  if (isA(element, 'GEOMETRY') || isA(element, 'GEOGRAPHY'))
    return { declared: 'json', read: (value) => value };
  if (type === 'INT96') return { declared: 'time', read: String };
  if (type === 'BOOLEAN') return { read: Boolean };
  if (type === 'INT64') return { read: (value) => integer(integerOf(value)) };
  if (type?.endsWith('BYTE_ARRAY') && !isA(element, 'FLOAT16')) return { declared: 'text', read: textOf };
  const finite = type === 'FLOAT' ? shortestFloat : Number;
  return { read: (value) => (Number.isFinite(value) ? finite(value as number) : String(value)) };
}

export const integer = (value: bigint): unknown =>
  Number.isSafeInteger(Number(value)) ? Number(value) : new LosslessNumber(String(value));

const infinity = (count: number, limit: number): string | undefined =>
  Math.abs(count) < limit ? undefined : count < 0 ? '-infinity' : 'infinity';

function timeReader(element: SchemaElement): ValueReader['read'] {
  const { converted_type: old, logical_type: logical } = element;
  const clock = logical?.type === 'TIMESTAMP' || logical?.type === 'TIME' ? logical : undefined;
  const digits = DIGITS[clock?.unit ?? (old?.endsWith('MILLIS') ? 'MILLIS' : 'MICROS')];
  const [whole, zone] = isA(element, 'TIME')
    ? [clockOf, '']
    : [isoOf, clock?.isAdjustedToUTC === false ? '' : 'Z'];
  const unit = 10n ** BigInt(digits);
  return (value) => {
    const count = integerOf(value);
    const [number, size] = [Number(count), 10 ** digits];
    // Nearly every time fits a double, which is several times faster to divide.
    if (Number.isSafeInteger(number) && number >= 0)
      return whole((number - (number % size)) / size) + fractionOf(number % size, digits) + zone;
    const part = ((count % unit) + unit) % unit;
    return (
      infinity(Number(count), INFINITE_COUNT) ??
      whole(Number((count - part) / unit)) + fractionOf(part, digits) + zone
    );
  };
}

/** A count of seconds, or of their thousandths and so on, as a duration. */
export function durationIn(digits: number): ValueReader {
  const read = (value: unknown): string =>
    scaled(integerOf(value), digits).replace(/^(-?)(\d+(?:\.\d*[1-9])?).*/, '$1PT$2S');
  return { declared: 'time', read };
}

function bytesOf(value: unknown): Buffer {
  if (!(value instanceof Uint8Array)) throw new Error('a value is not of the type of its column');
  return Buffer.from(value.buffer, value.byteOffset, value.length);
}

function integerOf(value: unknown): bigint {
  if (typeof value === 'bigint' || typeof value === 'number') return BigInt(value);
  const bytes = bytesOf(value);
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`));
}

function scaled(integer: bigint, scale: number): string {
  if (scale === 0) return String(integer);
  const digits = String(integer < 0n ? -integer : integer).padStart(scale + 1, '0');
  return `${integer < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function intervalOf(bytes: Buffer): string {
  const [months, days, millis] = [0, 4, 8].map((at) => bytes.readUInt32LE(at));
  return `P${months ? `${months}M` : ''}${days ? `${days}D` : ''}T${millis / 1000}S`;
}

/** The float 0.1 is 0.10000000149011612 as a double. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(9));
}

/** Hive and Impala do not mark their text as text. Bytes that are plainly not are given in hexadecimal. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const bytes = bytesOf(value);
  return isUtf8(bytes) && !bytes.some((byte) => byte < 9) ? bytes.toString() : bytes.toString('hex');
}
