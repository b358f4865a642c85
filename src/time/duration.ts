import { badInput, quote } from '../errors.js';
import { addMonths, SECONDS_PER_DAY } from './civil.js';
import { addNanos, BILLION, type Instant, instant, nanosOf, secondsOf } from './instant.js';
import { formatFraction } from './iso.js';
import type { Zone } from './zone.js';

/** Months and days follow a zone's calendar, and nanoseconds are elapsed time. All three have the same sign. */
export interface Duration {
  readonly months: number;
  readonly days: number;
  readonly nanos: bigint;
}

export const NANOS_PER_DAY = BigInt(SECONDS_PER_DAY) * BILLION;

const DURATION =
  /^(-)?P(?=.)(?:(\d{1,5})Y)?(?:(\d{1,6})M)?(?:(\d{1,7})W)?(?:(\d{1,7})D)?(?:T(?=.)(?:(\d{1,12})H)?(?:(\d{1,12})M)?(?:(\d{1,15})(?:[.,](\d{1,9}))?S)?)?$/;

export function parseDuration(text: string): Duration {
  const match = DURATION.exec(text);
  if (!match) throw badInput(`${quote(text)} is not an ISO duration. Write it as P1M, P7D or PT1H30M.`);
  const [years, months, weeks, days, hours, minutes, seconds] = match.slice(2, 9).map((n) => Number(n ?? 0));
  const whole = BigInt(hours) * 3600n + BigInt(minutes) * 60n + BigInt(seconds);
  const nanos = whole * BILLION + BigInt((match[9] ?? '').padEnd(9, '0'));
  return multiply({ months: years * 12 + months, days: weeks * 7 + days, nanos }, match[1] ? -1 : 1);
}

export function multiply({ months, days, nanos }: Duration, times: number): Duration {
  return { months: months * times || 0, days: days * times || 0, nanos: nanos * BigInt(times) };
}

/** Whether a step is longer than the whole range of supported years, so that no calendar can follow it. */
export const exceedsAllYears = ({ months, days }: Duration): boolean =>
  Math.abs(months * 31 + days) > 20_000 * 366;

/** The days and the time together, with a day as 24 hours. Months have no length and are left out. */
export function elapsedNanos({ days, nanos }: Duration): bigint {
  return BigInt(days) * NANOS_PER_DAY + nanos;
}

/** Elapsed time, with each 24 hours written as a day. */
export function elapsed(nanos: bigint, months = 0): Duration {
  return { months, days: Number(nanos / NANOS_PER_DAY), nanos: nanos % NANOS_PER_DAY };
}

export function formatDuration(duration: Duration): string {
  const negative = duration.months < 0 || duration.days < 0 || duration.nanos < 0n;
  const { months, days, nanos } = negative ? multiply(duration, -1) : duration;
  const part = (amount: number | bigint, unit: string): string => (amount > 0 ? `${amount}${unit}` : '');
  const seconds = nanos / BILLION;
  const fraction = formatFraction(Number(nanos % BILLION));
  const date = part(Math.floor(months / 12), 'Y') + part(months % 12, 'M') + part(days, 'D');
  const time =
    part(seconds / 3600n, 'H') +
    part((seconds / 60n) % 60n, 'M') +
    (fraction ? `${seconds % 60n}${fraction}S` : part(seconds % 60n, 'S'));
  if (date === '' && time === '') return 'PT0S';
  return `${negative ? '-' : ''}P${date}${time && `T${time}`}`;
}

/**
 * Moves by months and days on the zone's wall clock, then by elapsed time.
 * The first instant of a day moves to the first instant of another, even if one of them has no midnight.
 */
export function addDuration(at: Instant, { months, days, nanos }: Duration, zone: Zone): Instant {
  if (months === 0 && days === 0) return addNanos(at, nanos);
  const seconds = secondsOf(at);
  const wall = zone.toWallClock(seconds);
  const day = Math.floor(wall / SECONDS_PER_DAY);
  const target = addMonths(day, months) + days;
  const moved =
    seconds === zone.startOfDay(day)
      ? zone.startOfDay(target)
      : zone.fromWallClock(wall + (target - day) * SECONDS_PER_DAY);
  return addNanos(instant(0, nanosOf(at)), BigInt(moved) * BILLION + nanos);
}
