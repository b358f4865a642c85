import type { Schema } from '../../model/schema.js';
import { type ClassType, holdsIds, type Property } from '../../model/types.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { propertyFinder } from '../load/find-class.js';

const finders = new WeakMap<ClassType, (key: string) => Property | undefined>();

function finderOf(type: ClassType): (key: string) => Property | undefined {
  if (!finders.has(type)) {
    const find = propertyFinder(type);
    const found = new Map<string, Property>(type.properties);
    finders.set(type, (key) => {
      const property = found.get(key) ?? find(key);
      if (property && found.size < 10_000) found.set(key, property);
      return property;
    });
  }
  return finders.get(type)!;
}

/**
 * Renames, in place, the keys that spell a property another way, such as `@timestamp` or `room_id`.
 * An empty string where text does not belong is no value. Whatever else does not fit is left for validation to report.
 */
export function withPropertyNames(schema: Schema, json: JsonObject, expected?: ClassType): JsonObject {
  const written = json['@type'];
  const type = typeof written === 'string' ? schema.findClass(written) : expected;
  if (!type) return json;
  const find = finderOf(type);
  for (const key of Object.keys(json)) {
    const property = key === '@id' || key === '@type' ? undefined : find(key);
    if (!property) continue;
    const { name, target, dimensions } = property;
    const value = json[key];
    if (value === '' && !holdsText(property)) {
      delete json[key];
      continue;
    }
    if (name !== key && !Object.hasOwn(json, name)) {
      json[name] = value;
      delete json[key];
    }
    if (!target?.subdocument) continue;
    for (const item of [value].flat(dimensions))
      if (isJsonObject(item)) withPropertyNames(schema, item, target);
  }
  return json;
}

function holdsText(property: Property): boolean {
  const { datatype, enum: choices } = property;
  if (choices) return choices.values.includes('');
  return datatype.family === 'json' || (datatype.family === 'string' && !holdsIds(property));
}
