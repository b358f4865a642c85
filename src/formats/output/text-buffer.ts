import { SECONDS_PER_DAY } from '../../time/civil.js';
import { formatDay } from '../../time/iso.js';

const [MINUS, POINT, ZERO, COLON, Z] = Buffer.from('-.0:Z');
/** Copying text of this length or more is left to Node.js. */
const LONG_TEXT = 48;
const LONGEST_NUMBER = 48;

/** Builds text as UTF-8. Numbers and times go straight to their digits, which is several times faster than making strings. */
export class TextBuffer {
  length = 0;
  private bytes = Buffer.allocUnsafe(2 ** 16);
  private day = NaN;
  private dayText = '';

  /** Gives what has been written, and starts again. */
  take(): Buffer {
    const written = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return written;
  }

  text(text: string): void {
    const { length } = text;
    const bytes = this.reserve(3 * length);
    let i = 0;
    if (length < LONG_TEXT)
      for (let code; i < length && (code = text.charCodeAt(i)) < 0x80; i++) bytes[this.length + i] = code;
    this.length += i === length ? length : bytes.write(text, this.length);
  }

  between(around: readonly [before: string, after: string], text: string): void {
    this.text(around[0]);
    this.text(text);
    this.text(around[1]);
  }

  /** Some bytes, which are usually too few to be worth a call into Node.js. */
  copy(source: Buffer, from: number, to: number): void {
    const bytes = this.reserve(to - from);
    if (to - from >= LONG_TEXT) source.copy(bytes, this.length, from, to);
    else for (let i = from, at = this.length; i < to; i++) bytes[at++] = source[i];
    this.length += to - from;
  }

  /** The shortest digits of `units / 10^scale`, where `units` is a safe integer. */
  scaled(units: number, scale: number): void {
    const bytes = this.reserve(LONGEST_NUMBER);
    if (units < 0) bytes[this.length++] = MINUS;
    let left = Math.abs(units);
    let places = scale;
    for (; places > 0 && left === Math.floor(left / 10) * 10; places--) left /= 10;
    let digits = 1;
    for (let power = 10; power <= left; power *= 10) digits++;
    const first = this.length;
    this.length += places > 0 ? Math.max(digits, places + 1) + 1 : digits;
    const point = places > 0 ? this.length - 1 - places : -1;
    for (let at = this.length - 1; at >= first; at--) {
      if (at === point) bytes[at--] = POINT;
      const tens = Math.floor(left / 10);
      bytes[at] = ZERO + (left - tens * 10);
      left = tens;
    }
  }

  /** A finite double, as `String` writes it. With 15 digits or fewer, no shorter digits give the same double. */
  double(value: number): void {
    const millionths = Math.round(value * 1e6);
    if (millionths / 1e6 === value && Math.abs(millionths) < 1e15) this.scaled(millionths, 6);
    else this.text(String(value));
  }

  /** An instant of whole seconds, as `formatInstant` writes it. */
  instant(seconds: number): void {
    const day = Math.floor(seconds / SECONDS_PER_DAY);
    if (day !== this.day) [this.day, this.dayText] = [day, `${formatDay(day)}T`];
    this.text(this.dayText);
    const clock = (seconds - day * SECONDS_PER_DAY) | 0;
    this.twoDigits((clock / 3600) | 0, COLON);
    this.twoDigits(((clock / 60) | 0) % 60, COLON);
    this.twoDigits(clock % 60, Z);
  }

  private twoDigits(number: number, after: number): void {
    const [bytes, at] = [this.reserve(3), this.length];
    bytes[at] = ZERO + ((number / 10) | 0);
    bytes[at + 1] = ZERO + (number % 10);
    bytes[at + 2] = after;
    this.length += 3;
  }

  private reserve(more: number): Buffer {
    const { bytes, length } = this;
    if (length + more > bytes.length)
      bytes.copy((this.bytes = Buffer.allocUnsafe(2 * length + more)), 0, 0, length);
    return this.bytes;
  }
}
