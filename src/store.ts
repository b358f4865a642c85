import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import type { DocumentNode } from 'graphql';
import { badInput, quote } from './errors.js';
import type { ExportOptions } from './formats/export.js';
import type { ImportOptions, ImportReport, ImportSource } from './formats/import.js';
import type { Pruned } from './graph/forgetting/forgetter.js';
import { pruneBefore } from './graph/forgetting/prune-before.js';
import { Graph } from './graph/graph.js';
import { type AsOf, snapshotAsOf } from './graph/history/as-of.js';
import { Meter } from './graph/read/meter.js';
import type { Snapshot } from './graph/read/snapshot.js';
import {
  type RdfSlice,
  rdfTriple,
  type RdfTriple,
  type RdfValue,
  readSlice,
} from './graph/triples/rdf-values.js';
import { quadSlice } from './graph/triples/triple-slice.js';
import { checkRules } from './graphql/access/check-rules.js';
import { type GraphQLResponse, responseOf } from './graphql/execution/answer.js';
import { type ParsedOperation, Pipeline, type Refused } from './graphql/execution/pipeline.js';
import { queryText } from './graphql/execution/query-text.js';
import { buildSchema } from './graphql/schema/build-schema.js';
import { readSchemaOptions, type RoleOptions, SCHEMA_OPTIONS } from './graphql/schema/schema-options.js';
import { mapStream, stoppable } from './iterators.js';
import { lazy } from './lazy.js';
import { setBudget } from './memory.js';
import { type CallerOptions, callerOf, checkCallerIsGiven } from './model/access/library-caller.js';
import { checkOptions, type OptionKinds } from './options.js';
import { createHandler, type Handler } from './server/handler.js';
import type { HandlerOptions, ServeOptions } from './server/options.js';
import type { RunningServer } from './server/server.js';
import { openStorage } from './storage/open-storage.js';
import type { ExecuteOptions } from './woql/execute.js';
import type { WoqlResult } from './woql/run.js';

export interface OpenOptions {
  /** Whether to make the store if there is none. True by default. */
  readonly create?: boolean;
  /** URLs of read-only copies of a PostgreSQL store. */
  readonly replicas?: readonly string[];
  /** A budget for the whole process, in bytes. By default, three quarters of a container or half of a machine. */
  readonly memory?: number;
  /** Told how far the upgrade of a store in an older format has come. */
  readonly onUpgrade?: (progress: { readonly done: number; readonly total: number }) => void;
}

type AnyVariables = Readonly<Record<string, unknown>>;

export interface QueryOptions<Variables = AnyVariables> extends CallerOptions {
  readonly variables?: Variables;
  readonly operationName?: string;
  /** As in a request over HTTP: `explain`, `message`, `minCommit` and `asOf`. */
  readonly extensions?: Readonly<Record<string, unknown>>;
  /** Stops the work when it aborts. */
  readonly signal?: AbortSignal;
}

/** The options may be left out, unless a typed document has a required variable. */
type OptionsFor<Variables> =
  Record<never, never> extends Variables
    ? [options?: QueryOptions<Variables>]
    : [options: QueryOptions<Variables> & { readonly variables: Variables }];

export interface WoqlOptions
  extends Pick<ExecuteOptions, 'files' | 'maxRows'>, Pick<QueryOptions, 'author' | 'signal'> {
  /** The message of the commit that a query which writes makes. */
  readonly message?: string;
  readonly asOf?: AsOf;
}

type AtCommit<Options> = Options & { readonly asOf?: AsOf };

const AS_OF: OptionKinds<AsOf> = { commit: 'any', time: 'any' };
const RDF_VALUE: OptionKinds<RdfValue> = { node: 'any', value: 'any', type: 'any', language: 'any' };
const OPEN: OptionKinds<OpenOptions> = {
  create: 'boolean',
  replicas: 'strings',
  memory: 'any',
  onUpgrade: 'function',
};
const QUERY: OptionKinds<QueryOptions<unknown>> = {
  variables: 'object',
  operationName: 'string',
  extensions: 'object',
  author: 'string',
  claims: 'any',
  roleClaim: 'string',
  role: 'string',
  signal: 'signal',
};
const WOQL: OptionKinds<WoqlOptions> = {
  files: 'files',
  maxRows: 'any',
  author: 'string',
  signal: 'signal',
  message: 'string',
  asOf: AS_OF,
};
const EXPORT: OptionKinds<AtCommit<ExportOptions>> = { format: 'any', className: 'string', asOf: AS_OF };
const SLICE: OptionKinds<AtCommit<RdfSlice>> = {
  subject: 'string',
  predicate: 'string',
  object: RDF_VALUE,
  low: RDF_VALUE,
  high: RDF_VALUE,
  graph: 'string',
  asOf: AS_OF,
};

