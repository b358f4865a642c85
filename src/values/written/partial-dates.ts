import { dayNumber, isoWeek, isoWeekday } from '../../time/civil.js';
import { formatDay } from '../../time/iso.js';
import { monthNamed } from './months.js';

/** A year, a quarter, a month or a week: its first day, and its length. */
export interface Period {
  readonly first: string;
  readonly months: number;
  readonly days?: number;
}

const UNKNOWN = String.raw`(?:[#Xx?]{2}|00)`;
const YEAR = /^(1\d{3}|2[01]\d\d)(?:\.0)?$/;
const PARTIAL = new RegExp(String.raw`^(-?)(\d[\d#]{0,3})-(?:(0[1-9]|1[0-2])|${UNKNOWN})(-${UNKNOWN})?$`);
const QUARTER = /^(?:(\d{4})[ -]?Q([1-4])|Q([1-4])[ -](\d{4}))$/i;
const NUMBERED_MONTH = /^(?:(0?[1-9]|1[0-2])\/((?:19|20)\d\d)|((?:19|20)\d\d)\/(0[1-9]|1[0-2]))$/;
const WEEK = /^(\d{4})-?W(0[1-9]|[1-4]\d|5[0-3])$/;
const NAMED_MONTH = /^(\p{L}{3,12})\.?[ -](\d{4})$/u;

/** `####-##-##` says that nothing is known. */
export const isUnknownDate = (text: string): boolean => /^[#Xx?0]{4}-[#Xx?0]{2}-[#Xx?0]{2}$/.test(text);

/** Reads `1986`, `1986-05`, `1986M05`, `1986-##-##`, `1986-Q2`, `1986-W07`, `05/1986` or `May 1986`. */
export function readPeriod(text: string): Period | undefined {
  const year = YEAR.exec(text)?.[1];
  if (year) return period(year, 1, 12);
  const [, sign, digits, month, day] = PARTIAL.exec(text.replace(/^(\d{4})-?M(?=\d\d$)/, '$1-')) ?? [];
  if (digits && (day || digits.length === 4)) {
    const years = 10 ** (digits.split('#').length - 1);
    return period(
      sign + digits.replaceAll('#', '0').padStart(4, '0'),
      Number(month ?? 1),
      month ? 1 : 12 * years,
    );
  }
  const quarter = QUARTER.exec(text);
  if (quarter) return period(quarter[1] ?? quarter[4], Number(quarter[2] ?? quarter[3]) * 3 - 2, 3);
  const numbered = NUMBERED_MONTH.exec(text);
  if (numbered) return period(numbered[2] ?? numbered[3], Number(numbered[1] ?? numbered[4]), 1);
  const week = WEEK.exec(text);
  if (week) return weekOf(Number(week[1]), Number(week[2]));
  const named = NAMED_MONTH.exec(text);
  const number = named && monthNamed(named[1]);
  return number ? period(named[2], number, 1) : undefined;
}

/** The first week of a year is the one that has 4 January. Undefined for week 53 of a year that has 52. */
function weekOf(year: number, week: number): Period | undefined {
  const fourth = dayNumber(year, 1, 4);
  const monday = fourth - isoWeekday(fourth) + 1 + 7 * (week - 1);
  return isoWeek(monday).year === year ? { first: formatDay(monday), months: 0, days: 7 } : undefined;
}

function period(year: string, month: number, months: number): Period {
  return { first: `${year}-${String(month).padStart(2, '0')}-01`, months };
}
