import type * as Tools from '@graphql-tools/schema';
import { assertValidSchema, type DocumentNode, extendSchema, type GraphQLSchema } from 'graphql';
import { requirePackage } from '../../lazy.js';

type ResolverMap = Parameters<typeof Tools.addResolversToSchema>[0]['resolvers'];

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
