import { badInput, quote } from '../errors.js';
import { SECONDS_PER_DAY } from './civil.js';
import {
  addDuration,
  type Duration,
  elapsedNanos,
  formatDuration,
  multiply,
  parseDuration,
} from './duration.js';
import {
  addNanos,
  BILLION,
  DISTANT_FUTURE,
  DISTANT_PAST,
  type Instant,
  instant,
  isFiniteInstant,
  secondsOf,
  toEpochNanos,
} from './instant.js';
import { canonicalDateTime, formatDay, formatInstant, parseMoment, placeMoment, withinYears } from './iso.js';
import type { Zone } from './zone.js';

/** The half-open interval `[start, end)`, or a point when the two are equal. */
export interface Span {
  readonly start: Instant;
  readonly end: Instant;
}

export const point = (at: Instant): Span => ({ start: at, end: at });

/** Stands in for the span of a document that has no place in time. It sorts last. */
export const NOWHEN: Span = point(DISTANT_FUTURE);

export function isPlaced(span: Span): boolean {
  return span.start !== DISTANT_FUTURE;
}

/** A span, with what is needed to measure it. */
export interface MeasuredSpan extends Span {
  /** Set if both of its ends are dates. It then lasts whole days, even if the clocks change in it. */
  readonly isOfDates?: boolean;
}

/** The seconds between two dates' first instants, with each day as 24 hours. */
export const inWholeDays = (seconds: number): number =>
  Math.round(seconds / SECONDS_PER_DAY) * SECONDS_PER_DAY;

/** Nanoseconds from start to end, or undefined if either is open. */
export function lengthOf({ start, end, isOfDates }: MeasuredSpan): bigint | undefined {
  if (!isFiniteInstant(start) || !isFiniteInstant(end)) return undefined;
  if (isOfDates) return BigInt(inWholeDays(secondsOf(end) - secondsOf(start))) * BILLION;
  return toEpochNanos(end) - toEpochNanos(start);
}

/** The sign of a span's length less a duration. Months count from its start, and an open span is longer than any. */
export function compareLength(span: MeasuredSpan, duration: Duration, zone: Zone): number {
  const [length, { months }] = [lengthOf(span), duration];
  if (length === undefined) return 1;
  const { start, isOfDates } = span;
  const ofMonths =
    months === 0
      ? 0n
      : lengthOf({ start, end: addDuration(start, { months, days: 0, nanos: 0n }, zone), isOfDates });
  return ofMonths === undefined
    ? -Math.sign(months)
    : Math.sign(Number(length - elapsedNanos(duration) - ofMonths));
}

export function formatEndpoint(at: Instant): string {
  if (isFiniteInstant(at)) return formatInstant(at);
  return at === DISTANT_PAST ? '-∞' : '+∞';
}

/** For a message: the time on a zone's clocks, with its offset. It is in UTC if that offset has seconds. */
export function formatOnClock(at: Instant, zone: Zone): string {
  const minutes = isFiniteInstant(at) ? (zone.toWallClock(secondsOf(at)) - secondsOf(at)) / 60 : 0;
  if (minutes === 0 || !Number.isInteger(minutes)) return formatEndpoint(at);
  const offset = (minutes < 0 ? '-' : '+') + formatInstant(instant(Math.abs(minutes) * 60)).slice(11, 16);
  return formatInstant(addNanos(at, BigInt(minutes * 60) * BILLION)).replace('Z', offset);
}

/** With `inclusive`, a bare date is the last day of the span, which then runs to the next midnight. */
export function parseEnd(text: string, zone: Zone, inclusive: boolean): Instant {
  const moment = parseMoment(text);
  return placeMoment(
    inclusive && moment.second === undefined ? { ...moment, day: moment.day + 1 } : moment,
    zone,
  );
}

const OPEN = '..';
const isDuration = (text: string): boolean => text.startsWith('P');

function sidesOf(text: string): [string, string] {
  const sides = text.split('/');
  if (sides.length !== 2 || sides.every((side) => isDuration(side) || side === OPEN)) {
    throw badInput(`${quote(text)} is not an interval. Write start/end, start/duration or duration/end.`);
  }
  return [sides[0], sides[1]];
}

/** Reads `start/end`, `start/duration` or `duration/end`. An open side is `..`. */
export function parseInterval(text: string, zone: Zone, endInclusive = false): Span {
  const [first, second] = sidesOf(text);
  const readStart = (): Instant => (first === OPEN ? DISTANT_PAST : placeMoment(parseMoment(first), zone));
  const end = isDuration(second)
    ? withinYears(addDuration(readStart(), parseDuration(second), zone), text)
    : second === OPEN
      ? DISTANT_FUTURE
      : parseEnd(second, zone, endInclusive);
  const start = isDuration(first)
    ? withinYears(addDuration(end, multiply(parseDuration(first), -1), zone), text)
    : readStart();
  return { start, end };
}

/** The stored form of an interval. It keeps the written form, such as `start/duration`, with times in UTC. */
export function canonicalInterval(text: string, zone: Zone): string {
  const { start, end } = parseInterval(text, zone);
  if (start > end) throw badInput(`${quote(text)} starts after it ends.`);
  const canonical = (side: string): string => {
    if (side === OPEN) return side;
    if (isDuration(side)) return formatDuration(parseDuration(side));
    const { day, second } = parseMoment(side);
    return second === undefined ? formatDay(day) : canonicalDateTime(side, zone);
  };
  return sidesOf(text).map(canonical).join('/');
}
