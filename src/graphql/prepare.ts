import { type DocumentNode, GraphQLError, type GraphQLSchema, parse, validate } from 'graphql';
import { LRUCache } from 'lru-cache';
import { coded } from './present-error.js';

const documents = new WeakMap<GraphQLSchema, LRUCache<string, DocumentNode>>();

/** Parses and validates a query. The same text gives the same document again, so that it can be compiled. */
export function prepare(
  schema: GraphQLSchema,
  text: string,
): { document: DocumentNode } | { errors: GraphQLError[] } {
  let known = documents.get(schema);
  if (!known)
    documents.set(
      schema,
      (known = new LRUCache({ max: 500, maxSize: 2 ** 22, sizeCalculation: (_, key) => key.length + 1 })),
    );
  let document = known.get(text);
  if (document) return { document };
  try {
    document = parse(text);
  } catch (error) {
    if (error instanceof GraphQLError) return { errors: [coded(error, 'GRAPHQL_PARSE_FAILED')] };
    throw error;
  }
  const errors = validate(schema, document);
  if (errors.length > 0) return { errors: errors.map((error) => coded(error, 'GRAPHQL_VALIDATION_FAILED')) };
  known.set(text, document);
  return { document };
}
