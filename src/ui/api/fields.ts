import {
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  isInterfaceType,
  isListType,
  isObjectType,
} from 'graphql';

export type DocumentType = GraphQLObjectType | GraphQLInterfaceType;
export type Field = GraphQLField<unknown, unknown>;

/** A document in a response, with whatever fields were selected. */
export interface Found {
  readonly id: string;
  readonly [field: string]: unknown;
}

type AnyType = GraphQLNamedType | null | undefined;

export function fieldsOf(type: AnyType): Field[] {
  return isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : [];
}

/** Without any list or `!` around it. */
export function typeOfField(type: AnyType, name: string): GraphQLNamedType | undefined {
  return getNamedType(fieldsOf(type).find((field) => field.name === name)?.type);
}

export const isDocument = (type: AnyType): type is DocumentType => typeOfField(type, 'id') !== undefined;

/** No property is an `ID`, and a built-in field gains a `_` where a property has its name. */
function idField(type: DocumentType, builtIn: string): string | undefined {
  return fieldsOf(type).find(
    ({ name, type }) => name.replace(/_+$/, '') === builtIn && getNamedType(type).name === 'ID',
  )?.name;
}

/** The field that the periods of one entity share, in a class with periods. */
export const entityField = (type: DocumentType): string | undefined => idField(type, 'entityId');

/** Selects, as `id`, the one that filters and the address need. With versioned ids, `id` itself is opaque in the past. */
export function idSelection(type: DocumentType): string {
  const plain = idField(type, 'documentId');
  return plain ? `id: ${plain}` : 'id';
}

/** Its properties and back-links. A property with one of the names left out here has been given a `_`. */
export function storedFields(type: DocumentType): Field[] {
  // No property is an `ID`, which leaves out `id` and `documentId`. One with arguments is a page, unlike `segments`.
  return fieldsOf(type)
    .filter(({ name, type }) => !['when', 'history'].includes(name) && getNamedType(type).name !== 'ID')
    .filter(({ args, type }) => args.length === 0 || typeOfField(getNamedType(type), 'nodes'));
}

/** The properties that hold one value or one link. */
export function singleFields(type: DocumentType): Field[] {
  return storedFields(type).filter(
    (field) => field.args.length === 0 && !isListType(getNullableType(field.type)),
  );
}
