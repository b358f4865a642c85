import { spanOfTerm } from '../../engine/joins/span-of-term.js';
import { badInput } from '../../errors.js';
import { holds } from '../../time/allen.js';
import { multiply } from '../../time/duration.js';
import { isFiniteInstant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import type { Span } from '../../time/span.js';
import type { Zone } from '../../time/zone.js';
import { DATATYPES, DATE_TIME } from '../../values/datatypes.js';
import { literal, type Term } from '../../values/term.js';
import type { Compiler } from '../clause.js';
import { areApart, DATE, durationBetween, durationOf, shift } from '../dates.js';
import { type Mode, relate } from '../derive.js';
import { notA, textOf } from '../terms.js';

const INTERVAL = DATATYPES.get('xdd:dateTimeInterval')!;

const intervalOf = (ends: readonly Term[], zone: Zone): Term =>
  literal(INTERVAL, INTERVAL.parse(ends.map(textOf).join('/'), zone));

/** An interval as one of its ends and its length. */
const withDuration =
  (field: 'start' | 'end'): Compiler =>
  (clause) => {
    const { zone } = clause.schema;
    const [index, sign] = field === 'start' ? [0, 1] : [1, -1];
    const fields = field === 'start' ? ['start', 'duration'] : ['duration', 'end'];
    const parts = fields.map((name) => clause.at(name).value());
    const [anchor, duration, interval] = [parts[index], parts[1 - index], clause.at('interval').value()];
    const hasAnchor = (ends: Term[], at: Term): boolean =>
      instantOf(ends[index], zone) === instantOf(at, zone);
    const lasts = ([start, end]: Term[], length: Term): boolean => areApart(start, end, length, zone);
    const lengthOf = ([start, end]: Term[]): Term => durationBetween(start, end, zone);
    const modes: Mode[] = [
      {
        inputs: [interval, anchor, duration],
        outputs: [],
        rows: ([whole, at, length]) =>
          endsOf(whole, zone).filter((ends) => hasAnchor(ends, at) && lasts(ends, length)),
      },
      {
        inputs: [interval, anchor],
        outputs: [duration],
        rows: ([whole, at]) =>
          endsOf(whole, zone).flatMap((ends) => (hasAnchor(ends, at) ? [[lengthOf(ends)]] : [])),
      },
      {
        inputs: [interval, duration],
        outputs: [anchor],
        rows: ([whole, length]) =>
          endsOf(whole, zone).flatMap((ends) => (lasts(ends, length) ? [[ends[index]]] : [])),
      },
      {
        inputs: [interval],
        outputs: [anchor, duration],
        rows: ([whole]) => endsOf(whole, zone).map((ends) => [ends[index], lengthOf(ends)]),
      },
      {
        inputs: [anchor, duration],
        outputs: [interval],
        rows([at, length]) {
          const other = shift(at, multiply(durationOf(length), sign), zone);
          return [[intervalOf(field === 'start' ? [at, other] : [other, at], zone)]];
        },
      },
    ];
    return relate(clause, modes, true);
  };

export const INTERVALS: Record<string, Compiler> = {
  Interval(clause) {
    const { zone } = clause.schema;
    const [start, end, interval] = ['start', 'end', 'interval'].map((field) => clause.at(field).value());
    const check = ([from, to, whole]: Term[]): Term[][] => {
      const span = between(from, to, (term) => instantOf(term, zone));
      return holds(span, 'equals', spanOfTerm(whole, zone)) ? [[]] : [];
    };
    const modes: Mode[] = [
      { inputs: [start, end, interval], outputs: [], rows: check },
      { inputs: [start, end], outputs: [interval], rows: (ends) => [[intervalOf(ends, zone)]] },
      { inputs: [interval], outputs: [start, end], rows: ([whole]) => endsOf(whole, zone) },
    ];
    return relate(clause, modes, true);
  },

  IntervalStartDuration: withDuration('start'),
  IntervalDurationEnd: withDuration('end'),
};

export function instantOf(term: Term, zone: Zone): string {
  const { start, end } = spanOfTerm(term, zone);
  if (start !== end) throw notA('an instant', term);
  return start;
}

/** The span of two ends' order keys. */
export function between(from: Term, to: Term, keyOf: (term: Term) => string): Span {
  const [start, end] = [keyOf(from), keyOf(to)];
  if (start > end) throw badInput(`The interval from ${textOf(from)} to ${textOf(to)} starts after it ends.`);
  return { start, end };
}

/** The two ends of an interval, or no solution if it is open. An end that was written as a date stays a date. */
function endsOf(interval: Term, zone: Zone): Term[][] {
  const { start, end } = spanOfTerm(interval, zone);
  if (!isFiniteInstant(start) || !isFiniteInstant(end)) return [];
  const written = textOf(interval).split('/');
  const term = (at: string, side = ''): Term =>
    /^-?\d{4}-\d\d-\d\d$/.test(side) ? literal(DATE, side) : literal(DATE_TIME, formatInstant(at));
  return [[term(start, written[0]), term(end, written[1])]];
}
