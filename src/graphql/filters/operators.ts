import { absoluteTime } from '../../engine/clock.js';
import type { Predicate } from '../../engine/documents/filter.js';
import type { View } from '../../engine/view.js';
import { badInput, MeanwhileError, quote } from '../../errors.js';
import { resolveId } from '../../model/ids.js';
import { holdsIds, type Property } from '../../model/types.js';
import {
  ABSENT,
  ALL,
  atLeast,
  below,
  complement,
  exactly,
  intersectSets,
  PRESENT,
  type Range,
  type RangeSet,
  setContains,
  startingWith,
  union,
} from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';
import { calendarPartsOf } from '../../time/calendar-parts.js';
import { instant } from '../../time/instant.js';
import { parseMoment } from '../../time/iso.js';
import type { Value } from '../../values/datatype.js';
import { DECIMAL, STRING } from '../../values/datatypes.js';
import { affordable, compilePattern, wordsNeededBy } from '../../values/pattern.js';
import { splitLangString } from '../../values/text-types.js';
import type { Operands } from '../execution/scope.js';
import type { Loose } from '../schema/types.js';
import { inputToJson } from '../schema/value-types.js';
import { isLocalTime } from '../time/zone-conflicts.js';
import { CALENDAR_VALUE, partTest } from './calendar.js';
import { bitsNeededBy, searchFor, signatureOf } from './search.js';

const EQUALITIES = ['eq', 'ne', 'in', 'notIn'];

/** The operators that were given. A null bound is an open one, but nothing is equal or unequal to null. */
export function operatorsIn(input: Loose, field: string): [operator: string, operand: unknown][] {
  const misused = EQUALITIES.find((operator) => input[operator] === null);
  if (misused)
    throw badInput(
      `"${field}.${misused}" is null. Use "isNull" to ask whether it has a value, or leave "${misused}" out.`,
    );
  return Object.entries(input).filter(([, operand]) => operand !== null && operand !== undefined);
}

/** What a filter such as `{gte: 3, lt: 7}` asks of one value. */
export function readOperators(
  operands: Operands,
  property: Property,
  input: Loose,
  field: string,
): { ranges: RangeSet; tests: Predicate<Value>[] } {
  const [{ view }, { zoned }] = [operands.scope, operands];
  let ranges: RangeSet = [ALL];
  const tests: Predicate<Value>[] = [];
  for (const [operator, operand] of operatorsIn(input, field)) {
    const part = calendarPartsOf(property.datatype.family).find(({ name }) => name === operator);
    const ofPart =
      part && readOperators(operands, CALENDAR_VALUE, operand as Loose, `${field}.${operator}`).ranges;
    // A part is absent just where its time is. A filter that allows absence asks for that alone, or asks for nothing.
    if (ofPart && setContains(ofPart, ABSENT)) {
      ranges = intersectSets(ranges, ofPart);
      continue;
    }
    try {
      const test = ofPart
        ? partTest(property, part, operand as Loose, ofPart, view.zone)
        : textTest(property, operator, operand);
      if (test) tests.push(test);
      const allowed = test
        ? [PRESENT]
        : (enumRanges(property, operator, operand) ??
          rangesFor(operator, operand, (value) => keysOf(view, property, value)));
      const hasTimes = property.datatype.family === 'dateTime' && operator !== 'isNull';
      if (zoned && hasTimes && (part || [operand].flat().some((text) => isLocalTime(String(text)))))
        zoned.push(quote(`${field}.${operator}`));
      ranges = intersectSets(ranges, operator === 'isNull' ? allowed : intersectSets(allowed, [PRESENT]));
    } catch (error) {
      throw error instanceof MeanwhileError
        ? new MeanwhileError(error.code, `"${field}.${operator}": ${error.message}`)
        : error;
    }
  }
  return { ranges, tests };
}

/** An ordered enum compares in its declared order, which its index does not have. */
function enumRanges({ enum: choices }: Property, operator: string, operand: unknown): RangeSet | undefined {
  if (!choices || !['gt', 'gte', 'lt', 'lte'].includes(operator)) return undefined;
  const cut = choices.values.indexOf(String(operand)) + (operator === 'gt' || operator === 'lte' ? 1 : 0);
  const values = operator.startsWith('gt') ? choices.values.slice(cut) : choices.values.slice(0, cut);
  return union(values.map((value) => exactly(textKey(value))));
}

function rangesFor(operator: string, operand: unknown, keys: (value: unknown) => Range): RangeSet {
  switch (operator) {
    case 'isNull':
      return [operand ? exactly(ABSENT) : PRESENT];
    case 'eq':
      return union([keys(operand)]);
    case 'in':
      return union([operand].flat().map(keys));
    case 'ne':
      return complement(rangesFor('eq', operand, keys));
    case 'notIn':
      return complement(rangesFor('in', operand, keys));
    case 'gt':
      return [atLeast(keys(operand).high)];
    case 'gte':
      return [atLeast(keys(operand).low)];
    case 'lt':
      return [below(keys(operand).low)];
    case 'lte':
      return [below(keys(operand).high)];
    default:
      return [startingWith(textKey(String(operand)))];
  }
}

/** The order keys that an operand stands for: one, or all of a day's instants. */
function keysOf(view: View, property: Property, given: unknown): Range {
  const { schema, zone } = view;
  const operand = property.datatype.family === 'dateTime' ? absoluteTime(String(given), view) : given;
  if (holdsIds(property)) return exactly(textKey(resolveId(schema, property.target, operand)));
  const { family } = property.datatype;
  if (family === 'dateTime') {
    const { day, second } = parseMoment(String(operand));
    if (second === undefined)
      return { low: instant(zone.startOfDay(day)), high: instant(zone.startOfDay(day + 1)) };
  }
  if (family === 'unit') return exactly(operand ? '1' : '0');
  // A bound need not be a value that the property could hold.
  const datatype = family === 'number' ? DECIMAL : family === 'string' ? STRING : property.datatype;
  const json =
    typeof operand === 'number' && family === 'number' ? String(operand) : inputToJson(property, operand);
  return exactly(datatype.key(datatype.parse(json, zone)));
}

function textTest(
  { datatype: { family } }: Property,
  operator: string,
  operand: unknown,
): Predicate<Value> | undefined {
  if (!['contains', 'search', 'startsWith', 'regex'].includes(operator)) return undefined;
  const text = String(operand);
  const textOf = (value: Value): string =>
    family === 'langString' ? splitLangString(value).text : String(value);
  const test = (holds: (value: string) => boolean): Predicate<Value> => ({
    label: `${operator} ${quote(operand)}`,
    holds: (value) => holds(textOf(value)),
  });
  const having = (words: string, holds: (value: string) => boolean): Predicate<Value> => ({
    ...test(holds),
    signature: { of: (value) => signatureOf(textOf(value)), needs: bitsNeededBy(words) },
  });
  if (operator === 'search') return having(text, searchFor(text));
  if (operator === 'contains') return test((value) => value.includes(text));
  if (operator === 'startsWith' && family !== 'string') return test((value) => value.startsWith(text));
  if (operator !== 'regex') return undefined;
  const pattern = compilePattern(text);
  const [words, matches] = [wordsNeededBy(text), (value: string) => pattern.test(affordable(pattern, value))];
  return words.length > 0 ? having(words.join(' '), matches) : test(matches);
}
