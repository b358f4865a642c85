import { type DateTime, Duration } from 'luxon';
import { areMidnights, inZone, toInstant, toMillis } from './instants.js';
import { DAY, lengthOf, type Range, type When } from './range.js';
import type { Unit } from './steps.js';

const DATE = 'd MMM y';

/**
 * For each unit, the format of a tick's label, and the format of the larger unit that is shown when it changes, such
 * as the date.
 */
const TICKS: Record<Unit, readonly [label: string, context?: string]> = {
  millisecond: ['ss.SSS', `${DATE} HH:mm`],
  second: ['HH:mm:ss', DATE],
  minute: ['HH:mm', DATE],
  hour: ['HH:mm', DATE],
  day: ['ccc d', 'MMM y'],
  week: ['d MMM', 'y'],
  month: ['MMM', 'y'],
  year: ['y'],
};

export function tickLabels(
  tick: DateTime,
  previous: DateTime | undefined,
  unit: Unit,
): [label: string, context: string] {
  const [label, context] = TICKS[unit];
  const isNew = context && tick.toFormat(context) !== previous?.toFormat(context);
  const shifted = label.startsWith('HH') && previous && previous.offset !== tick.offset;
  return [tick.toFormat(label), isNew ? tick.toFormat(context) : shifted ? tick.toFormat("'UTC'Z") : ''];
}

/** On a day when the clocks change, a time is written with its offset, because the same clock time may occur twice. */
function write(time: DateTime, fraction: string, needsClock: boolean): string {
  const day = time.startOf('day');
  if (+time === +day && !fraction && !needsClock) return time.toFormat(DATE);
  const clock = time.toFormat(time.second || fraction ? 'HH:mm:ss' : 'HH:mm') + fraction;
  const isSteady = day.offset === time.endOf('day').offset;
  return `${time.toFormat(DATE)}, ${clock}${isSteady ? '' : time.toFormat(" 'UTC'Z")}`;
}

/** An instant from the API, with every digit that it has. Midnight is written as a bare date, unless `needsClock`. */
export function formatInstant(instant: string, zone: string, needsClock = false): string {
  return write(inZone(toMillis(instant), zone), /\.\d+/.exec(instant)?.[0] ?? '', needsClock);
}

export function formatWhen({ start, end }: When, zone: string): string {
  if (start === null) return end === null ? 'always' : `until ${formatInstant(end, zone)} (no start)`;
  if (end === null) return `from ${formatInstant(start, zone)} (open)`;
  const needsClock = !areMidnights(zone, toMillis(start), toMillis(end));
  const [first, last] = [start, end].map((instant) => formatInstant(instant, zone, needsClock));
  if (start === end) return first;
  const [day, clock] = last.split(', ');
  return `${first} – ${first.startsWith(`${day}, `) ? clock : last}`;
}

/** The first and the last day, or month, that a range has any part of. */
function formatPeriods({ start, end }: Range, zone: string, format: string): string {
  const [first, last] = [start, end - 1].map((time) => inZone(time, zone).toFormat(format));
  return first === last ? first : `${first} – ${last}`;
}

/**
 * Formats a window with only as much precision as its length needs. An end that is shown as a bare date is a day
 * inside the window.
 */
export function formatRange(range: Range, zone: string): string {
  const length = lengthOf(range);
  if (length > 1500 * DAY) return formatPeriods(range, zone, 'MMM y');
  if (length > 5 * DAY || areMidnights(zone, range.start, range.end)) return formatPeriods(range, zone, DATE);
  const clock = length > 600_000 ? 'HH:mm' : length > 10_000 ? 'TT' : 'TT.SSS';
  const [start, end] = [inZone(range.start, zone), inZone(range.end, zone)];
  const format = `${DATE}, ${clock}`;
  return `${start.toFormat(format)} – ${end.toFormat(start.hasSame(end, 'day') ? clock : format)}`;
}

/** A bucket of whole days is named by the days that it has, and any other by its exact edges. */
export function formatBucket({ start, end }: Range, zone: string): string {
  if (areMidnights(zone, start, end)) return formatPeriods({ start, end }, zone, DATE);
  return formatWhen({ start: toInstant(start), end: toInstant(end) }, zone);
}

/**
 * Formats an elapsed time from the API, such as `PT1H30M`. A duration finer than a millisecond is left in ISO form,
 * because Luxon would round it.
 */
export function formatDuration(iso: string): string {
  if (/\.\d{4}/.test(iso)) return iso;
  return Duration.fromISO(iso, { locale: 'en-US' }).toHuman({ unitDisplay: 'short', showZeros: false });
}

export const formatCount = (count: number): string => count.toLocaleString('en-US');
export const formatNumber = (value: number): string =>
  value.toLocaleString(
    'en-US',
    Math.abs(value) < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 },
  );

const TIME_UNITS = [
  ['y', 31_557_600],
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
  ['ms', 0.001],
] as const;

/** The unit in which a number of seconds reads best, and its length. */
export const unitFor = (seconds: number): (typeof TIME_UNITS)[number] =>
  TIME_UNITS.find(([, length]) => seconds >= 2 * length) ?? TIME_UNITS[seconds ? 5 : 4];

export function formatSeconds(seconds: number, [name, length] = unitFor(seconds)): string {
  const size = seconds / length;
  return `${size.toLocaleString('en-US', size < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 })} ${name}`;
}
