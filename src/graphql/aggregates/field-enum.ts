import { badInput, quote } from '../../errors.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Scope } from '../execution/scope.js';
import { propertyAt, type SingleField } from '../filters/single-fields.js';
import type { Enum, Types } from '../schema/types.js';
import { keyFieldAt, keyFields } from './key-fields.js';

/** The value of the enum that stands for the whole span. Only `buckets(on:)` takes it. */
export const WHEN = '@when';

/** The enum of what a class can be grouped by, unless it has nothing. Its values are the fields' ids. */
export function fieldEnum(types: Types, type: ClassType): Enum<string> | undefined {
  const fields = [...keyFields(types, type)];
  if (fields.length === 0) return undefined;
  return types.enum(
    types.names.type(type, 'Field'),
    `A field of ${type.name} that holds one value, one that is a link away, or a calendar part of a time.`,
    [
      ...fields.map(
        ([name, { id, label, property, via }]) =>
          [name, id, (via ? undefined : property.description) ?? `Its ${label}.`] as const,
      ),
      ...(types.mayBeTemporal(type)
        ? [['when', WHEN, 'Its whole span. Only `buckets(on:)` takes this.'] as const]
        : []),
    ],
  );
}

/** The field that a value of `fieldEnum` names. Undefined for `when`. */
export function fieldWithId(types: Types, type: ClassType, id: string): SingleField | undefined {
  for (const field of keyFields(types, type).values()) if (field.id === id) return field;
  return undefined;
}

/** The field that a value of `fieldEnum` names, to group by. Throws if the commit being read did not have it. */
export function namedKey(types: Types, type: ClassType, id: string, scope: Scope): SingleField {
  if (id === WHEN)
    throw badInput(
      '"when" is not one value, so nothing can be grouped or joined by it. To group by time, use "buckets".',
    );
  return keyFieldAt({ scope }, type, fieldWithId(types, type, id)!);
}

/** The field that a value of `fieldEnum` names, to join by. */
export function namedField(types: Types, type: ClassType, id: string, scope: Scope): SingleField {
  const field = namedKey(types, type, id, scope);
  if (!field.calendar) return field;
  throw badInput(
    `${quote(field.property.name)} is a calendar part, which can be grouped by but not joined by.`,
  );
}

/** The property that a value of `fieldEnum` names. Throws unless the class stores that property itself. */
export function namedProperty(type: ClassType, id: string, scope: Scope): Property {
  const property = type.properties.get(id);
  if (!property)
    throw badInput(
      `${quote(id.replace('\0', '_').replace('@', ''))} is not stored in ${type.name}. Name a field that is.`,
    );
  propertyAt({ scope }, type, property);
  return property;
}
