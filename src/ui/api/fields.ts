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

/**
 * Finds a built-in id field, whose name has a trailing `_` if a property took the plain name. Only built-in fields
 * have the type `ID`.
 */
function idField(type: DocumentType, builtIn: string): string | undefined {
  return fieldsOf(type).find(
    ({ name, type }) => name.replace(/_+$/, '') === builtIn && getNamedType(type).name === 'ID',
  )?.name;
}

/** The field that the periods of one entity share, in a class with periods. */
export const entityField = (type: DocumentType): string | undefined => idField(type, 'entityId');

/**
 * Selects the document's plain id under the alias `id`. Filters and the address need the plain id, but the field `id`
 * is opaque at a past commit.
 */
export function idSelection(type: DocumentType): string {
  const plain = idField(type, 'documentId');
  return plain ? `id: ${plain}` : 'id';
}

/** A type's properties and back-links, without its built-in fields. */
export function storedFields(type: DocumentType): Field[] {
  // Only built-in fields have the type `ID`. Of the fields that take arguments, keep the connections, which leaves
  // out `segments`.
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
