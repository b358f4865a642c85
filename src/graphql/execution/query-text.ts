import { type DocumentNode, Kind, print } from 'graphql';
import { badInput, quote } from '../../errors.js';

const printed = new WeakMap<DocumentNode, string>();

/** The pipeline caches its work by a document's text, so a parsed document is printed, once. */
export function queryText(query: string | DocumentNode): string {
  if (typeof query === 'string') return query;
  if (query?.kind !== Kind.DOCUMENT)
    throw badInput(`The query is ${quote(query)}, but must be text or a parsed GraphQL document.`);
  if (!printed.has(query)) printed.set(query, print(query));
  return printed.get(query)!;
}
