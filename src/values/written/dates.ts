import { isWeekday, monthNamed } from './months.js';
import { plainCharacters } from './numbers.js';
import { ZONE_HOURS } from './zones.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** The forms that need no rewriting. */
export const ISO_DATE = /^-?\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** Whether text in ISO form has a time of day and no offset, so that it needs a zone. */
export const lacksOffset = (iso: string): boolean => /[T ][\d:.,]+$/.test(iso);

export const MIDNIGHT = /[T ]00:00(?::00(?:\.0+)?)?$/;

/** Longer text is never a date or a time. Searching it for one could take quadratic time. */
const LONGEST = 80;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const FIRST_WORD = /^([\p{L}-]{2,13})\.?,? +(?=\d)/u;
/** As .NET writes JSON: milliseconds since 1970, and the offset at which to show them. */
const DOT_NET = /^\/Date\((-?\d{1,14})(?:[+-]\d{4})?\)\/$/;
const CLOCK =
  /(?:^|T|,? +(?:(?:at|um|à|a las|às|alle|om|kl\.?|@) +)?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? *(?:([ap])\.? ?m\.?|Uhr)? *(Z|UTC|GMT)? *(?:([+-])(\d\d?)(?::?(\d\d))?)?$/i;
const CLOCK_RANGE = /(?:^| )(\d\d?):(\d\d)(?: ?[ap]m)? ?-(\d\d?)(?::(\d\d))?$/i;
const NUMERIC = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?$/;
const DAY_FIRST =
  /^(\d\d?)(?:st|nd|rd|th|er|\.)?[ /-]?(?:de )?(\p{L}{3,12})\.?,?[ /-]?(?:de )?(\d{4}|\d\d)$/iu;
const MONTH_FIRST = /^(\p{L}{3,12})\.?[ /-](\d\d?)(?:st|nd|rd|th)?,?[ /-](\d{4})$/iu;
const YEAR_FIRST = /^(\d{4})[ /-](\p{L}{3,12})\.?[ /-](\d\d?)$/u;

/** Date formats that programs print, each with a replacement that rewrites it in a more usual form. */
const PRINTED: readonly (readonly [RegExp, string])[] = [
  // JavaScript and Java name the zone after its offset.
  [/([+-]\d\d:?\d\d|Z) ?(?:\([\w ]+\)|\[[\w/+-]+\]|[A-Z]{3,4})$/, '$1'],
  // C, Git and Twitter put the year after the time.
  [/^([a-z]{3}) +(\d\d?) (\d\d:\d\d:\d\d)( \S+)? (\d{4})( \S+)?$/i, '$1 $2 $5 $3$4$6'],
  // Web servers' logs, and SAS.
  [/^\[(.*)\]$/, '$1'],
  [/^(\d\d\/?[a-z]{3}\/?\d{4}):/i, '$1 '],
  // Cameras.
  [/^(\d{4}):(\d\d):(\d\d) /, '$1-$2-$3 '],
  // Oracle and Db2 put points in a time.
  [/(?<=\d)[ -](\d\d)\.(\d\d)\.(\d\d)(?=[., ]|$)/, ' $1:$2:$3'],
  [/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/, '$1-$2-$3T$4:$5:$6'],
];

/** A date that has been split into parts, although it may not be known which part is the day and which the month. */
export interface WrittenDate {
  readonly parts: readonly [string, string, string];
  /** The order that the text itself shows. */
  readonly order?: DateOrder;
  /** Whether the parts are separated by dots. Every country that writes dates so puts the day first. */
  readonly dotted?: boolean;
  /** Whether the year has two digits, so that its century is a guess. */
  readonly shortYear?: boolean;
  /** Whether the text could also be a version or a part number, as `4.2.24` could. */
  readonly isDoubtful?: boolean;
  /** The time of day in ISO form, starting with `T`. It is empty if there is none. */
  readonly clock: string;
}

const two = (digits: string | number): string => String(digits).padStart(2, '0');

/**
 * Finds a date, and perhaps a time, as spreadsheets, databases and people write them. Luxon cannot do this: it must
 * be given the format, so it cannot report that a cell's day and month are ambiguous.
 */
export function findDate(written: string): WrittenDate | undefined {
  if (written.length > LONGEST || written.length < 6) return undefined;
  const text = plainCharacters(written).replace(WEEKDAY, '');
  const found = findUsual(text);
  if (found) return found;
  const word = FIRST_WORD.exec(text);
  const afterWeekday = word && isWeekday(word[1]) && findUsual(text.slice(word[0].length));
  if (afterWeekday) return afterWeekday;
  const milliseconds = DOT_NET.exec(text)?.[1];
  if (milliseconds) return findUsual(new Date(Number(milliseconds)).toISOString());
  if (!/\d:\d|\dT\d|\d[ -]\d\d\.\d\d\.\d/.test(text)) return undefined;
  let usual = PRINTED.reduce((each, [form, rewritten]) => each.replace(form, rewritten), text);
  const name = usual.slice(usual.lastIndexOf(' ') + 1);
  const hours = ZONE_HOURS.get(name);
  if (hours !== undefined) usual = usual.replace(name, hours < 0 ? `${hours}` : `+${hours}`);
  return usual === text ? undefined : findUsual(usual);
}

function findUsual(text: string): WrittenDate | undefined {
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
    if (third.length !== 2) return undefined;
    // Versions and part numbers look much the same, but are seldom padded, and have no time of day.
    const isDoubtful = separator !== '/' && date.length < 8 && clock === '';
    // If the middle part can only be a day, the order must be month, day, year.
    const isMonthFirst = separator === '/' && Number(first) <= 12 && Number(second) > 12;
    return { parts, order: isMonthFirst ? 'mdy' : undefined, dotted, shortYear: true, isDoubtful, clock };
  }
  const named = (form: RegExp, ...order: number[]): string[] | undefined => {
    const match = form.exec(date);
    return match ? order.map((i) => match[i]) : undefined;
  };
  const [day, name, year] =
    named(DAY_FIRST, 1, 2, 3) ?? named(MONTH_FIRST, 2, 1, 3) ?? named(YEAR_FIRST, 3, 2, 1) ?? [];
  const month = name && monthNamed(name);
  if (!month) return undefined;
  return { parts: [year, String(month), day], order: 'ymd', shortYear: year.length === 2, clock };
}

