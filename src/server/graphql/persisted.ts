import { hash } from 'node:crypto';
import { GraphQLError } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Caller } from '../../caller.js';
import { badInput, forbidden } from '../../errors.js';
import { shares } from '../../memory.js';
import type { Params } from '../../graphql/execution/pipeline.js';
import { isJsonObject } from '../../values/json.js';
import type { TrustedDocuments } from './trusted-documents.js';

/**
 * A request's parameters, with the ids that Relay and urql may send in place of the query's text. Apollo sends its id
 * in `extensions`.
 */
export interface SentParams extends Partial<Params> {
  readonly documentId?: unknown;
  readonly doc_id?: unknown;
}

/** Apollo's and urql's clients recognise this message, and respond by sending the full query. */
const notFound = (): Error =>
  new GraphQLError('PersistedQueryNotFound', { extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } });

/** Finds the documents that clients name by an id: those of a manifest, and automatic persisted queries. */
export class PersistedDocuments {
  private readonly automatic = new LRUCache<string, string>({
    max: 1000,
    maxSize: shares().persistedQueries,
    sizeCalculation: (text) => text.length,
  });

  constructor(private readonly trusted: TrustedDocuments | undefined) {}

  /** Fills in the query's text if the parameters name a persisted document. Throws if the caller may not run it. */
  resolve(sent: SentParams, caller: Caller): SentParams {
    const id = idIn(sent);
    const isBound = this.trusted?.binds(caller);
    if (id === undefined && !isBound) return sent;
    const { documentId, doc_id, ...params } = sent;
    const listed = id === undefined ? undefined : this.trusted?.named(id);
    if (listed) return { ...params, query: listed };
    if (!isBound) return { ...params, query: this.remember(id!.replace(/^sha256:/, ''), params.query) };
    if (this.trusted!.has(params.query)) return params;
    throw forbidden('This server runs only its trusted documents, and this is not one of them.');
  }

  private remember(id: string, query: string | undefined): string {
    const text = query || this.automatic.get(id);
    if (text === undefined) throw notFound();
    if (!query) return text;
    if (typeof query !== 'string' || hash('sha256', query) !== id.toLowerCase())
      throw badInput("A persisted query's id must be the SHA-256 of its text.");
    this.automatic.set(id, query);
    return query;
  }
}

function idIn({ extensions, documentId, doc_id }: SentParams): string | undefined {
  const persisted = extensions?.persistedQuery;
  const id =
    documentId ?? doc_id ?? (isJsonObject(persisted) ? persisted.sha256Hash : undefined) ?? undefined;
  if (id === undefined || typeof id === 'string') return id;
  throw badInput("A persisted query's id must be a string.");
}
