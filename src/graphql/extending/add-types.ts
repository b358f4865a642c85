import type * as Tools from '@graphql-tools/schema';
import {
  assertValidSchema,
  type DocumentNode,
  extendSchema,
  type GraphQLSchema,
  isObjectType,
} from 'graphql';
import { requirePackage } from '../../lazy.js';

type ResolverMap = Parameters<typeof Tools.addResolversToSchema>[0]['resolvers'];

export const ROOTS = ['Query', 'Mutation', 'Subscription'];

export function hasField(schema: GraphQLSchema, typeName: string, field: string): boolean {
  const type = schema.getType(typeName);
  return isObjectType(type) && field in type.getFields();
}

/** A copy of a schema with more in it. Throws if that is not valid, or if a resolver is for nothing in it. */
export function addTypes(schema: GraphQLSchema, typeDefs: DocumentNode, resolvers: object): GraphQLSchema {
  const { addResolversToSchema } = requirePackage('@graphql-tools/schema') as typeof Tools;
  const extended = addResolversToSchema({
    schema: extendSchema(schema, typeDefs),
    resolvers: resolvers as ResolverMap,
    updateResolversInPlace: true,
  });
  assertValidSchema(extended);
  return extended;
}