const loadWoql = lazy(() => import('./woql/execute.js'));

/** Opens a folder, or a `postgres://` URL. */
export async function openStore(location: string, options: OpenOptions = {}): Promise<Store> {
  if (typeof location !== 'string') throw badInput('openStore() needs a folder or a postgres:// URL.');
  checkOptions('openStore()', options, OPEN);
  const { create = true, replicas, memory, onUpgrade } = options;
  if (memory !== undefined) setBudget(memory);
  return new Store(await Graph.open(await openStorage(location, { create, replicas }), { onUpgrade }));
}

/** An open store. `openStore` makes one. */
export class Store {
  /** @internal */
  readonly graph: Graph;
  private readonly pipeline: Pipeline;
  private readonly subscriptions = new Set<AsyncIterator<unknown>>();
  private readonly unfinished = new Set<Promise<unknown>>();

  /** @internal */
  constructor(graph: Graph) {
    this.graph = graph;
    this.pipeline = new Pipeline(graph, { report: (error) => console.error(error) });
  }

  /**
   * Runs a query or a mutation. Errors come back in the response, as they do over HTTP. A `TypedDocumentNode` gives the
   * types of the data and the variables.
   */
  async query<Data = Record<string, unknown>, Variables = AnyVariables>(
    query: string | TypedDocumentNode<Data, Variables>,
    ...[options = {}]: OptionsFor<NoInfer<Variables>>
  ): Promise<GraphQLResponse<Data>> {
    checkOptions('query()', options, QUERY);
    const parsed = this.parse(query, options);
    const caller = callerOf(options);
    if ('errors' in parsed) return responseOf(parsed);
    const run = async (): Promise<GraphQLResponse<Data>> => {
      await checkCallerIsGiven(options, () => this.graph.read());
      const prepared = await this.pipeline.prepare(parsed, { caller, signal: options.signal });
      return responseOf('errors' in prepared ? prepared : await prepared.execute());
    };
    return await (parsed.kind === 'mutation' ? this.beforeClosing(run()) : run());
  }

  /** Resolves once the subscription is in place. Leave the loop, or abort the signal, to end it. */
  async subscribe<Data = Record<string, unknown>, Variables = AnyVariables>(
    query: string | TypedDocumentNode<Data, Variables>,
    ...[options = {}]: OptionsFor<NoInfer<Variables>>
  ): Promise<AsyncIterableIterator<GraphQLResponse<Data>>> {
    checkOptions('subscribe()', options, QUERY);
    const parsed = this.parse(query, options);
    const caller = callerOf(options);
    const start = async (): Promise<AsyncIterableIterator<GraphQLResponse<Data>>> => {
      await checkCallerIsGiven(options, () => this.graph.read());
      const prepared =
        'errors' in parsed ? parsed : await this.pipeline.prepare(parsed, { caller, signal: options.signal });
      const stream = 'errors' in prepared ? prepared : await prepared.subscribe();
      return this.untilClosed(
        mapStream(Symbol.asyncIterator in stream ? stream : [stream], responseOf<Data>),
      );
    };
    return await this.beforeClosing(start());
  }

  /** Runs a WOQL query, given as JSON or from the `terminusdb` client's builder. One that writes is one commit. */
  async woql(query: object, given: WoqlOptions = {}): Promise<WoqlResult & { readonly commit: number }> {
    checkOptions('woql()', given, WOQL);
    if (typeof query !== 'object' || query === null)
      throw badInput(`The query is ${quote(query)}, but must be an object. Parse JSON text first.`);
    const { signal, asOf, ...options } = given;
    const json: unknown = 'json' in query && typeof query.json === 'function' ? query.json() : query;
    const run = async (): ReturnType<Store['woql']> => {
      const { executeWoql } = await loadWoql();
      const commit = asOf ? (await this.snapshot(asOf)).commit : undefined;
      return executeWoql(this.graph, json, { ...options, asOf: commit, meter: new Meter({ signal }) });
    };
    return this.beforeClosing(run());
  }

