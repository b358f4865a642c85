import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  GraphQLError,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLType,
  type IntrospectionQuery,
  isInterfaceType,
  isObjectType,
} from 'graphql';
import type { GraphQLResponse } from '../graphql/execution/answer.js';
import type { Endpoint } from './endpoint.js';

export type Field = GraphQLField<unknown, unknown>;

/** A class of documents, as the caller's GraphQL schema shows it. */
export interface DocumentClass {
  readonly type: GraphQLObjectType | GraphQLInterfaceType;
  /** The root field that lists its documents. */
  readonly connection: Field;
  readonly isInTime: boolean;
}

/** The fields of an object or an interface, by name. Any other type has none. */
export function fieldsOf(type: GraphQLType | undefined | null): Record<string, Field> {
  const named = getNamedType(type);
  return isObjectType(named) || isInterfaceType(named) ? named.getFields() : {};
}

/** What one caller may know of a store, which it learns by introspection. */
export class Catalog {
  readonly classes: readonly DocumentClass[];

  private constructor(
    readonly schema: GraphQLSchema,
    readonly mayWrite: boolean,
    /** Resolves to a query's data, or rejects with its first error. */
    readonly ask: <Data>(query: string) => Promise<Data>,
  ) {
    const timeline = fieldsOf(schema.getType('Timeline'));
    const found = Object.values(fieldsOf(schema.getQueryType())).flatMap((connection) => {
      const { nodes, aggregate } = fieldsOf(connection.type);
      if (!nodes || !aggregate) return [];
      const type = getNamedType(nodes.type) as DocumentClass['type'];
      return [{ type, connection, isInTime: connection.name in timeline }];
    });
    // An application's own root field may return a class's connection too. The generated field comes first.
    this.classes = found.filter((each) => each === found.find(({ type }) => type === each.type));
  }

  static async read(endpoint: Endpoint, signal: AbortSignal): Promise<Catalog> {
    async function ask<Data>(query: string): Promise<Data> {
      const { data, errors }: GraphQLResponse<Data> = JSON.parse(await endpoint.run({ query }, signal));
      if (errors) throw new GraphQLError(errors[0].message, { extensions: errors[0].extensions });
      return data!;
    }
    const schema = buildClientSchema(await ask<IntrospectionQuery>(getIntrospectionQuery()));
    return new Catalog(schema, endpoint.mayWrite, ask);
  }
}
