/**
 * A class has about 500 generated fields and arguments, so their size decides how many classes fit in memory. As Pothos
 * and graphql-js leave them, each takes 1.5 kB. Most of that is needed only while the schema is being built.
 */
import {
  type GraphQLField,
  type GraphQLSchema,
  type GraphQLType,
  isEnumType,
  isInterfaceType,
  isIntrospectionType,
  isSpecifiedScalarType,
} from 'graphql';
import type { Types } from './types.js';

/** What a member of a compact schema takes on average. A test compares it with the heap. */
const BYTES_PER_MEMBER = 450;

/** A type, a field, an argument or a value of an enum. */
type Member = Pick<GraphQLField<unknown, unknown>, 'description' | 'extensions'> &
  Partial<Pick<GraphQLField<unknown, unknown>, 'args'>> & { type?: GraphQLType };

const NO_EXTENSIONS = Object.freeze({});
const NO_ARGUMENTS = Object.freeze([]);

/** Lets go of what Pothos keeps about a schema that it has built. Call it before `compact`. The builder is then unusable. */
export function releaseBuilder({ builder }: Types, schema: GraphQLSchema): void {
  // Pothos wraps each of these functions in one that holds on to the whole build.
  for (const type of Object.values(schema.getTypeMap()).filter(isInterfaceType))
    type.resolveType = (type.extensions.pothosConfig as Pick<typeof type, 'resolveType'>).resolveType;
  // Resolvers have the builder in their closures, so it must be emptied and not merely dropped.
  for (const part of Object.values(builder.configStore))
    if (part instanceof Map || part instanceof Set) part.clear();
}

/** Removes Pothos's notes from the members of a schema, and makes them share equal descriptions and types. */
export function compact(schema: GraphQLSchema): void {
  const texts = new Map<string, string>();
  const types = new Map<string, GraphQLType>();
  for (const member of membersOf(schema)) {
    const { description, type, args, extensions } = member;
    if (description) member.description = shared(texts, description, description);
    if (type) member.type = shared(types, String(type), type);
    if (args?.length === 0) member.args = NO_ARGUMENTS;
    const own = Object.keys(extensions).filter((name) => !name.startsWith('pothos'));
    member.extensions =
      own.length > 0 ? Object.fromEntries(own.map((name) => [name, extensions[name]])) : NO_EXTENSIONS;
  }
}

/** About how many bytes a compact schema takes. */
export const sizeOf = (schema: GraphQLSchema): number => membersOf(schema).length * BYTES_PER_MEMBER;

/** It leaves out graphql-js's own types, which all schemas share. */
function membersOf(schema: GraphQLSchema): Member[] {
  return Object.values(schema.getTypeMap()).flatMap((type) => {
    if (isIntrospectionType(type) || isSpecifiedScalarType(type)) return [];
    const fields = 'getFields' in type ? Object.values<Member>(type.getFields()) : [];
    return [
      type,
      ...(isEnumType(type) ? type.getValues() : fields),
      ...fields.flatMap(({ args = [] }) => args),
    ] as Member[];
  });
}

function shared<Value>(known: Map<string, Value>, key: string, value: Value): Value {
  if (!known.has(key)) known.set(key, value);
  return known.get(key)!;
}
