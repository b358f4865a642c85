import { badInput, quote } from '../../errors.js';
import { parseInstant } from '../../time/iso.js';
import { parseInterval, point, type Span } from '../../time/span.js';
import type { Zone } from '../../time/zone.js';
import type { Term } from '../../values/term.js';
import { describeOperand } from './operand.js';

const TIMELY = ['date', 'dateTime', 'interval', 'string'];

/** Reads a date, a dateTime or an interval, typed or as text. A date is its first instant. */
export function spanOfTerm(term: Term, zone: Zone): Span {
  if (term.kind === 'list' || (term.kind === 'literal' && !TIMELY.includes(term.type.family))) {
    throw badInput(`${describeOperand(term)} is not a date, a dateTime or an interval.`);
  }
  const text = term.kind === 'node' ? term.id : String(term.value);
  const span = text.includes('/') ? parseInterval(text, zone) : point(parseInstant(text, zone));
  if (span.start > span.end) throw badInput(`${quote(text)} starts after it ends.`);
  return span;
}
