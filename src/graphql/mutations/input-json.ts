/** Turns the values of the input types in `inputs.ts` into the JSON of documents. */
import type { View } from '../../engine/view.js';
import { badInput, quote } from '../../errors.js';
import { SetChange } from '../../model/patch.js';
import type { ClassType, Property } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';
import { plainId } from '../ids/versioned-ids.js';
import type { Loose, Types } from '../schema/types.js';
import { inputToJson } from '../schema/value-types.js';
import { absoluteTime } from '../../engine/clock.js';
import { setFields } from './inputs.js';

/** An input as a document's JSON. A field that was given as null is null in it. */
export function inputJson(types: Types, type: ClassType, input: Loose, view: View): JsonObject {
  const json: JsonObject = Object.assign(Object.create(null), { '@type': type.name });
  if (typeof input.id === 'string') json['@id'] = plainId(input.id);
  for (const property of type.properties.values()) {
    const field = types.names.field(type, property.name);
    if (Object.hasOwn(input, field) && input[field] !== undefined)
      json[property.name] = valueJson(types, property, input[field], view);
  }
  return json;
}

/** A patch as a document's JSON, which may have a `SetChange` in place of a set. */
export function patchJson(types: Types, type: ClassType, patch: Loose, view: View): JsonObject {
  const json = inputJson(types, type, patch, view);
  for (const property of type.properties.values()) {
    if (property.container !== 'set') continue;
    const { name, target } = property;
    const [add, remove] = setFields(types, type, property);
    if (!patch[add] && !patch[remove]) continue;
    if (name in json) {
      const both = `${quote(types.names.field(type, name))} and ${quote(patch[add] ? add : remove)}`;
      throw badInput(`The patch has both ${both}. Give the whole set or the changes to it.`);
    }
    const items = (field: string): unknown[] =>
      valueJson(types, property, patch[field] ?? [], view) as unknown[];
    json[name] = new SetChange(
      items(add),
      target?.subdocument ? ((patch[remove] ?? []) as string[]).map(plainId) : items(remove),
    );
  }
  return json;
}

function valueJson(
  types: Types,
  property: Property,
  value: unknown,
  view: View,
  dimensions = property.dimensions,
): unknown {
  if (value === null) return null;
  if (dimensions > 0 && Array.isArray(value))
    return value.map((item) => valueJson(types, property, item, view, dimensions - 1));
  if (property.datatype.family === 'dateTime') return absoluteTime(String(value), view);
  if (property.target && typeof value === 'string') return plainId(value);
  return property.target?.subdocument
    ? inputJson(types, ...chosenInput(types, property.target, value as Loose), view)
    : inputToJson(property, value);
}

/** The concrete class that an input for any document of a class has chosen, and the input for that class. */
export function chosenInput(types: Types, type: ClassType, input: Loose): [ClassType, Loose] {
  if (type.concrete.length === 1) return [type.concrete[0], input];
  const [chosen, other] = type.concrete.filter(
    (each) => Object.hasOwn(input, types.names.one(each)) && input[types.names.one(each)],
  );
  if (chosen && !other) return [chosen, input[types.names.one(chosen)] as Loose];
  throw badInput(
    `${quote(input)} must have exactly one of: ${type.concrete.map((each) => types.names.one(each)).join(', ')}.`,
  );
}
