/** The type of a property: the one that a field's values need, and the one that also holds what is stored. */
import { MAX_DIMENSIONS } from '../../model/parse-property.js';
import type { Property } from '../../model/types.js';
import { type Kind, NUMBER_KINDS, type NumberKind, widestNumber } from '../profile/kinds.js';
import type { FieldProfile } from '../profile/profile.js';

export const TEXT = 'xsd:string';
export const JSON_TYPE = 'sys:JSON';
const OTHER_TYPES: Partial<Record<Kind, string>> = {
  text: TEXT,
  json: JSON_TYPE,
  langString: 'rdf:langString',
};

export interface Shape {
  readonly range: string;
  /** How deep its arrays nest. */
  readonly dimensions: number;
  readonly optional: boolean;
}

/** As a schema writes it. */
export function shapeJson({ range, dimensions, optional }: Shape): unknown {
  if (dimensions === 1) return { '@type': 'List', '@class': range };
  if (dimensions > 1) return { '@type': 'Array', '@class': range, '@dimensions': dimensions };
  return optional ? { '@type': 'Optional', '@class': range } : range;
}

export function storedShape({ target, datatype, dimensions, min }: Property): Shape {
  return { range: target?.name ?? datatype.name, dimensions, optional: min === 0 };
}

/** Whether a field's values are at different depths of arrays, which no collection can hold. */
export const isRagged = ({ leastDepth, arrayDepth, isRepeatedColumn }: FieldProfile): boolean =>
  !isRepeatedColumn && (arrayDepth > MAX_DIMENSIONS || leastDepth < arrayDepth);

/** The shape that a field needs, in a class of `count` records. `target` is the class that it links to or holds. */
export function shapeOf(field: FieldProfile, count: number, target: string | undefined): Shape {
  const isJson = isRagged(field) || field.objects.size > 0 || (field.kind === 'text' && field.notText);
  const kind = isJson ? 'json' : field.kind;
  const range = (!isRagged(field) && target) || (OTHER_TYPES[kind] ?? `xsd:${kind}`);
  const hasBlanks =
    mayBeBlank(field, range) || (range.startsWith('xsd:date') && field.count('text') > 0 && !field.isCounted);
  // An empty string in an array of anything but text has no other way to be kept.
  if (field.arrayDepth > 0 && hasBlanks && !field.isRepeatedColumn && range !== TEXT)
    return { range: JSON_TYPE, dimensions: 0, optional: true };
  return {
    range,
    dimensions: range === JSON_TYPE ? 0 : field.arrayDepth,
    optional: hasBlanks || field.present < count,
  };
}

/** Whether some of a field's cells say that there is no value, which in a property of this range they then mean. */
function mayBeBlank(field: FieldProfile, range: string): boolean {
  if (range.startsWith('xsd:date') && field.forms.hasBlanks) return true;
  return (
    field.count('word') > 0 && range !== JSON_TYPE && (range !== TEXT || field.isEmpty || field.hasNulls)
  );
}

/** What a property does for its class, which limits what it may become. */
export interface PropertyUse {
  readonly isKey: boolean;
  readonly placesInTime: boolean;
  /** Whether a time is derived from it. */
  readonly isSource: boolean;
}

/**
 * The narrowest shape that holds both what a property has and what a field has. `fresh` is the field's own shape.
 * A property never changes to another kind of type for a stray value: loading then reports that value.
 */
export function widerShape(property: Property, field: FieldProfile, fresh: Shape, use: PropertyUse): Shape {
  const old = storedShape(property);
  const range = field.isEmpty ? old.range : widerRange(property, field, fresh.range, use);
  const optional = !use.isKey && (old.optional || fresh.optional || mayBeBlank(field, range));
  const mayBeList = !use.isKey && !use.placesInTime && range !== JSON_TYPE && old.dimensions === 0;
  return { range, dimensions: mayBeList ? Math.min(fresh.dimensions, 1) : old.dimensions, optional };
}

function widerRange(property: Property, field: FieldProfile, fresh: string, use: PropertyUse): string {
  const old = storedShape(property).range;
  const [was, is] = [old, fresh].map((range) => range.replace('xsd:', '') as Kind);
  if (isNumber(was) && isNumber(is)) return `xsd:${widestNumber([was, is])}`;
  // A stored date is part of an id if it is in the key, so it has to stay as it is.
  if (was === 'date' && is === 'dateTime') return use.isKey || field.forms.has('midnight') ? old : fresh;
  // Read as numbers, 007 and 7 would be one. A column of years may go on to hold months.
  if (isNumber(was) && (field.hasCodes || (use.isSource && field.forms.has('period')))) return TEXT;
  // Timetables write 25:10:00, which is no time of day.
  if (was === 'time' && field.forms.has('lateClock') && !field.forms.has('clock'))
    return fresh === TEXT ? TEXT : old;
  // A stray word is set aside or refused, but the numbers beside it may need a wider type all the same.
  const numbers = NUMBER_KINDS.filter((kind) => field.kinds.has(kind));
  return isNumber(was) ? `xsd:${widestNumber([was, ...numbers])}` : old;
}

const isNumber = (kind: Kind): kind is NumberKind => NUMBER_KINDS.some((each) => each === kind);
