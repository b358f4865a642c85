import { sortOf } from '../graph/triples/slice-bounds.js';
import type { Schema } from '../model/schema.js';
import { SECONDS_PER_DAY } from '../time/civil.js';
import { instant, type Instant, secondsOf } from '../time/instant.js';
import { parseInstant } from '../time/iso.js';
import type { Zone } from '../time/zone.js';
import { DATATYPES } from '../values/datatypes.js';
import { exactly, type Range, type RangeSet, startingWith, union } from '../order-keys/range.js';
import { literal, node, type Term, termKey } from '../values/term.js';
import { unlessRefused } from '../values/unless-refused.js';
import { isUntyped, textOf } from './terms.js';

export type Operator = '<' | '<=' | '>=' | '>';

export const FLIPPED: Record<Operator, Operator> = { '<': '>', '<=': '>=', '>=': '<=', '>': '<' };

/** The range of keys that count as equal to some term, among the keys that start with `sort`. */
export interface EqualKeys extends Range {
  readonly sort: string;
}

/** The types to try for untyped text. Each list is one kind of value, and uses the first of its types that fits. */
const INTERPRETATIONS = [
  ['xsd:string'],
  ['xsd:decimal'],
  ['xsd:date', 'xsd:dateTime'],
  ['xsd:time'],
  ['xsd:duration'],
  ['xsd:boolean'],
  ['xsd:gYear', 'xsd:gYearMonth', 'xsd:gMonth', 'xsd:gMonthDay', 'xsd:gDay'],
  ['xdd:dateTimeInterval'],
].map((names) => names.map((name) => DATATYPES.get(name)!));

/** Everything that a constant in a query may mean. */
export function interpretationsOf({ zone }: Schema, term: Term): Term[] {
  if (!isUntyped(term)) return [term];
  const text = textOf(term);
  const literals = INTERPRETATIONS.flatMap((types) =>
    types.flatMap((type) => unlessRefused(() => literal(type, type.parse(text, zone)))).slice(0, 1),
  );
  return [node(text), ...literals];
}

export function dayOf(at: Instant, zone: Zone): number {
  let day = Math.floor(secondsOf(at) / SECONDS_PER_DAY) + 1;
  while (zone.startOfDay(day) > secondsOf(at)) day--;
  return day;
}

/** A date equals every instant of that day in the store's zone. No other two kinds of value compare. */
export function keysEqualTo(term: Term, zone: Zone): EqualKeys[] {
  if (term.kind === 'list') return [{ sort: '~', ...exactly(termKey(term)) }];
  const family = term.kind === 'literal' ? term.type.family : undefined;
  const sort = sortOf(term) + (term.kind === 'literal' && family === 'calendarPart' ? term.type.name : '');
  const own = { sort, ...exactly(termKey(term)) };
  if (family === 'dateTime') {
    const day = dayOf(parseInstant(textOf(term)), zone);
    return [own, { sort: 'date:', ...exactly(`date:${instant(day * SECONDS_PER_DAY)}`) }];
  }
  if (family !== 'date') return [own];
  const day = secondsOf(parseInstant(textOf(term))) / SECONDS_PER_DAY;
  const [low, high] = [day, day + 1].map((each) => `dateTime:${instant(zone.startOfDay(each))}`);
  return [own, { sort: 'dateTime:', low, high }];
}

/** The keys of every `x` for which "`x` operator term" holds, given the keys that equal the term. */
export function rangesWhere(operator: Operator, equals: readonly EqualKeys[]): RangeSet {
  return union(
    equals.map(({ sort, low, high }) => {
      const whole = startingWith(sort);
      const edge = operator === '<' || operator === '>=' ? low : high;
      return operator[0] === '<' ? { low: whole.low, high: edge } : { low: edge, high: whole.high };
    }),
  );
}
