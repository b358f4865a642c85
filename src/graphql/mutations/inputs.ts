import type { InputFieldMap } from '@pothos/core';
import { quote } from '../../errors.js';
import type { BackLink } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import { aOrAn } from '../schema/article.js';
import { nestedInputList } from '../schema/dynamic.js';
import { upperFirst } from '../schema/names.js';
import type { Input, Inputs, Loose, Types } from '../schema/types.js';
import { valueInputType } from '../schema/value-types.js';

/** The fields of a patch that add to a set and remove from it, such as `addMembers` and `removeMembers`. */
export function setFields(
  { names }: Types,
  type: ClassType,
  { name }: Property,
): [add: string, remove: string] {
  const field = names.field(type, name);
  const named = (verb: string): string => names.builtIn(type, verb + upperFirst(field), `${verb}\0${name}`);
  return [named('add'), named('remove')];
}

/** The properties that the caller gives values to: all but those that its rule sets. */
export function givenProperties({ role }: Types, type: ClassType): Property[] {
  const presets = role?.ruleFor(type)?.write?.set ?? {};
  return [...type.properties.values()].filter(({ name }) => !Object.hasOwn(presets, name));
}

function propertyFields(
  types: Types,
  type: ClassType,
  t: Inputs,
  isPatch: boolean,
  except?: string,
): InputFieldMap {
  const fields: InputFieldMap = {};
  for (const property of givenProperties(types, type)) {
    if (property.name === except) continue;
    const { name, target, container, dimensions, min } = property;
    const item = target?.subdocument ? subdocumentInput(types, target) : valueInputType(types, property);
    const shape = nestedInputList(t, item, dimensions, container === 'array');
    const about =
      property.description ?? (target && !target.subdocument ? `Its ${name}, by id.` : `Its ${name}.`);
    const description = isPatch ? about : about + describeDefault(types, property);
    const required = !isPatch && min > 0 && property.default === undefined && !leadsBack(property, type);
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

/** The id of a document that may be hidden from a role is not the role's to know. */
function describeDefault({ role }: Types, property: Property): string {
  if (property.default === undefined) return '';
  return role?.isGuarded(property) ? ' It has a default.' : ` The default is ${quote(property.default)}.`;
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
  return types.input(types.names.type(type, 'Input'), `A whole ${type.name}.`, (t) =>
    wholeFields(types, type, t),
  );
}

/** The fields of a whole document's input. A nested input leaves out the link to the document that holds it. */
function wholeFields(types: Types, type: ClassType, t: Inputs, except?: string): InputFieldMap {
  const choosesId = type.key.kind === 'Random' && !type.subdocument;
  const id = choosesId ? { id: t.id({ description: 'Its id. Without one, it gets a new one.' }) } : undefined;
  return orPlaceholder(
    { ...id, ...propertyFields(types, type, t, false, except), ...nestedFields(types, type, t) },
    t,
  );
}

export function patchInput(types: Types, type: ClassType): Input<Loose> {
  const description =
    'An omitted field stays as it is, and null clears it. A collection or a subdocument that is given is replaced whole.';
  return types.input(types.names.type(type, 'Patch'), description, (t) =>
    orPlaceholder(propertyFields(types, type, t, true), t),
  );
}

function subdocumentInput(types: Types, type: ClassType): Input<Loose> {
  return choiceInput(
    types,
    type,
    () => types.names.type(type, 'Choice'),
    (each) => documentInput(types, each),
  );
}

/** GraphQL has no unions of inputs, so the input of a document that may be of several classes has a field for each. */
function choiceInput(
  types: Types,
  type: ClassType,
  name: () => string,
  inputOf: (concrete: ClassType) => Input<Loose>,
): Input<Loose> {
  if (type.concrete.length === 1) return inputOf(type.concrete[0]);
  return types.input(name(), `Any ${type.name}. Give exactly one field, to say of which class.`, (t) => {
    const choices = type.concrete.map((each) => [
      types.names.one(each),
      t.field({ type: inputOf(each), description: `For ${aOrAn(each.name)}.` }),
    ]);
    return orPlaceholder(Object.fromEntries(choices), t);
  });
}

/** The back-links through which the input of a new document may hold the documents that link to it, by their fields' names. */
export function nestedLinks(types: Types, type: ClassType): [field: string, link: BackLink][] {
  if (type.subdocument) return [];
  return types.backLinks(type).filter(([, { source, property }]) => {
    const canHoldLink = (each: ClassType): boolean =>
      !each.subdocument &&
      types.mayWrite(each, 'create') &&
      givenProperties(types, each).some(({ name }) => name === property.name);
    return property.container !== 'array' && source.concrete.length > 0 && source.concrete.every(canHoldLink);
  });
}

function nestedFields(types: Types, type: ClassType, t: Inputs): InputFieldMap {
  const fields = nestedLinks(types, type).map(([field, { source, property }]) => {
    const link = types.names.field(source, property.name);
    const suffix = `Without${upperFirst(link)}`;
    const input = (each: ClassType): Input<Loose> =>
      types.input(
        types.names.builtIn(
          'type',
          `${types.names.type(each)}${suffix}Input`,
          `${each.name}\0${link}\0Input`,
        ),
        `A whole ${each.name}, whose ${property.name} is the document that it is created with.`,
        (t) => wholeFields(types, each, t, property.name),
      );
    const name = (): string =>
      types.names.builtIn(
        'type',
        `${types.names.type(source)}${suffix}Choice`,
        `${source.name}\0${link}\0Choice`,
      );
    const description = `In a create: each ${source.name} to create with it, whose ${property.name} it will be.`;
    return [field, t.field({ type: [choiceInput(types, source, name, input)], description })];
  });
  return Object.fromEntries(fields);
}
