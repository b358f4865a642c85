/** An application's `typeDefs` and `resolvers`. They add to the generated schema, and change nothing that is in it. */
import {
  concatAST,
  type DefinitionNode,
  type DocumentNode,
  getNamedType,
  type GraphQLSchema,
  isCompositeType,
  isObjectType,
  isTypeExtensionNode,
  isUnionType,
  Kind,
  parse,
} from 'graphql';
import { DocumentSource } from '../execution/scope.js';
import type { Types } from '../schema/types.js';
import { addTypes, hasField, ROOTS } from './add-types.js';
import { adaptField, documentClasses } from './application-field.js';
import { withScalarsOf } from './application-scalars.js';
import { forRole } from './for-role.js';

/** Throws an `Error` that says what does not fit. */
export function extendForApplication(types: Types, stored: GraphQLSchema): GraphQLSchema {
  const { options, whole } = types;
  const classes = documentClasses(types);
  const given = {
    document: readTypeDefs([options.typeDefs ?? []].flat()),
    resolvers: options.resolvers ?? {},
  };
  const generated = withScalarsOf(given.document, stored, whole?.schema);
  const { document, resolvers } = whole
    ? forRole(given, (name) => Boolean(whole.schema.getType(name)) && !generated.getType(name))
    : given;
  for (const { name } of document.definitions.filter(isTypeExtensionNode)) {
    if (generated.getType(name.value) && !ROOTS.includes(name.value) && !classes.has(name.value))
      throw new Error(`${name.value} cannot be extended. The root types and the types of documents can.`);
  }
  for (const [name, fields] of Object.entries(resolvers)) {
    const taken = Object.keys(fields).find(
      (field) => field.startsWith('__') || hasField(generated, name, field),
    );
    if (generated.getType(name) && (taken || !isObjectType(generated.getType(name))))
      throw new Error(`${name}${taken ? `.${taken}` : ''} is generated, and cannot be given a resolver.`);
  }

  const schema = addTypes(generated, document, resolvers);
  for (const type of Object.values(schema.getTypeMap())) {
    if (isUnionType(type) && !generated.getType(type.name)) {
      const own = type.resolveType;
      type.resolveType = (value, ...rest) =>
        value instanceof DocumentSource
          ? types.names.type(value.__type)
          : (own?.(value, ...rest) ?? value.__typename);
    }
    if (!isObjectType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (hasField(generated, type.name, field.name)) continue;
      const result = getNamedType(field.type);
      if (isCompositeType(result) && generated.getType(result.name) && !classes.has(result.name))
        throw new Error(
          `${type.name}.${field.name} cannot give a ${result.name}. Declare a type of your own.`,
        );
      adaptField(types, classes, field);
    }
  }
  return schema;
}

/** `type Query` is how most servers are written, and can only mean `extend type Query`. */
function readTypeDefs(parts: readonly (string | DocumentNode)[]): DocumentNode {
  const { definitions } = concatAST(parts.map((part) => (typeof part === 'string' ? parse(part) : part)));
  const extend = (node: DefinitionNode): DefinitionNode =>
    node.kind === Kind.OBJECT_TYPE_DEFINITION && ROOTS.includes(node.name.value)
      ? { ...node, kind: Kind.OBJECT_TYPE_EXTENSION }
      : node;
  return { kind: Kind.DOCUMENT, definitions: definitions.map(extend) };
}
