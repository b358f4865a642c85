import { type ExecutionResult, type FormattedExecutionResult, printSchema } from 'graphql';
import { Graph } from './graph/graph.js';
import { prepare } from './graphql/prepare.js';
import { presentError } from './graphql/present-error.js';
import { GraphQLRequest, type Operation } from './graphql/request.js';
import { buildSchema } from './graphql/build-schema.js';
import { createHandler, type Handler, type HandlerOptions } from './server/handler.js';
import { type RunningServer, serve, type ServeOptions } from './server/server.js';
import { openStorage } from './storage/open-storage.js';

export interface OpenOptions {
  /** Whether to make the store if there is none. True by default. */
  readonly create?: boolean;
  /** URLs of read-only copies of a PostgreSQL store. */
  readonly replicas?: readonly string[];
}

export interface QueryOptions {
  readonly variables?: Readonly<Record<string, unknown>>;
  readonly operationName?: string;
  /** As in a request over HTTP: `explain`, `message`, `minCommit` and `asOf`. */
  readonly extensions?: Readonly<Record<string, unknown>>;
  /** The author of the commit that a mutation makes. */
  readonly author?: string;
  /** Stops the work when it aborts. */
  readonly signal?: AbortSignal;
}

/** A GraphQL response, as it would be sent. */
export type GraphQLResponse<Data = Record<string, unknown>> = FormattedExecutionResult<Data>;

/** Opens a folder, or a `postgres://` URL. */
export async function openStore(
  location: string,
  { create = true, replicas }: OpenOptions = {},
): Promise<Store> {
  return new Store(await Graph.open(await openStorage(location, { create, replicas })));
}

/** An open store. `openStore` makes one. */
export class Store {
  /** @internal */
  readonly graph: Graph;

  /** @internal */
  constructor(graph: Graph) {
    this.graph = graph;
  }

  /** Runs a query or a mutation. Errors come back in the response, as they do over HTTP. */
  async query<Data = Record<string, unknown>>(
    query: string,
    options: QueryOptions = {},
  ): Promise<GraphQLResponse<Data>> {
    const begun = await this.begin(query, options);
    return format('request' in begun ? await begun.request.execute(begun.operation) : begun);
  }

  /** Resolves once the subscription is in place. Leave the loop, or abort the signal, to end it. */
  async subscribe<Data = Record<string, unknown>>(
    query: string,
    options: QueryOptions = {},
  ): Promise<AsyncIterableIterator<GraphQLResponse<Data>>> {
    const begun = await this.begin(query, options);
    const stream = 'request' in begun ? await begun.request.subscribe(begun.operation) : begun;
    const source = Symbol.asyncIterator in stream ? stream : [stream].values();
    const responses: AsyncIterableIterator<GraphQLResponse<Data>> = {
      [Symbol.asyncIterator]: () => responses,
      async next() {
        const step = await source.next();
        return step.done ? { done: true, value: undefined } : { value: format(step.value) };
      },
      async return() {
        await source.return?.();
        return { done: true, value: undefined };
      },
    };
    return responses;
  }

  /** The GraphQL schema, as text. */
  async sdl(): Promise<string> {
    return `${printSchema(buildSchema((await this.graph.read()).schema).schema)}\n`;
  }

  /** Every route, to mount in your own server. */
  handler(options?: HandlerOptions): Handler {
    return createHandler(this.graph, options);
  }

  /** Listens on a port, as `meanwhile serve` does. */
  serve(options?: ServeOptions): Promise<RunningServer> {
    return serve(this.graph, options);
  }

  /** Waits for the writes that have been asked for, then closes the store. */
  close(): Promise<void> {
    return this.graph.close();
  }

  private async begin(
    query: string,
    options: QueryOptions,
  ): Promise<{ request: GraphQLRequest; operation: Operation } | ExecutionResult> {
    const { variables: variableValues, operationName, extensions, author, signal } = options;
    try {
      const request = await GraphQLRequest.begin(this.graph, { extensions, author, signal });
      const prepared = prepare(request.schema, query);
      return 'errors' in prepared
        ? prepared
        : { request, operation: { ...prepared, variableValues, operationName } };
    } catch (error) {
      return { errors: [presentError(error, console.error)] };
    }
  }
}

function format<Data>({ errors, ...rest }: ExecutionResult): GraphQLResponse<Data> {
  return {
    ...(errors && { errors: errors.map((error) => error.toJSON()) }),
    ...rest,
  } as GraphQLResponse<Data>;
}