/**
 * The ISO form of a date, read in its column's order. A date whose own text shows that the year is first ignores that
 * order.
 */
export function isoDate(
  { parts: [a, b, c], order: own, shortYear, clock }: WrittenDate,
  order: DateOrder,
): string {
  const [year, month, day] = { ymd: [a, b, c], dmy: [c, b, a], mdy: [c, a, b] }[own === 'ymd' ? own : order];
  const century = !shortYear ? '' : Number(year) < 69 ? '20' : '19';
  return `${century}${two(year)}-${two(month)}-${two(day)}${clock}`;
}

/** A time of day in ISO form, such as `14:30:00` for `2:30 PM`. `09:00-17:00` is a range of hours, and not one time. */
export function isoTime(written: string): string | undefined {
  if (written.length > LONGEST) return undefined;
  const text = plainCharacters(written);
  const time = CLOCK.exec(text);
  return time?.index === 0 && !CLOCK_RANGE.test(text) ? clockOf(time).slice(1) : undefined;
}

/** Whether a date is followed by a range of hours, as in `2025-03-03 09:00-10:30`, whose end looks like an offset. */
export function endsInClockRange(text: string): boolean {
  const [, hours, minutes, endHours, endMinutes = '0'] = CLOCK_RANGE.exec(text) ?? [];
  const start = Number(hours) * 60 + Number(minutes);
  // Midnight with an offset is how some programs write a date.
  return start > 0 && start < Number(endHours) * 60 + Number(endMinutes);
}

function clockOf(match: RegExpExecArray): string {
  const [, hours, minutes, seconds = '00', fraction = '', half, utc, sign, east, eastMinutes = '00'] = match;
  const hour =
    half && Number(hours) <= 12 ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  const offset = sign ? `${sign}${two(east)}:${eastMinutes}` : utc ? 'Z' : '';
  return `T${two(hour)}:${minutes}:${seconds}${fraction}${offset}`;
}
