/** Times and durations as dashboards write them: `now-24h`, `now/d`, `5m`, and milliseconds. */
import { badInput, quote } from '../errors.js';
import { civilDate, dayNumber, isoWeekday, SECONDS_PER_DAY } from './civil.js';
import { addDuration, type Duration, exceedsAllYears, formatDuration, multiply } from './duration.js';
import { BILLION, fromEpochNanos, type Instant, instant, secondsOf } from './instant.js';
import { formatInstant, withinYears } from './iso.js';
import type { Zone } from './zone.js';

const lasting = (seconds: number): Duration => ({ months: 0, days: 0, nanos: BigInt(seconds) * BILLION });
const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600 };
const UNITS: Record<string, Duration> = {
  ms: { months: 0, days: 0, nanos: 1_000_000n },
  s: lasting(SECONDS.s),
  m: lasting(SECONDS.m),
  h: lasting(SECONDS.h),
  d: { months: 0, days: 1, nanos: 0n },
  w: { months: 0, days: 7, nanos: 0n },
  M: { months: 1, days: 0, nanos: 0n },
  Q: { months: 3, days: 0, nanos: 0n },
  y: { months: 12, days: 0, nanos: 0n },
};

const STEP = String.raw`([+-]\d{1,9}|/)([smhdwMQy])`;
const RELATIVE = new RegExp(`^now(?:${STEP}){0,10}$`);
/** A smaller number is probably seconds: this one is the year 5138 as seconds, and 1973 as milliseconds. */
const LEAST_MILLISECONDS = 1e11;

export const isRelative = (text: string): boolean => text.startsWith('now');

/**
 * Whether a relative time depends on the zone. Rounding to an hour depends on it too, because some offsets are not
 * whole hours.
 */
export const followsCalendar = (text: string): boolean => /[dwMQy]|\/h/.test(text.slice('now'.length));

export function checkRelative(text: string): void {
  if (!RELATIVE.test(text))
    throw badInput(
      `${quote(text)} is not a relative time. Write now, now-24h, now/d or now-1M/M, with the units s m h d w M Q y.`,
    );
}

/** In Grafana, `now/d` to `now/d` is today, because the end is rounded up. Here it would be a window with no length. */
export function checkRoundedWindow(start: string, end: string): void {
  const unit = start === end && isRelative(end) ? /\/(\w)$/.exec(end)?.[1] : undefined;
  if (unit)
    throw badInput(
      `The window from ${quote(start)} to ${quote(end)} has no length, because "/" rounds down at both ends. ` +
        `For the whole unit, end it at ${quote(`${end}+1${unit}`)}.`,
    );
}

/** Days and longer units follow the zone's calendar, and `/` rounds down in it. */
export function placeRelative(text: string, now: Instant, zone: Zone): Instant {
  checkRelative(text);
  let at = now;
  for (const [, amount, unit] of text.matchAll(new RegExp(STEP, 'g'))) {
    const step = amount === '/' ? undefined : multiply(UNITS[unit], Number(amount));
    if (step && exceedsAllYears(step)) throw badInput(`${quote(text)} is outside the years -9999 to 9999.`);
    at = withinYears(step ? addDuration(at, step, zone) : roundDown(at, unit, zone), text);
  }
  return at;
}

function roundDown(at: Instant, unit: string, zone: Zone): Instant {
  const wall = zone.toWallClock(secondsOf(at));
  const remainder = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;
  if (unit in SECONDS) return instant(secondsOf(at) - remainder(wall, SECONDS[unit]));
  const day = Math.floor(wall / SECONDS_PER_DAY);
  const { year, month } = civilDate(day);
  const first =
    unit === 'd'
      ? day
      : unit === 'w'
        ? day - isoWeekday(day) + 1
        : dayNumber(year, month - ((month - 1) % UNITS[unit].months), 1);
  return instant(zone.startOfDay(first));
}

/** The digits of a whole number, whether it came as a number or as text. */
function wholeNumber(input: unknown): string | undefined {
  return (typeof input === 'number' || typeof input === 'string') && /^-?\d{1,20}$/.test(String(input))
    ? String(input)
    : undefined;
}

/** The ISO form of milliseconds since 1970, or undefined if the input is no whole number. */
export function fromEpochMilliseconds(input: unknown): string | undefined {
  const digits = wholeNumber(input);
  if (digits === undefined) return undefined;
  if (Number(digits) < LEAST_MILLISECONDS)
    throw badInput(
      `${digits} is too small for milliseconds since 1970. If it is seconds, multiply it by 1,000; or write 2025-01-31T08:30:00Z.`,
    );
  return formatInstant(withinYears(fromEpochNanos(BigInt(digits) * 1_000_000n), digits));
}

/** The ISO form of `90s`, `1d` or a number of milliseconds, or undefined if the input is neither. */
export function fromShortDuration(input: unknown): string | undefined {
  const digits = wholeNumber(input);
  const match = /^(-?\d{1,15})(ms|[smhdwMy])$/.exec(digits === undefined ? String(input) : `${digits}ms`);
  return match && typeof input !== 'object'
    ? formatDuration(multiply(UNITS[match[2]], Number(match[1])))
    : undefined;
}
