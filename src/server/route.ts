import type { AccessScope, Caller } from '../caller.js';
import type { Graph } from '../graph/graph.js';
import type { Limits } from '../limits.js';
import type { HttpRequest } from './connection.js';
import type { Reply } from './reply.js';

/** One HTTP request, once it has been let in. */
export interface Call {
  readonly request: HttpRequest;
  readonly url: URL;
  readonly graph: Graph;
  readonly limits: Limits;
  readonly caller: Caller;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
  /**
   * Moves this request from the limit `requests` to `writes`, and throws if that is reached. Pass undefined if
   * something else, such as a subscription, now counts it.
   */
  countAs(kind: 'writes' | undefined): void;
}

/** A `MeanwhileError` that `handle` throws becomes a JSON error with a fitting status. */
export interface Route {
  readonly methods: readonly string[];
  /** A path that ends in `/*` also matches everything below it. */
  readonly path: string;
  /** If set, it takes only the requests that name this media type in `Accept`. */
  readonly accept?: string;
  /**
   * What the caller needs at least. Undefined lets anyone in. Read-only mode refuses only `write`, so a route that
   * writes must require that scope even of admins.
   */
  readonly scope: AccessScope | undefined;
  /** Set if the route applies access rules. Any other route with a scope refuses callers who are subject to rules. */
  readonly obeysRules?: boolean;
  /** Answers even when the server is full. A route with no scope always does. */
  readonly uncounted?: boolean;
  handle(call: Call): Promise<Reply> | Reply;
}
