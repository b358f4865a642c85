import { isDeepStrictEqual } from 'node:util';
import { type ConstDirectiveNode, Kind, print, type StringValueNode } from 'graphql';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { localName } from '../context.js';
import { comment, documentation, isSet, parseSchema } from '../parse-schema.js';
import type { Schema } from '../schema.js';
import { isName, nameNode, stringOf } from './literals.js';
import { directive, directivesFor, jsonDirective } from './print-directives.js';
import { type PrintedTypes, printField } from './print-field.js';
import type { StoredNode } from './read-definition.js';
import { SCALARS } from './scalars.js';
import { ROOT_TYPES } from './translations.js';

/** A schema in SDL, which `readSdl` turns into the same JSON but for the order of keywords. */
export function printSdl(json: readonly object[]): string {
  // A store keeps its schema as JSON text, so that is the form to print.
  const schema = parseSchema(JSON.parse(JSON.stringify(json)));
  const ids = schema.json.filter((each) => each['@type'] !== '@context').map((each) => String(each['@id']));
  const names = namesFor(ids, ['ID', ...SCALARS.keys(), ...ROOT_TYPES]);
  const types: PrintedTypes = new Map(
    ids.map((id) => [schema.context.nameOf(id), { id, name: names.get(id)! }]),
  );
  return schema.json.map((definition) => `${print(nodeOf(definition, schema, types))}\n`).join('\n');
}

/**
 * A distinct GraphQL name for each stored name. A stored name that is already valid in GraphQL is kept, unless it is
 * reserved.
 */
function namesFor(stored: readonly string[], reserved: readonly string[] = []): Map<string, string> {
  const names = new Map(stored.filter((id) => isName(id) && !reserved.includes(id)).map((id) => [id, id]));
  const taken = new Set([...reserved, ...names.keys()]);
  const repeats = new Map<string, number>();
  for (const id of stored.filter((each) => !names.has(each))) {
    const wish = localName(id)
      .replace(/[\W_]+/g, '_')
      .replace(/^(?=\d|$)/, '_');
    let [name, count] = [wish, repeats.get(wish) ?? 1];
    while (taken.has(name)) name = `${wish}${++count}`;
    repeats.set(wish, count);
    taken.add(name);
    names.set(id, name);
  }
  return names;
}

const stored = (name: string, id: string): ConstDirectiveNode[] =>
  name === id ? [] : [directive('stored', { as: id })];

function nodeOf(definition: JsonObject, schema: Schema, types: PrintedTypes): StoredNode {
  if (definition['@type'] === '@context') return contextNode(definition);
  // Each step below removes from `keywords` what it has expressed.
  const { '@type': kind, '@id': id, ...keywords } = definition;
  const { name } = types.get(schema.context.nameOf(String(id)))!;
  const head = { name: nameNode(name), directives: stored(name, String(id)) };
  if (kind === 'Enum') return enumNode(head, keywords);
  if (kind !== 'Foreign') return classNode(head, keywords, kind === 'TaggedUnion', schema, types);
  const { description } = takeDescriptions(keywords, '@properties', []);
  const directives = [directive('foreign'), ...head.directives, ...directivesFor(keywords, 'SCALAR', []).own];
  return { kind: Kind.SCALAR_TYPE_DEFINITION, ...head, description, directives };
}

function contextNode({ '@type': _kind, ...keywords }: JsonObject): StoredNode {
  const prefixes = takeNamed(keywords).map(([name, iri]) => directive('prefix', { name, iri }));
  const directives = [...directivesFor(keywords, 'SCHEMA', []).own, ...prefixes];
  if (directives.length === 0) directives.push(jsonDirective('keywords', {}));
  return { kind: Kind.SCHEMA_EXTENSION, directives };
}

interface Head {
  readonly name: ReturnType<typeof nameNode>;
  readonly directives: readonly ConstDirectiveNode[];
}

function enumNode(head: Head, { '@value': listed, ...keywords }: JsonObject): StoredNode {
  const values = listed as string[];
  const names = namesFor(values, ['true', 'false', 'null']);
  const { description, descriptions } = takeDescriptions(keywords, '@values', values);
  const { own, members } = directivesFor(keywords, 'ENUM', values);
  return {
    kind: Kind.ENUM_TYPE_DEFINITION,
    name: head.name,
    description,
    directives: [...head.directives, ...own],
    values: values.map((value) => ({
      kind: Kind.ENUM_VALUE_DEFINITION,
      name: nameNode(names.get(value)!),
      description: descriptions.get(value),
      directives: [...stored(names.get(value)!, value), ...members.get(value)!],
    })),
  };
}

