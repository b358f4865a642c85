/** The directives that each stand for one keyword of a definition, or for one key of its `@metadata`. */
import { DEFAULT_DEPRECATION_REASON, GraphQLError } from 'graphql';
import { quote } from '../../errors.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import type { Applied } from './directives.js';

/** A directive's arguments, and the stored name of the field or the enum value that it is on, if any. */
export type Use = readonly [args: JsonObject, member?: string];

export interface Translation {
  /** A keyword if it starts with `@`, and otherwise a key of `@metadata`. */
  readonly key: string;
  /** The JSON for one use. The lists or the objects of several uses are joined. */
  read(args: JsonObject, member: string | undefined): unknown;
  /**
   * The possible ways to write the JSON as directives, the most readable first. Some may be wrong for a given value,
   * because the printer uses only a way that reads back as the same JSON.
   */
  write(json: unknown): Use[][];
}

const listOf = (json: unknown): unknown[] => (Array.isArray(json) ? json : []);
const objectOf = (json: unknown): JsonObject => (isJsonObject(json) ? json : {});

const flag = (key: string, value: unknown): Translation => ({
  key,
  read: () => structuredClone(value),
  write: () => [[[{}]]],
});

const text = (key: string, argument: string): Translation => ({
  key,
  read: (args) => args[argument],
  write: (json) => [[[{ [argument]: json }]]],
});

/** A directive names fields either by being on one, or by listing them on the type. */
function fieldsOf({ fields }: JsonObject, member: string | undefined): unknown {
  if ((fields === undefined) === (member === undefined))
    throw new GraphQLError('This directive takes "fields" on a type, and no arguments on a field.');
  return fields ?? [member];
}

export const TRANSLATIONS: Readonly<Record<string, Translation>> = {
  key: {
    key: '@key',
    read({ fields, type = 'Lexical' }) {
      if (fields && type !== 'Lexical' && type !== 'Hash')
        throw new GraphQLError(`A ${type} key has no fields.`);
      return { '@type': type, ...(fields !== undefined && { '@fields': fields }) };
    },
    write(json) {
      const { '@type': type, '@fields': fields } = objectOf(json);
      return [[[{ fields }]], [[{ type, fields }]]];
    },
  },
  subdocument: flag('@subdocument', []),
  base: text('@base', 'iri'),
  vocabulary: text('@schema', 'iri'),
  timeZone: text('timeZone', 'name'),
  ordered: flag('ordered', true),
  temporal: { key: 'temporal', read: (args) => args, write: (json) => [[[objectOf(json)]]] },
  noOverlap: {
    key: 'noOverlap',
    read: (args) => ['where' in args || 'capacity' in args ? args : (args.by ?? [])],
    write: (json) => [listOf(json).map((rule) => [isJsonObject(rule) ? rule : { by: rule }])],
  },
  unique: {
    key: 'unique',
    read: (args, member) => [fieldsOf(args, member)],
    write: (json) => [
      listOf(json).map((fields) => (listOf(fields).length === 1 ? [{}, String(fields)] : [{ fields }])),
      listOf(json).map((fields) => [{ fields }]),
    ],
  },
  within: {
    key: 'within',
    read: fieldsOf,
    write: (json) => [listOf(json).map((field) => [{}, String(field)]), [[{ fields: json }]]],
  },
  check: {
    key: 'check',
    read: ({ name, where }) => ({ [String(name)]: where }),
    write: (json) => [Object.entries(objectOf(json)).map(([name, where]) => [{ name, where }])],
  },
  plural: {
    key: 'graphql',
    read: ({ name }) => ({ plural: name }),
    write: (json) => [[[{ name: objectOf(json).plural }]]],
  },
  default: {
    key: 'default',
    read: ({ value }, member) => ({ [member!]: value }),
    write: (json) => [Object.entries(objectOf(json)).map(([member, value]) => [{ value }, member])],
  },
  deprecated: {
    key: 'deprecated',
    read: ({ reason = DEFAULT_DEPRECATION_REASON }, member) => ({ [member!]: reason }),
    write: (json) => [
      Object.entries(objectOf(json)).map(([member, reason]) => [
        reason === DEFAULT_DEPRECATION_REASON ? {} : { reason },
        member,
      ]),
    ],
  },
};

/** The JSON that the uses of one directive stand for together. Each is given with the member that it is on. */
export function translate(uses: readonly (readonly [Applied, member?: string])[]): unknown {
  const parts = uses.map(([{ name, args, node }, member]) => {
    try {
      return TRANSLATIONS[name].read(args, member);
    } catch (error) {
      throw error instanceof GraphQLError ? new GraphQLError(error.message, { nodes: node }) : error;
    }
  });
  if (parts.length === 1) return parts[0];
  if (Array.isArray(parts[0])) return parts.flat();
  const joined = new Map<string, unknown>();
  parts.forEach((part, i) => {
    for (const [key, value] of Object.entries(objectOf(part))) {
      if (joined.has(key))
        throw new GraphQLError(`${quote(key)} is given twice.`, { nodes: uses[i][0].node });
      joined.set(key, value);
    }
  });
  return Object.fromEntries(joined);
}

/** The keywords of a collection that the arguments of `@cardinality` stand for. */
export const CARDINALITIES = { exactly: '@cardinality', min: '@min_cardinality', max: '@max_cardinality' };

/** GraphQL tools treat these names as an API's root types, so a class is never printed under one of them. */
export const ROOT_TYPES = ['Query', 'Mutation', 'Subscription'];