  /** Loads files as one commit, replacing the documents whose ids exist. If it throws, nothing is written. */
  import(sources: ImportSource | readonly ImportSource[], options?: ImportOptions): Promise<ImportReport> {
    const loading = import('./formats/import.js');
    return this.beforeClosing(
      loading.then(({ importSources }) =>
        importSources(this.graph, [sources].flat(), { ...options, checkRules }),
      ),
    );
  }

  /** The data of one commit, as parts of a text. */
  async *export(given: AtCommit<ExportOptions> = {}): AsyncIterableIterator<string> {
    checkOptions('export()', given, EXPORT);
    const { asOf, ...options } = { ...given };
    const { exportGraph } = await import('./formats/export.js');
    for await (const chunk of exportGraph(await this.snapshot(asOf), options)) yield chunk.toString();
  }

  /** The triples whose objects are in `[low, high)`, by predicate and then by object. It is read as it is consumed. */
  async *tripleSlice(given: AtCommit<RdfSlice> = {}): AsyncIterableIterator<RdfTriple> {
    checkOptions('tripleSlice()', given, SLICE);
    const { asOf, ...slice } = given;
    const snapshot = await this.snapshot(asOf);
    const { pattern, graph } = readSlice(snapshot.schema, slice);
    for await (const triples of quadSlice(snapshot, pattern, graph, { wanted: 16 })) {
      for (const triple of triples) yield rdfTriple(snapshot.schema, triple, graph);
    }
  }

  /** Drops the history before a moment, which can itself still be read, and frees the disk. It cannot be undone. */
  async prune(options: { readonly before: AsOf }): Promise<Pruned> {
    checkOptions('prune()', options, { before: AS_OF });
    return this.beforeClosing(pruneBefore(this.graph, options?.before));
  }

  /** The GraphQL schema, as text. */
  async sdl(given: RoleOptions = {}): Promise<string> {
    checkOptions('sdl()', given, { ...SCHEMA_OPTIONS, role: 'string' });
    const { role, ...options } = given;
    const { schema } = await this.graph.read();
    const { fault, sdl } = buildSchema(schema, {
      ...readSchemaOptions(options),
      role,
    });
    if (fault) throw fault;
    return sdl();
  }

  /** Every route, to mount in your own server. */
  handler(options?: HandlerOptions): Handler {
    return createHandler(this.graph, options);
  }

  /** Listens on a port, as `meanwhile serve` does. */
  async serve(options?: ServeOptions): Promise<RunningServer> {
    const { serve } = await import('./server/server.js');
    return serve(this.graph, options);
  }

  /** Waits for the writes that have been asked for, ends the subscriptions, and closes the store. */
  async close(): Promise<void> {
    await Promise.allSettled(this.unfinished);
    await Promise.allSettled([...this.subscriptions].map((stream) => stream.return?.()));
    await this.graph.close();
  }

  private async snapshot(asOf: AsOf | undefined): Promise<Snapshot> {
    return snapshotAsOf(await this.graph.read(), asOf);
  }

  private parse(
    query: string | DocumentNode,
    { variables, operationName, extensions }: QueryOptions<unknown>,
  ): ParsedOperation | Refused {
    return this.pipeline.parse({
      query: queryText(query),
      variables: variables as AnyVariables | undefined,
      operationName,
      extensions,
    });
  }

  /** Has `close` end a subscription, whose timers would otherwise keep the process alive. */
  private untilClosed<T>(stream: AsyncIterableIterator<T>): AsyncIterableIterator<T> {
    this.subscriptions.add(stream);
    const next = async (): Promise<IteratorResult<T>> => {
      const step = await stream.next();
      if (step.done) this.subscriptions.delete(stream);
      return step;
    };
    return stoppable(next, () => this.subscriptions.delete(stream) && stream.return?.());
  }

  /** Makes `close` wait for some work. The graph learns of a write only once its input has been read and checked. */
  private beforeClosing<T>(work: Promise<T>): Promise<T> {
    this.unfinished.add(work);
    return work.finally(() => this.unfinished.delete(work));
  }
}
