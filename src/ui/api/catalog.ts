import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  type GraphQLInputObjectType,
  type GraphQLSchema,
  type IntrospectionQuery,
  isEnumType,
} from 'graphql';
import { type Attribute, attributesOf } from './attributes.js';
import { type Moment, send } from './client.js';
import { type DocumentType, type Field, fieldsOf, singleFields, typeOfField } from './fields.js';

/** A class that has a place in time. */
export interface TimeClass {
  /** Its field of `Timeline`, which is also its name in the URL. */
  readonly field: string;
  readonly name: string;
  readonly type: DocumentType;
  readonly whereType: GraphQLInputObjectType;
  /** Whether `Query` has that field too. A subdocument's class has none. */
  readonly isRoot: boolean;
  /** Whether another class in time includes its documents. */
  readonly isSubclass: boolean;
  /** The fields that can be averaged, with fractions first, since integers are often codes. */
  readonly numbers: readonly string[];
  /** The fields in `numbers` that hold integers. */
  readonly wholeNumbers: readonly string[];
  /** What `histogram(of:)` calls the length of a span. A class of points has none. */
  readonly durationField?: string;
  /** The dates and dateTimes that `buckets(on:)` takes. */
  readonly times: readonly string[];
  readonly attributes: readonly Attribute[];
}

export interface Catalog {
  /** The introspection result as text. It is used only to detect a change of schema. */
  readonly source: string;
  readonly schema: GraphQLSchema;
  readonly classes: readonly TimeClass[];
}

/** Returns `before` itself if the schema has not changed, so that the page keeps its lanes. */
export async function readCatalog(
  moment: Moment,
  before: Catalog | undefined,
  signal: AbortSignal,
): Promise<Catalog> {
  const introspection = await send<IntrospectionQuery>({ query: getIntrospectionQuery() }, moment, signal);
  const source = JSON.stringify(introspection);
  if (source === before?.source) return before;
  const schema = buildClientSchema(introspection);
  return { source, schema, classes: classesOf(schema) };
}

export const classesOf = (schema: GraphQLSchema): TimeClass[] =>
  // A subgraph's `Timeline` also has a key, which takes no arguments.
  fieldsOf(schema.getType('Timeline'))
    .filter(({ args }) => args.length > 0)
    .map((field) => timeClass(schema, field));

const argumentType = (field: Field | undefined, name: string): unknown =>
  getNamedType(field?.args.find((argument) => argument.name === name)?.type);

function timeClass(schema: GraphQLSchema, field: Field): TimeClass {
  const connection = getNamedType(field.type);
  const type = typeOfField(connection, 'nodes') as DocumentType;
  const whereType = argumentType(field, 'where') as GraphQLInputObjectType;
  const by = argumentType(
    fieldsOf(connection).find(({ name }) => name === 'groups'),
    'by',
  );
  const groups = isEnumType(by) ? by.getValues().map(({ name }) => name) : [];
  const averaged = fieldsOf(typeOfField(typeOfField(connection, 'buckets'), 'avg')).map(({ name }) => name);
  const isWhole = (name: string): number => Number(/Int$/.test(typeOfField(type, name)!.name));
  return {
    field: field.name,
    name: connection.name.replace(/Connection_*$/, ''),
    type,
    whereType,
    isRoot: typeOfField(schema.getQueryType(), field.name) === connection,
    isSubclass: type.getInterfaces().some((parent) => 'when' in parent.getFields()),
    numbers: averaged.sort((a, b) => isWhole(a) - isWhole(b)),
    wholeNumbers: averaged.filter(isWhole),
    durationField: groups.find((name) => /^duration_*$/.test(name) && !typeOfField(type, name)),
    times: singleFields(type)
      .filter(({ name, type }) => groups.includes(name) && /^Date(Time)?$/.test(getNamedType(type).name))
      .map(({ name }) => name),
    attributes: attributesOf(type, whereType, groups),
  };
}
