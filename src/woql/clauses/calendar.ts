import { isVariable } from '../../engine/joins/operand.js';
import { civilDate, endOfMonth, isoWeek, isoWeekday } from '../../time/civil.js';
import { multiply } from '../../time/duration.js';
import { parseMoment } from '../../time/iso.js';
import type { Datatype } from '../../values/datatype.js';
import { literal, type Term } from '../../values/term.js';
import type { Clause, Compiler } from '../clause.js';
import {
  areApart,
  asKind,
  DATE,
  dateTerm,
  dayOfTerm,
  durationBetween,
  durationOf,
  isOfKind,
  shift,
  YEAR_MONTH,
} from '../dates.js';
import { derive, type Mode, relate } from '../derive.js';
import type { Template } from '../template.js';
import { integer, notA, textOf } from '../terms.js';

/**
 * Reads one side of a relation that works in both directions. Untyped text is cast only if it is a constant. A
 * variable's text is not, because the other direction gives only the typed value, and the order of clauses must not
 * change the answer.
 */
function side(clause: Clause, field: string, type: Datatype): Template {
  const operand = clause.at(field).operand();
  return isVariable(operand) ? operand : asKind(operand, clause.schema.zone, type);
}

function textOfKind(term: Term, type: Datatype): string {
  if (!isOfKind(term, type)) throw notA(`an ${type.name}`, term);
  return textOf(term);
}

const dayOfDate = (term: Term): number => parseMoment(textOfKind(term, DATE)).day;

const neighbour =
  (field: string, days: number): Compiler =>
  (clause) => {
    const [date, other] = [side(clause, 'date', DATE), side(clause, field, DATE)];
    return relate(clause, [
      { inputs: [date], outputs: [other], rows: ([term]) => [[dateTerm(dayOfDate(term) + days)]] },
      { inputs: [other], outputs: [date], rows: ([term]) => [[dateTerm(dayOfDate(term) - days)]] },
    ]);
  };

const monthBoundary =
  (dayIn: (firstOfMonth: number) => number): Compiler =>
  (clause) => {
    const [month, date] = [side(clause, 'year_month', YEAR_MONTH), side(clause, 'date', DATE)];
    const boundaryOf: Mode['rows'] = ([term]) => [
      [dateTerm(dayIn(parseMoment(`${textOfKind(term, YEAR_MONTH)}-01`).day))],
    ];
    const monthOf: Mode['rows'] = ([term]) => {
      const day = dayOfDate(term);
      return day === dayIn(day - civilDate(day).day + 1)
        ? [[literal(YEAR_MONTH, textOf(term).slice(0, -3))]]
        : [];
    };
    return relate(clause, [
      { inputs: [month], outputs: [date], rows: boundaryOf },
      { inputs: [date], outputs: [month], rows: monthOf },
    ]);
  };

const weekday =
  (numberOf: (day: number) => number): Compiler =>
  (clause) =>
    derive(clause, ['date'], 'weekday', (date) => integer(numberOf(dayOfTerm(date, clause.schema.zone))));

export const CALENDAR: Record<string, Compiler> = {
  DayAfter: neighbour('next', 1),
  DayBefore: neighbour('previous', -1),

  MonthStartDate: monthBoundary((first) => first),
  MonthEndDate: monthBoundary(endOfMonth),

  Weekday: weekday(isoWeekday),
  WeekdaySundayStart: weekday((day) => isoWeekday(day + 1)),

  IsoWeek(clause) {
    const [date, ...outputs] = ['date', 'year', 'week'].map((field) => clause.at(field).value());
    const rows: Mode['rows'] = ([term]) => {
      const { year, week } = isoWeek(dayOfTerm(term, clause.schema.zone));
      return [[integer(year), integer(week)]];
    };
    return relate(clause, [{ inputs: [date], outputs, rows }]);
  },

  DateDuration(clause) {
    const { zone } = clause.schema;
    const [start, end, duration] = ['start', 'end', 'duration'].map((field) => clause.at(field).value());
    const moved =
      (sign: number): Mode['rows'] =>
      ([moment, length]) => [[shift(moment, multiply(durationOf(length), sign), zone)]];
    const modes: Mode[] = [
      {
        inputs: [start, end, duration],
        outputs: [],
        rows: ([a, b, by]) => (areApart(a, b, by, zone) ? [[]] : []),
      },
      { inputs: [start, end], outputs: [duration], rows: ([a, b]) => [[durationBetween(a, b, zone)]] },
      { inputs: [start, duration], outputs: [end], rows: moved(1) },
      { inputs: [end, duration], outputs: [start], rows: moved(-1) },
    ];
    return relate(clause, modes, true);
  },
};
