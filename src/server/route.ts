import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AccessScope, Caller } from '../caller.js';
import type { Graph } from '../graph/graph.js';
import type { Meter } from '../graph/read/meter.js';

/** One HTTP request, once it has been let in. */
export interface Call {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly url: URL;
  readonly graph: Graph;
  readonly caller: Caller;
  /** Aborts when the client has gone. Long transfers should use a `Meter` with this and no time limit. */
  readonly signal: AbortSignal;
  /** The time limit of a query, which also stops when the client has gone. */
  readonly meter: Meter;
  /**
   * Throws FORBIDDEN unless the caller has the scope. Read-only mode refuses only `write`, so a route that writes
   * must require it even for admins.
   */
  require(scope: AccessScope): void;
  /** The whole body as text, within the limit on a request's size. */
  text(): Promise<string>;
  /** The body of an upload, within the limit on an import's size. */
  upload(): AsyncIterable<Uint8Array>;
  /**
   * Moves this request from the limit `requests` to `writes`, and throws if that is reached. Pass undefined if
   * something else, such as a subscription, now counts it.
   */
  countAs(kind: 'writes' | undefined): void;
}

/** A `MeanwhileError` that `handle` throws before it answers becomes a JSON error with a fitting status. */
export interface Route {
  readonly methods: readonly string[];
  /** A path that ends in `/*` also matches everything below it. */
  readonly path: string;
  /** If set, it takes only the requests that name this media type in `Accept`. */
  readonly accept?: string;
  /** What the caller needs at least. Undefined lets anyone in. */
  readonly scope: AccessScope | undefined;
  /** Set if the route applies access rules. Any other route with a scope refuses callers who are subject to rules. */
  readonly obeysRules?: boolean;
  /** Answers even when the server is full. A route with no scope always does. */
  readonly uncounted?: boolean;
  handle(call: Call): Promise<void> | void;
}
