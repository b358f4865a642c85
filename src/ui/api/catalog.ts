import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  type GraphQLSchema,
  type IntrospectionQuery,
  isEnumType,
  isObjectType,
} from 'graphql';
import { type Moment, send } from './client.js';
import { type DocumentType, type Field, fieldsOf, singleFields, typeOfField } from './fields.js';

/** A class that has a place in time. */
export interface TimeClass {
  /** Its field of `Timeline`, which is also its name in the URL. */
  readonly field: string;
  readonly name: string;
  readonly type: DocumentType;
  /** Whether another class in time includes its documents. */
  readonly isSubclass: boolean;
  /** The fields that can be averaged, with fractions first, since integers are often codes. */
  readonly numbers: readonly string[];
  /** The fields that have few enough values to give each a colour. */
  readonly categories: ReadonlyMap<string, readonly (string | boolean)[]>;
}

export interface Catalog {
  readonly schema: GraphQLSchema;
  readonly classes: readonly TimeClass[];
}

export const COLOURS = 8;

export async function readCatalog(moment: Moment, signal: AbortSignal): Promise<Catalog> {
  const schema = buildClientSchema(
    await send<IntrospectionQuery>({ query: getIntrospectionQuery() }, moment, signal),
  );
  const timeline = schema.getType('Timeline');
  const fields = isObjectType(timeline) ? fieldsOf(timeline) : [];
  return { schema, classes: fields.map(timeClass) };
}

function timeClass(field: Field): TimeClass {
  const connection = getNamedType(field.type);
  const type = typeOfField(connection, 'nodes') as DocumentType;
  const averaged = fieldsOf(typeOfField(typeOfField(connection, 'buckets'), 'avg')).map(({ name }) => name);
  const isWhole = (name: string): number => Number(/Int$/.test(typeOfField(type, name)!.name));
  const categories = singleFields(type).flatMap(({ name, type: wrapped }) => {
    const held = getNamedType(wrapped);
    const values = isEnumType(held) ? held.getValues().map((value) => value.name) : [];
    if (held.name === 'Boolean') return [[name, [false, true]] as [string, (string | boolean)[]]];
    return values.length > 1 && values.length <= COLOURS ? [[name, values] as [string, string[]]] : [];
  });
  return {
    field: field.name,
    name: connection.name.replace(/Connection_*$/, ''),
    type,
    isSubclass: type.getInterfaces().some((parent) => 'when' in parent.getFields()),
    numbers: averaged.sort((a, b) => isWhole(a) - isWhole(b)),
    categories: new Map(categories),
  };
}
