/**
 * The text of a block's parts. `␣` is a space and `⏎` a line feed.
 *
 *   times     numbers [⏎ numbers]      seconds since 1970, then nanoseconds unless all are zero
 *   column    scale ␣ numbers          each value times 10^scale; NaN is no value
 *             a JSON array             each value's digits, or null
 *   numbers   width ␣ base ␣ base64    one little-endian item of `width` bytes for each row
 *
 * An item of width 8 is an IEEE double, and the base is 0. One of width 1, 2 or 4 is an unsigned amount to
 * add to the base, except that the greatest item is NaN and the next greatest is +Infinity.
 */
import type { Column } from './column.js';
import type { Times } from './rows.js';

const DOUBLE = 8;
const nanItem = (width: number): number => 2 ** (8 * width) - 1;

function frameOf(numbers: Float64Array): { width: number; base: number } {
  let [least, most] = [Infinity, -Infinity];
  for (const number of numbers) {
    if (Number.isNaN(number) || number === Infinity) continue;
    if (!Number.isSafeInteger(number)) return { width: DOUBLE, base: 0 };
    if (number < least) least = number;
    if (number > most) most = number;
  }
  const width = [1, 2, 4].find((bytes) => most - least < nanItem(bytes) - 1);
  return { width: width ?? DOUBLE, base: width && least <= most ? least : 0 };
}

function encodeNumbers(numbers: Float64Array): string {
  const { width, base } = frameOf(numbers);
  const bytes = Buffer.allocUnsafe(numbers.length * width);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const nan = nanItem(width);
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    const item = Number.isNaN(number) ? nan : number === Infinity ? nan - 1 : number - base;
    if (width === DOUBLE) view.setFloat64(i * 8, number, true);
    else if (width === 4) view.setUint32(i * 4, item, true);
    else if (width === 2) view.setUint16(i * 2, item, true);
    else view.setUint8(i, item);
  }
  return `${width} ${base} ${bytes.toString('base64')}`;
}

function decodeNumbers(text: string): Float64Array {
  const baseEnd = text.indexOf(' ', 2);
  const [width, base] = [Number(text[0]), Number(text.slice(2, baseEnd))];
  const bytes = Buffer.from(text.slice(baseEnd + 1), 'base64');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const numbers = new Float64Array(bytes.length / width);
  if (width === DOUBLE) readDoubles(view, numbers);
  else readAmounts(view, width, base, numbers);
  return numbers;
}

function readDoubles(view: DataView, into: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] = view.getFloat64(i * 8, true);
}

function readAmounts(view: DataView, width: number, base: number, into: Float64Array): void {
  const infinity = nanItem(width) - 1;
  for (let i = 0; i < into.length; i++) {
    const item =
      width === 4
        ? view.getUint32(i * 4, true)
        : width === 2
          ? view.getUint16(i * 2, true)
          : view.getUint8(i);
    into[i] = item < infinity ? base + item : item === infinity ? Infinity : NaN;
  }
}

export function encodeTimes({ seconds, nanos }: Times): string {
  return nanos ? `${encodeNumbers(seconds)}\n${encodeNumbers(nanos)}` : encodeNumbers(seconds);
}

export function decodeTimes(text: string): Times {
  const [seconds, nanos] = text.split('\n').map(decodeNumbers);
  return { seconds, nanos };
}

export function encodeColumn(column: Column): string {
  return 'digits' in column
    ? JSON.stringify(column.digits)
    : `${column.scale} ${encodeNumbers(column.units)}`;
}

export function decodeColumn(text: string): Column {
  if (text.startsWith('[')) return { digits: JSON.parse(text) as (string | null)[] };
  const scaleEnd = text.indexOf(' ');
  return { units: decodeNumbers(text.slice(scaleEnd + 1)), scale: Number(text.slice(0, scaleEnd)) };
}
