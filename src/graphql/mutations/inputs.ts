import type { InputFieldMap } from '@pothos/core';
import type { View } from '../../engine/view.js';
import { badInput, quote } from '../../errors.js';
import { SetChange } from '../../model/patch.js';
import type { ClassType, Property } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';
import { plainId } from '../ids/versioned-ids.js';
import { aOrAn } from '../schema/article.js';
import { nestedInputList } from '../schema/dynamic.js';
import type { Input, Inputs, Loose, Types } from '../schema/types.js';
import { inputToJson, valueInputType } from '../schema/value-types.js';
import { absoluteTime } from '../../engine/clock.js';

/** The fields of a patch that add to a set and remove from it, such as `addMembers` and `removeMembers`. */
function setFields({ names }: Types, type: ClassType, { name }: Property): [add: string, remove: string] {
  const field = names.field(type, name);
  const named = (verb: string): string =>
    names.builtIn(type, verb + field[0].toUpperCase() + field.slice(1), `${verb}\0${name}`);
  return [named('add'), named('remove')];
}

function propertyFields(types: Types, type: ClassType, t: Inputs, isPatch: boolean): InputFieldMap {
  const fields: InputFieldMap = {};
  const presets = types.role?.ruleFor(type)?.write?.set ?? {};
  for (const property of type.properties.values()) {
    if (Object.hasOwn(presets, property.name)) continue;
    const { name, target, container, dimensions, min } = property;
    const item = target?.subdocument ? subdocumentInput(types, target) : valueInputType(types, property);
    const shape = nestedInputList(t, item, dimensions, container === 'array');
    const description =
      property.description ?? (target && !target.subdocument ? `Its ${name}, by id.` : `Its ${name}.`);
    const required = !isPatch && min > 0 && !leadsBack(property, type);
    // GraphQL does not let a required input be deprecated.
    const deprecationReason = required ? undefined : property.deprecation;
    fields[types.names.field(type, name)] = t.field({
      type: shape,
      required,
      description,
      deprecationReason,
    });
    if (!isPatch || container !== 'set') continue;
    const [add, remove] = setFields(types, type, property);
    fields[add] = t.field({ type: shape, description: `Adds to its ${name}.`, deprecationReason });
    fields[remove] = t.field({
      type: target?.subdocument ? ['ID'] : shape,
      description: `Removes from its ${name}${target ? ', by id' : ''}, before any are added.`,
      deprecationReason,
    });
  }
  return fields;
}

/**
 * Whether a property's input would have to hold an input of `owner`. GraphQL forbids such a circle, so its fields are
 * optional there. No document can be written for it either way.
 */
function leadsBack({ target, many, min }: Property, owner: ClassType, seen = new Set<ClassType>()): boolean {
  if (!target?.subdocument || target.concrete.length !== 1 || many || min === 0) return false;
  const [held] = target.concrete;
  if (seen.has(held)) return false;
  seen.add(held);
  return held === owner || [...held.properties.values()].some((each) => leadsBack(each, owner, seen));
}

/** GraphQL has no empty input object. */
function orPlaceholder(fields: InputFieldMap, t: Inputs): InputFieldMap {
  return Object.keys(fields).length > 0
    ? fields
    : { _: t.boolean({ description: 'Ignored: there is nothing to give.' }) };
}

export function documentInput(types: Types, type: ClassType): Input<Loose> {
  const choosesId = type.key.kind === 'Random' && !type.subdocument;
  return types.input(types.names.type(type, 'Input'), `A whole ${type.name}.`, (t) => {
    const id = choosesId
      ? { id: t.id({ description: 'Its id. Without one, it gets a new one.' }) }
      : undefined;
    return orPlaceholder({ ...id, ...propertyFields(types, type, t, false) }, t);
  });
}

export function patchInput(types: Types, type: ClassType): Input<Loose> {
  const description =
    'An omitted field stays as it is, and null clears it. A collection or a subdocument that is given is replaced whole.';
  return types.input(types.names.type(type, 'Patch'), description, (t) =>
    orPlaceholder(propertyFields(types, type, t, true), t),
  );
}

/** GraphQL has no unions of inputs, so a subdocument that may be of several classes has a field for each. */
function subdocumentInput(types: Types, type: ClassType): Input<Loose> {
  if (type.concrete.length === 1) return documentInput(types, type.concrete[0]);
  return types.input(
    types.names.type(type, 'Choice'),
    `Any ${type.name}. Give exactly one field, to say of which class.`,
    (t) => {
      const choices = type.concrete.map((each) => [
        types.names.one(each),
        t.field({ type: documentInput(types, each), description: `For ${aOrAn(each.name)}.` }),
      ]);
      return orPlaceholder(Object.fromEntries(choices), t);
    },
  );
}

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

/** The same for a patch, which may have a `SetChange` in place of a set. */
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
    ? subdocumentJson(types, property.target, value as Loose, view)
    : inputToJson(property, value);
}

function subdocumentJson(types: Types, type: ClassType, input: Loose, view: View): JsonObject {
  if (type.concrete.length === 1) return inputJson(types, type.concrete[0], input, view);
  const [chosen, other] = type.concrete.filter(
    (each) => Object.hasOwn(input, types.names.one(each)) && input[types.names.one(each)],
  );
  if (chosen && !other) return inputJson(types, chosen, input[types.names.one(chosen)] as Loose, view);
  throw badInput(
    `${quote(input)} must have exactly one of: ${type.concrete.map((each) => types.names.one(each)).join(', ')}.`,
  );
}
