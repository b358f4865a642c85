import { format, getFormatDateInfo, isValidFormat } from 'numfmt';
import { clockOf, fractionOf, isoDateOf, isoOf } from '../input/spelling.js';

/** Reads a cell's number. Only its format says that it is a date, a time or a code. */
export type NumberStyle = (value: number) => string | number;

const DAY = 86_400_000;
/** The serial number of 1970-01-01, in each of the two systems. */
const [EPOCH_1900, EPOCH_1904] = [25_569, 24_107];

/** The built-in formats that are times, East Asian and Thai ones too. How a locale displays them does not matter. */
const BUILT_IN: readonly (readonly [pattern: string, ids: readonly number[]])[] = [
  ['yyyy-mm-dd', [14, 15, 16, 17, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58, 71, 72, 73, 74, 81]],
  ['hh:mm:ss', [18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80]],
  ['yyyy-mm-dd hh:mm', [22, 77]],
  ['[h]:mm:ss', [46, 79]],
];

/** These built-in formats are dates in some East Asian locales, and times of day in others. */
const DATE_OR_CLOCK = [34, 35, 52, 53, 55, 56];

/** Zeros that pad a code, such as `00000` or `000\-00\-0000`. */
const PADDED = /^0(?:0|\\?-)*0$/;

export function numberStyle(written: string | number, from1904: boolean): NumberStyle {
  if (DATE_OR_CLOCK.includes(written as number)) {
    const [date, clock] = [numberStyle(14, from1904), numberStyle(21, from1904)];
    return (value) => (value < 1 ? clock : date)(value);
  }
  const pattern =
    typeof written === 'string'
      ? written
      : (BUILT_IN.find(([, ids]) => ids.includes(written))?.[0] ?? 'General');
  const plain: NumberStyle = (value) => value;
  if (PADDED.test(pattern))
    return (value) => (Number.isSafeInteger(value) && value >= 0 ? format(pattern, value) : plain(value));
  // A format may have several sections, such as one that hides zero before the one that shows a date.
  const shows = (pattern.match(/(?:"[^"]*"|\\.|[^;])+/g) ?? [])
    .filter((section) => isValidFormat(section))
    .map((section) => getFormatDateInfo(section))
    .find(({ type }) => type !== 'none');
  if (!shows) return plain;
  const hidesZero = /^\[=0\](?:""|"-")?;/.test(pattern);
  const hasClock = shows.hours || shows.minutes || shows.seconds;
  const isClockOnly = hasClock && !shows.year && !shows.day;
  const isElapsed = /\[(?:h+|m+|s+)\]/i.test(pattern);

  return (value) => {
    if (value === 0 && hidesZero) return '';
    // A serial number is a double, which is exact to about a microsecond. Spreadsheets show milliseconds.
    const millis = Math.round(Math.abs(value) * DAY);
    const [seconds, fraction] = [Math.floor(millis / 1000), fractionOf(millis % 1000, 3)];
    // A value of 366 days or more under a format for times is a date and a time, whose date the format hides.
    if (isElapsed || (isClockOnly && value < 366))
      return (value < 0 ? '-' : '') + clockOf(seconds) + fraction;
    const time = Math.round(value * DAY) - epochFor(value, from1904) * DAY;
    if (!hasClock && time % DAY === 0) return isoDateOf(time / DAY);
    const whole = Math.floor(time / 1000);
    return isoOf(whole) + fractionOf(time - whole * 1000, 3);
  };
}

/** Excel counts a 29 February 1900. Only LibreOffice writes days before 1900, and it does not. */
function epochFor(serial: number, from1904: boolean): number {
  return from1904 ? EPOCH_1904 : serial >= 1 && serial < 60 ? EPOCH_1900 - 1 : EPOCH_1900;
}
