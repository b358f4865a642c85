import type { DateOrder } from '../types.js';
import { plainCharacters } from './numbers.js';

/** The forms that need no rewriting. */
export const ISO_DATE = /^-?\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?$/;

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const CLOCK =
  /(?:^|T|,? +(?:at +)?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? *(?:([ap])\.?m\.?)? *(Z|UTC|GMT)? *(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;
const NUMERIC = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?$/;
const DAY_FIRST = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]?([a-z]{3,9})\.?,?[ -]?(\d{4}|\d\d)$/i;
const MONTH_FIRST = /^([a-z]{3,9})\.?[ -](\d\d?)(?:st|nd|rd|th)?,?[ -](\d{4})$/i;

/** A date whose parts have been found, but perhaps not told apart. */
export interface WrittenDate {
  readonly parts: readonly [string, string, string];
  /** The order that the text itself shows. */
  readonly order?: DateOrder;
  /** Dotted dates put the day first wherever they are in use. */
  readonly dotted?: boolean;
  /** A year of two digits is a guess at the century, so it is read only when the user gives the order. */
  readonly shortYear?: boolean;
  /** In ISO form with its `T`, or empty. */
  readonly clock: string;
}

const two = (digits: string | number): string => String(digits).padStart(2, '0');

/**
 * Finds a date, and perhaps a time, in the ways that spreadsheets, databases and people write them. It is not
 * Luxon, which must be given the format, and so cannot say that a cell leaves its day and month in doubt.
 */
export function findDate(written: string): WrittenDate | undefined {
  if (written.length > 64) return undefined;
  const text = plainCharacters(written).replace(WEEKDAY, '');
  const time = CLOCK.exec(text);
  const clock = time ? clockOf(time) : '';
  const date = text.slice(0, time?.index);

  const numeric = NUMERIC.exec(date);
  if (numeric) {
    const [, first, separator, second, third] = numeric;
    const parts = [first, second, third] as const;
    const dotted = separator === '.';
    if (first.length === 4) return third.length > 2 ? undefined : { parts, order: 'ymd', clock };
    if (third.length === 4)
      return {
        parts,
        order: Number(first) > 12 ? 'dmy' : Number(second) > 12 ? 'mdy' : undefined,
        dotted,
        clock,
      };
    // Versions and part numbers look much the same, but are seldom padded.
    const isDate = separator === '/' ? third.length === 2 : date.length === 8;
    return isDate ? { parts, shortYear: true, clock } : undefined;
  }
  const [dayFirst, monthFirst] = [DAY_FIRST.exec(date), MONTH_FIRST.exec(date)];
  const [day, name, year] = dayFirst?.slice(1) ?? (monthFirst ? [2, 1, 3].map((i) => monthFirst[i]) : []);
  const month = name ? MONTHS.findIndex((each) => each.startsWith(name.toLowerCase())) + 1 : 0;
  if (month === 0) return undefined;
  return { parts: [year, String(month), day], order: 'ymd', shortYear: year.length === 2, clock };
}

/** The ISO form. An order of its own with the year first wins over the column's. */
export function isoDate(
  { parts: [a, b, c], order: own, shortYear, clock }: WrittenDate,
  order: DateOrder,
): string {
  const [year, month, day] = { ymd: [a, b, c], dmy: [c, b, a], mdy: [c, a, b] }[own === 'ymd' ? own : order];
  const century = !shortYear ? '' : Number(year) < 69 ? '20' : '19';
  return `${century}${two(year)}-${two(month)}-${two(day)}${clock}`;
}

/** A time of day in ISO form, such as `14:30:00` for `2:30 PM`. */
export function isoTime(text: string): string | undefined {
  const time = CLOCK.exec(plainCharacters(text));
  return time?.index === 0 ? clockOf(time).slice(1) : undefined;
}

function clockOf(match: RegExpExecArray): string {
  const [, hours, minutes, seconds = '00', fraction = '', half, utc, sign, east, eastMinutes = '00'] = match;
  const hour =
    half && Number(hours) <= 12 ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  const offset = sign ? `${sign}${two(east)}:${eastMinutes}` : utc ? 'Z' : '';
  return `T${two(hour)}:${minutes}:${seconds}${fraction}${offset}`;
}
