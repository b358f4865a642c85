import type { ClassType, Property } from '../../model/types.js';
import { calendarPartsOf } from '../../time/calendar-parts.js';
import { CALENDAR_VALUE } from '../filters/calendar.js';
import { fieldAt, type SingleField, singleFields } from '../filters/single-fields.js';
import type { Types } from '../schema/types.js';
import type { Operands } from '../execution/scope.js';

type Fields = ReadonlyMap<string, SingleField>;

const tables = new WeakMap<Fields, Fields>();

/** What a class can be grouped by, by GraphQL name: its single fields, and the calendar parts of its own times. */
export function keyFields(types: Types, type: ClassType): Fields {
  const singles = singleFields(types, type);
  if (!tables.has(singles)) {
    const own = [...singles].filter(([, { via }]) => !via);
    const parts = own.flatMap(([name, { property }]) => calendarFields(types, type, name, property));
    tables.set(singles, new Map([...singles, ...parts]));
  }
  return tables.get(singles)!;
}

function calendarFields(types: Types, type: ClassType, name: string, of: Property): [string, SingleField][] {
  return calendarPartsOf(of.datatype.family).map((part) => {
    const id = `${of.name}\0@${part.name}`;
    const property = { ...CALENDAR_VALUE, name: `${of.name}_${part.name}` };
    return [
      types.names.builtIn(type, `${name}_${part.name}`.replace(/^_+/, '_'), id),
      { property, calendar: { part, of }, id, label: `${of.name}'s ${part.description}` },
    ];
  });
}

/** Returns one of `keyFields`, or throws if the commit being read did not have it. */
export function keyFieldAt(operands: Operands, type: ClassType, field: SingleField): SingleField {
  fieldAt(operands, type, field.calendar ? { property: field.calendar.of } : field);
  return field;
}
