import type { DocumentNode, GraphQLResolveInfo } from 'graphql';
import type { Claims } from '../../caller.js';
import { badInput } from '../../errors.js';
import type { OptionKinds } from '../../options.js';
import type { GraphQLResponse } from '../execution/answer.js';

/** What an application's resolver is given, besides whatever its plugins add. */
export interface ResolverContext {
  /** Those of the caller's JWT, if it has one. */
  readonly claims: Claims | undefined;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal | undefined;
  /** Runs an operation with the caller's rights, in the request's own commit or transaction. */
  query<Data = Record<string, unknown>>(
    text: string,
    variables?: Readonly<Record<string, unknown>>,
  ): Promise<GraphQLResponse<Data>>;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the application knows its parents and arguments
type Own = any;

export type Resolver = (
  parent: Own,
  args: Own,
  context: ResolverContext,
  info: GraphQLResolveInfo,
) => unknown;

/** By type and then by field, as graphql-tools takes them. */
export type Resolvers = Readonly<Record<string, Readonly<Record<string, Resolver | object>> | object>>;

/** All that a GraphQL schema depends on, besides its document schema. Values are compared by identity. */
export interface SchemaOptions {
  /** Makes it an Apollo Federation 2 subgraph. */
  readonly federation?: boolean;
  /** Extends the generated schema. */
  readonly typeDefs?: string | DocumentNode | readonly (string | DocumentNode)[];
  /** For the fields of `typeDefs`. */
  readonly resolvers?: Resolvers;
}

export interface RoleOptions extends SchemaOptions {
  /** Only what the access rules show to this role. */
  readonly role?: string;
}

export const SCHEMA_OPTIONS: OptionKinds<SchemaOptions> = {
  federation: 'boolean',
  typeDefs: 'any',
  resolvers: 'any',
};

/** Picks the schema's options out of a larger set. */
export function readSchemaOptions({ federation, typeDefs, resolvers }: SchemaOptions): SchemaOptions {
  if (resolvers && !typeDefs) throw badInput('"resolvers" need "typeDefs" that declare their fields.');
  return { federation, typeDefs, resolvers };
}
