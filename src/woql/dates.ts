import { isSame } from '../engine/joins/table.js';
import { addMonthsKeepingEnd, SECONDS_PER_DAY } from '../time/civil.js';
import {
  addDuration,
  type Duration,
  elapsed,
  elapsedNanos,
  formatDuration,
  multiply,
  parseDuration,
} from '../time/duration.js';
import { type Instant, instant, toEpochNanos } from '../time/instant.js';
import { formatDay, formatInstant, parseInstant, parseMoment, withinYears } from '../time/iso.js';
import { Zone } from '../time/zone.js';
import type { Datatype } from '../values/datatype.js';
import { DATATYPES, DATE_TIME } from '../values/datatypes.js';
import { type Literal, literal, type Term } from '../values/term.js';
import { unlessRefused } from '../values/unless-refused.js';
import { dayOf } from './ranges.js';
import { isUntyped, notA, textOf } from './terms.js';

/** Arithmetic on terms that are dates, dateTimes and durations. */

export const DATE = DATATYPES.get('xsd:date')!;
export const YEAR_MONTH = DATATYPES.get('xsd:gYearMonth')!;
export const DURATION = DATATYPES.get('xsd:duration')!;

/** Partial dates such as `gYear` and `gYearMonth` share a family, but one cannot stand for another. */
export const isOfKind = (term: Term, type: Datatype): term is Literal =>
  term.kind === 'literal' &&
  (type.family === 'calendarPart' ? term.type === type : term.type.family === type.family);

/** Returns the term as one of the given types. Untyped text is read as the first type that fits. */
export function asKind(term: Term, zone: Zone, ...types: Datatype[]): Literal {
  for (const type of types) {
    const [read] = isUntyped(term)
      ? unlessRefused(() => literal(type, type.parse(textOf(term), zone)))
      : [term];
    if (read && isOfKind(read, type)) return read;
  }
  throw notA(`an ${types.map(({ name }) => name).join(' or ')}`, term);
}

export const asMoment = (term: Term, zone: Zone): Literal => asKind(term, zone, DATE, DATE_TIME);

export const dateTerm = (day: number): Literal => literal(DATE, DATE.parse(formatDay(day), Zone.UTC));

/** A dateTime's day is the one in the store's zone. */
export function dayOfTerm(term: Term, zone: Zone): number {
  const moment = asMoment(term, zone);
  return moment.type === DATE ? parseMoment(textOf(moment)).day : dayOf(parseInstant(textOf(moment)), zone);
}

export function durationOf(term: Term): Duration {
  return parseDuration(textOf(asKind(term, Zone.UTC, DURATION)));
}

/** Months follow the zone's calendar. Days are 24 hours, since an `xsd:duration` does not tell P1D from PT24H. */
export function shiftInstant(at: Instant, duration: Duration, zone: Zone): Instant {
  const day = dayOf(at, zone);
  const days = addMonthsKeepingEnd(day, duration.months) - day;
  return addDuration(at, { months: 0, days, nanos: elapsedNanos(duration) }, zone);
}

export const shiftDay = (day: number, { months, days }: Duration): number =>
  addMonthsKeepingEnd(day, months) + days;

/** Adds a duration. A date stays a date unless the duration has a time part. */
export function shift(term: Term, duration: Duration, zone: Zone): Literal {
  const moment = asMoment(term, zone);
  const sum = `${textOf(moment)} + ${formatDuration(duration)}`;
  if (moment.type === DATE && duration.nanos === 0n) {
    const day = shiftDay(dayOfTerm(moment, zone), duration);
    withinYears(instant(day * SECONDS_PER_DAY), sum);
    return dateTerm(day);
  }
  const at = shiftInstant(parseInstant(textOf(moment), zone), duration, zone);
  return literal(DATE_TIME, formatInstant(withinYears(at, sum)));
}

/** In days and time, never months. Two dates are whole days apart, whatever the clocks did between them. */
export function durationBetween(start: Term, end: Term, zone: Zone): Literal {
  const moments = [asMoment(start, zone), asMoment(end, zone)];
  const clock = moments.every(({ type }) => type === DATE) ? Zone.UTC : zone;
  const [from, to] = moments.map((moment) => toEpochNanos(parseInstant(textOf(moment), clock)));
  return literal(DURATION, formatDuration(elapsed(to - from)));
}

function isSameInstant(a: Term, b: Term, zone: Zone): boolean {
  const [one, other] = [a, b].map((term) => parseInstant(textOf(asMoment(term, zone)), zone));
  return one === other;
}

/**
 * Whether `end` is `length` after `start`. Adding months cannot be reversed: both 30 and 31 March are a month after
 * 28 February. So a match in either direction counts.
 */
export function areApart(start: Term, end: Term, length: Term, zone: Zone): boolean {
  const duration = durationOf(length);
  const leads = (from: Term, by: Duration, to: Term): boolean =>
    unlessRefused(() => isSameInstant(shift(from, by, zone), to, zone)).includes(true);
  return (
    isSame(durationBetween(start, end, zone), asKind(length, zone, DURATION)) ||
    leads(start, duration, end) ||
    leads(end, multiply(duration, -1), start)
  );
}
