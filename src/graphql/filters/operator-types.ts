import type { InputFieldMap, InputType } from '@pothos/core';
import type { Property } from '../../model/types.js';
import { calendarPartsOf } from '../../time/calendar-parts.js';
import type { Input, Inputs, Loose, Pothos, Types } from '../schema/types.js';
import { scalarName, valueInputType } from '../schema/value-types.js';
import { CALENDAR_VALUE } from './calendar.js';

const UNORDERED = ['ID', 'Boolean', 'JSON', 'LangString'];
const TEXTUAL = ['String', 'LangString'];
const TIME_FAMILIES = new Map<string | undefined, string>([
  ['Date', 'date'],
  ['DateTime', 'dateTime'],
]);

/** The filter for values of one type, such as `IntFilter`. */
export function operatorFilter(
  types: Types,
  name: string,
  type: InputType<Pothos>,
  kind: string | undefined,
): Input<Loose> {
  const bound = (t: Inputs, relation: string): InputFieldMap[string] =>
    t.field({ type, description: `${relation} this. Null is an open bound.` });
  return types.input(
    name,
    'All of the operators apply together. An absent value satisfies only `isNull: true`.',
    (t) => ({
      eq: t.field({ type, description: 'Equal to this.' }),
      ne: t.field({ type, description: 'Present, and not equal to this.' }),
      in: t.field({ type: [type], description: 'Equal to one of these.' }),
      notIn: t.field({ type: [type], description: 'Present, and equal to none of these.' }),
      ...(kind !== undefined && !UNORDERED.includes(kind)
        ? {
            gt: bound(t, 'Greater than'),
            gte: bound(t, 'At least'),
            lt: bound(t, 'Less than'),
            lte: bound(t, 'At most'),
          }
        : {}),
      isNull: t.boolean({ description: 'Whether there is no value.' }),
      ...Object.fromEntries(
        calendarPartsOf(TIME_FAMILIES.get(kind) ?? '').map(({ name, description }) => [
          name,
          t.field({
            type: valueFilter(types, CALENDAR_VALUE),
            description: `Conditions on its ${description}.`,
          }),
        ]),
      ),
      ...(kind !== undefined && TEXTUAL.includes(kind)
        ? {
            startsWith: t.string({ description: 'Starts with this text, in the same case.' }),
            contains: t.string({ description: 'Has this text in it, in the same case.' }),
            search: t.string({
              description: 'Has each of these words in it, whatever their case and accents.',
            }),
            regex: t.string({ description: 'Has a match for this RE2 pattern. `(?i)` ignores case.' }),
          }
        : {}),
    }),
  );
}

/** The filter for a collection, given the one for its items. */
export function listFilter(
  types: Types,
  name: string,
  item: () => Input<Loose>,
  more?: (t: Inputs) => InputFieldMap,
): Input<Loose> {
  return types.input(name, 'Conditions on a collection. All of them apply together.', (t) => ({
    some: t.field({
      type: item(),
      description: 'At least one item meets this. `{}` asks that there be an item.',
    }),
    every: t.field({
      type: item(),
      description: 'No item fails this, which is true of an empty collection.',
    }),
    none: t.field({ type: item(), description: 'No item meets this. `{}` asks that it be empty.' }),
    ...more?.(t),
  }));
}

/** The filter for a property whose values are not documents. */
export function valueFilter(types: Types, property: Property): Input<Loose> {
  const kind = property.enum ? (property.enum.ordered ? 'Enum' : undefined) : scalarName(property);
  const name = (suffix: string): string =>
    property.enum ? types.names.type(property.enum, suffix) : kind + suffix;
  const one = (): Input<Loose> =>
    operatorFilter(types, name('Filter'), valueInputType(types, property), kind);
  return property.many ? listFilter(types, name('ListFilter'), one) : one();
}
