import { badInput, quote } from '../errors.js';
import { civilDate, dayNumber, daysInMonth, SECONDS_PER_DAY } from './civil.js';
import { type Instant, instant, nanosOf, secondsOf } from './instant.js';
import { Zone } from './zone.js';

/** A date or a date and time as it was written, before a zone places it. */
export interface Moment {
  /** Days since 1970. */
  readonly day: number;
  /** Seconds into the day; undefined for a bare date. */
  readonly second?: number;
  readonly nanos: number;
  /** Seconds east of UTC; undefined when no offset was written. */
  readonly offset?: number;
}

const DATE = String.raw`(-?\d{4})-(\d\d)-(\d\d)`;
const CLOCK = String.raw`(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?`;
const OFFSET = String.raw`(?:([Zz])|([+-])(\d\d)(?::?(\d\d))?)?`;
const MOMENT = new RegExp(`^${DATE}(?:[Tt ]${CLOCK}${OFFSET})?$`);
const WHOLE_UTC = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ$/;

const EARLIEST = instant(dayNumber(-9999, 1, 1) * SECONDS_PER_DAY);
const END_OF_TIME = instant(dayNumber(10_000, 1, 1) * SECONDS_PER_DAY);

export function parseMoment(text: string): Moment {
  const match = MOMENT.exec(text);
  if (!match)
    throw badInput(`${quote(text)} is not a date or time. Write it as 2025-01-31 or 2025-01-31T08:30:00Z.`);
  const [
    ,
    year,
    month,
    date,
    hours,
    minutes,
    seconds = '0',
    fraction = '',
    zulu,
    sign,
    east,
    eastMinutes = '0',
  ] = match;
  const day = existingDay(text, Number(year), Number(month), Number(date));
  if (hours === undefined) return { day, nanos: 0 };

  if (/[1-9]/.test(fraction.slice(9))) throw badInput(`${quote(text)} is finer than a nanosecond.`);
  const nanos = Number(fraction.slice(0, 9).padEnd(9, '0'));
  const second = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  if (Number(minutes) > 59 || Number(seconds) > 59 || second + nanos / 1e9 > SECONDS_PER_DAY) {
    throw badInput(`${quote(text)} has a time of day that does not exist.`);
  }
  if (sign === undefined) return { day, second, nanos, offset: zulu ? 0 : undefined };

  // No place has ever been 16 hours from UTC.
  if (Number(east) > 15 || Number(eastMinutes) > 59)
    throw badInput(`${quote(text)} has an impossible offset.`);
  const offset = Number(east) * 3600 + Number(eastMinutes) * 60;
  return { day, second, nanos, offset: sign === '-' ? -offset : offset };
}

function existingDay(text: string, year: number, month: number, day: number): number {
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) {
    throw badInput(`${quote(text)} is not a day in the calendar.`);
  }
  return dayNumber(year, month, day);
}

/** A bare date becomes its first instant. */
export function placeMoment({ day, second, nanos, offset }: Moment, zone: Zone): Instant {
  if (second === undefined) return instant(zone.startOfDay(day));
  const wall = day * SECONDS_PER_DAY + second;
  return instant(offset === undefined ? zone.fromWallClock(wall) : wall - offset, nanos);
}

/**
 * A fast path for the stored form, whole seconds in UTC. Returns the seconds since 1970, or undefined for any other
 * form.
 */
function wholeUtcSeconds(text: string): number | undefined {
  if (text.length !== 20 || !WHOLE_UTC.test(text)) return undefined;
  const day = existingDay(
    text,
    twoDigits(text, 0) * 100 + twoDigits(text, 2),
    twoDigits(text, 5),
    twoDigits(text, 8),
  );
  return day * SECONDS_PER_DAY + twoDigits(text, 11) * 3600 + twoDigits(text, 14) * 60 + twoDigits(text, 17);
}

const twoDigits = (text: string, at: number): number =>
  text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 528;

export function parseInstant(text: string, zone: Zone = Zone.UTC): Instant {
  const seconds = wholeUtcSeconds(text);
  return seconds === undefined ? placeMoment(parseMoment(text), zone) : instant(seconds);
}

/** The stored and printed form of a date and time. */
export function canonicalDateTime(text: string, zone: Zone): string {
  if (wholeUtcSeconds(text) !== undefined) return text;
  return formatInstant(withinYears(parseInstant(text, zone), text));
}

export function withinYears(at: Instant, text: string): Instant {
  if (at < EARLIEST || at >= END_OF_TIME)
    throw badInput(`${quote(text)} is outside the years -9999 to 9999.`);
  return at;
}

const [DASH, COLON, T, Z] = [...'-:TZ'].map((character) => character.charCodeAt(0));

const pad = (value: number, width: number): string => String(value).padStart(width, '0');

export function formatDay(days: number): string {
  const { year, month, day } = civilDate(days);
  return `${year < 0 ? '-' : ''}${pad(Math.abs(year), 4)}-${pad(month, 2)}-${pad(day, 2)}`;
}

/** `.5` for half a second, and nothing for zero. */
export function formatFraction(nanos: number): string {
  return nanos === 0 ? '' : `.${pad(nanos, 9).replace(/0+$/, '')}`;
}

/** The character codes of the tens and the units of a number below 100. */
const tens = (value: number): number => 48 + ((value / 10) | 0);
const units = (value: number): number => 48 + (value % 10);

/** The last date that was formatted is cached, since the instants of a page mostly fall on one day. */
let [lastDay, lastDate] = [0, civilDate(0)];

/** This runs for every instant of every page, so it builds the text in one call. */
export function formatInstant(at: Instant): string {
  const seconds = secondsOf(at);
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  if (days !== lastDay) [lastDay, lastDate] = [days, civilDate(days)];
  const { year, month, day } = lastDate;
  const clock = (seconds - days * SECONDS_PER_DAY) | 0;
  const [century, hour, minute, second] = [
    (year / 100) | 0,
    (clock / 3600) | 0,
    ((clock / 60) | 0) % 60,
    clock % 60,
  ];
  // prettier-ignore
  const text = String.fromCharCode(
    tens(century), units(century), tens(year % 100), units(year), DASH, tens(month), units(month), DASH, tens(day), units(day),
    T, tens(hour), units(hour), COLON, tens(minute), units(minute), COLON, tens(second), units(second), Z,
  );
  const nanos = nanosOf(at);
  if (nanos === 0 && year >= 0 && year < 10_000) return text;
  return `${formatDay(days)}${text.slice(10, -1)}${formatFraction(nanos)}Z`;
}
