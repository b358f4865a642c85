import type { Decimal } from 'decimal.js';
import { civilDate } from '../time/civil.js';
import { type Duration, elapsedNanos } from '../time/duration.js';
import { fromEpochNanos, type Instant, isFiniteInstant, secondsOf, toEpochNanos } from '../time/instant.js';
import { formatInstant, parseInstant, parseMoment } from '../time/iso.js';
import type { Zone } from '../time/zone.js';
import type { Datatype } from '../values/datatype.js';
import { DATATYPES, DATE_TIME, DECIMAL } from '../values/datatypes.js';
import { literal, type Term } from '../values/term.js';
import { DATE, dateTerm, isOfKind, shiftDay, shiftInstant, YEAR_MONTH } from './dates.js';
import { checked, Exact } from './exact.js';
import type { Axis } from './series.js';
import { number, textOf } from './terms.js';

/** An axis that a `Sequence` can step along. A step of 1 is one of its units. */
export interface SteppedAxis extends Axis {
  readonly type: Datatype;
  /** The most decimal places that a step may have. */
  readonly places: number;
  /** Undefined if the duration is no whole number of units. */
  advance(position: Decimal, by: Duration, zone: Zone): Decimal | undefined;
}

function axis(
  type: Datatype,
  positionOf: (text: string) => Decimal.Value,
  rest: Pick<SteppedAxis, 'termAt' | 'places' | 'advance'>,
): SteppedAxis {
  return {
    ...rest,
    type,
    positionOf: (term) => (isOfKind(term, type) ? checked(new Exact(positionOf(textOf(term)))) : undefined),
  };
}

const secondsAt = (at: Instant): Decimal =>
  isFiniteInstant(at) ? new Exact(`${toEpochNanos(at)}e-9`) : new Exact(secondsOf(at));

const instantAt = (seconds: Decimal): Instant => fromEpochNanos(BigInt(seconds.times(1e9).toFixed()));

const yearText = (year: number): string => (year < 0 ? '-' : '') + String(Math.abs(year)).padStart(4, '0');

export const NUMBERS = axis(DECIMAL, (text) => text, {
  places: Infinity,
  termAt: (position) => number(position.toFixed()),
  advance: () => undefined,
});

export const DAYS = axis(DATE, (text) => parseMoment(text).day, {
  places: 0,
  termAt: (day) => dateTerm(day.toNumber()),
  advance: (day, by) => (by.nanos === 0n ? new Exact(shiftDay(day.toNumber(), by)) : undefined),
});

/** Positions are seconds since 1970. */
export const SECONDS = axis(DATE_TIME, (text) => secondsAt(parseInstant(text)), {
  places: 9,
  termAt: (seconds) => literal(DATE_TIME, formatInstant(instantAt(seconds))),
  advance: (seconds, by, zone) => secondsAt(shiftInstant(instantAt(seconds), by, zone)),
});

function monthsIn(text: string): number {
  const { year, month } = civilDate(parseMoment(`${text}-01`).day);
  return year * 12 + month - 1;
}

function monthAt(months: Decimal): Term {
  const year = Math.floor(months.toNumber() / 12);
  return literal(
    YEAR_MONTH,
    `${yearText(year)}-${String(months.toNumber() - year * 12 + 1).padStart(2, '0')}`,
  );
}

const MONTHS = axis(YEAR_MONTH, monthsIn, {
  places: 0,
  termAt: monthAt,
  advance: (months, by) => (elapsedNanos(by) === 0n ? months.plus(by.months) : undefined),
});

const YEAR = DATATYPES.get('xsd:gYear')!;

const YEARS = axis(YEAR, Number, {
  places: 0,
  termAt: (year) => literal(YEAR, yearText(year.toNumber())),
  advance: (year, by) =>
    elapsedNanos(by) === 0n && by.months % 12 === 0 ? year.plus(by.months / 12) : undefined,
});

/** In the order in which untyped text is tried. */
export const AXES: readonly SteppedAxis[] = [NUMBERS, DAYS, SECONDS, MONTHS, YEARS];
