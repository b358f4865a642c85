/** The types of documents, apart from their fields: those need connections, which need these types. */
import type { FieldMap, InterfaceRef, ObjectRef } from '@pothos/core';
import type { ClassType } from '../../model/types.js';
import type { DocumentSource } from '../execution/scope.js';
import { versionedId } from '../ids/versioned-ids.js';
import { type AnyFields, dynamicField } from '../schema/dynamic.js';
import type { Composite, Pothos, TypeHierarchy, Types } from '../schema/types.js';

const ID =
  'Its id. In the past, and where what is selected depends on `valid` or `timeZone`, it is an opaque id of that version.';

function idFields(types: Types, t: AnyFields): FieldMap {
  return {
    id: dynamicField<DocumentSource>(t, {
      type: 'ID',
      description: ID,
      resolve: (source, _args, _context, info) => versionedId(types, source, info),
      extensions: { stored: { isVersioned: true } },
    }),
    [types.names.builtIn('document', 'documentId')]: dynamicField<DocumentSource>(t, {
      type: 'ID',
      description: 'The id that all its versions share, for filters, links and mutations.',
      resolve: ({ id }) => id,
      extensions: { stored: {} },
    }),
  };
}

export function nodeInterface(types: Types): InterfaceRef<Pothos, DocumentSource> {
  return types.once('Node', () =>
    types.builder.interfaceRef<DocumentSource>('Node').implement({
      description: 'Any document.',
      fields: (t) => idFields(types, t),
      resolveType: (source) => types.names.type(source.__type),
    }),
  );
}

function hierarchy(types: Types): TypeHierarchy<DocumentSource> {
  return {
    suffix: '',
    interfaces: [nodeInterface(types)],
    describe: (type) => type.description ?? `A document of the class ${type.name}.`,
    classOf: (source) => source.__type,
    fields: (_type, t) => idFields(types, t),
  };
}

/** The type of any document of a class, those of its subclasses included. */
export function documentType(types: Types, type: ClassType): Composite<DocumentSource> {
  return types.member(hierarchy(types), type);
}

export function concreteType(types: Types, type: ClassType): ObjectRef<Pothos, DocumentSource> {
  return types.exactly(hierarchy(types), type);
}

/** The types that have a class's fields: its object type unless it is abstract, and its interface if it has one. */
export function typesOfClass(types: Types, type: ClassType): Set<Composite<DocumentSource>> {
  return new Set([documentType(types, type), ...(type.abstract ? [] : [concreteType(types, type)])]);
}