function classNode(
  head: Head,
  keywords: JsonObject,
  isUnion: boolean,
  schema: Schema,
  types: PrintedTypes,
): StoredNode {
  const isAbstract = isSet(keywords['@abstract']);
  take(keywords, '@abstract', []);
  const parents = takeParents(keywords, schema, types);
  const properties = takeProperties(keywords);
  const ids = properties.map(({ id }) => id);
  const names = namesFor(ids);
  const { description, descriptions } = takeDescriptions(keywords, '@properties', ids);
  const { own, members } = directivesFor(keywords, 'OBJECT', ids);
  return {
    kind: isAbstract ? Kind.INTERFACE_TYPE_DEFINITION : Kind.OBJECT_TYPE_DEFINITION,
    name: head.name,
    description,
    interfaces: parents.map((parent) => ({ kind: Kind.NAMED_TYPE, name: nameNode(parent) })),
    directives: [...head.directives, ...(isUnion ? [directive('oneOf')] : []), ...own],
    fields: properties.map(({ id, json, choice }) => {
      const { type, directives } = printField(schema, types, json, isUnion || choice.length > 0);
      return {
        kind: Kind.FIELD_DEFINITION,
        name: nameNode(names.get(id)!),
        description: descriptions.get(id),
        type,
        directives: [...stored(names.get(id)!, id), ...directives, ...choice, ...members.get(id)!],
      };
    }),
  };
}

/** Removes a keyword if `readSdl` would produce the same value from GraphQL's own syntax. */
function take(keywords: JsonObject, key: string, implied: unknown): void {
  if (isDeepStrictEqual(keywords[key], implied)) delete keywords[key];
}

/** Removes and returns the entries that are not keywords: a class's properties, or a context's prefixes. */
function takeNamed(keywords: JsonObject): [string, unknown][] {
  const named = Object.entries(keywords).filter(([key]) => !key.startsWith('@'));
  for (const [key] of named) delete keywords[key];
  return named;
}

function takeParents(keywords: JsonObject, schema: Schema, types: PrintedTypes): string[] {
  const written = [keywords['@inherits'] ?? []].flat();
  const parents = written.map((id) => types.get(schema.context.nameOf(String(id))));
  if (written.length === 0 || parents.some((parent, i) => parent?.id !== written[i])) return [];
  take(keywords, '@inherits', written.length > 1 ? written : written[0]);
  return parents.map((parent) => parent!.name);
}

/** A class's own properties, then those of `@oneOf` if fields can express it. */
function takeProperties(keywords: JsonObject): { id: string; json: unknown; choice: ConstDirectiveNode[] }[] {
  const own = takeNamed(keywords).map(([id, json]) => ({ id, json, choice: [] }));
  const oneOf = keywords['@oneOf'];
  const groups = [oneOf]
    .flat()
    .filter(isJsonObject)
    .map(Object.entries<unknown>);
  const choices = groups.flatMap((group, i) => {
    const choice = [directive('oneOf', { group: groups.length > 1 ? String(i + 1) : undefined })];
    return group.map(([id, json]) => ({ id, json, choice }));
  });
  const all = [...own, ...choices];
  const fits =
    (Array.isArray(oneOf) ? groups.length > 1 : groups.length === 1) &&
    groups.every((group) => group.length > 0) &&
    choices.every(({ id }) => !id.startsWith('@')) &&
    new Set(all.map(({ id }) => id)).size === all.length;
  if (fits) delete keywords['@oneOf'];
  return fits ? all : own;
}

function takeDescriptions(
  keywords: JsonObject,
  keyword: string,
  members: readonly string[],
): { description?: StringValueNode; descriptions: Map<string, StringValueNode> } {
  const given = documentation(keywords);
  const description = stringOf(given.comment);
  const descriptions = new Map(
    members.flatMap((name) => {
      const node = stringOf(comment(given.members[name]));
      return node ? [[name, node] as const] : [];
    }),
  );
  const texts = [...descriptions].map(([name, { value }]) => [name, value]);
  if (description || texts.length > 0)
    take(keywords, '@documentation', {
      ...(description && { '@comment': description.value }),
      ...(texts.length > 0 && { [keyword]: Object.fromEntries(texts) }),
    });
  return { description, descriptions };
}
