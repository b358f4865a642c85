import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { AccessScope } from '../caller.js';
import { forbidden } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { lazy } from '../lazy.js';
import { checkOptions } from '../options.js';
import { exchange } from './exchange.js';
import { Operations } from './graphql/operations.js';
import type { TrustedDocuments } from './graphql/trusted-documents.js';
import { FetchConnection } from './mounting/fetch.js';
import { type FastifyReply, type FastifyRequest, fromFastify, mountedUrl } from './mounting/frameworks.js';
import { NodeConnection } from './mounting/node.js';
import { HANDLER_OPTIONS, type HandlerOptions } from './options.js';
import { startPruning } from './pruning.js';
import type { Route } from './route.js';
import { hasRoute } from './router.js';
import { graphiqlRoute } from './routes/graphiql.js';
import { graphqlRoute } from './routes/graphql.js';
import { healthRoute } from './routes/health.js';
import { mcpRoute } from './routes/mcp.js';
import { metricsRoute } from './routes/metrics.js';
import { pageRoutes } from './routes/page.js';
import { createServices, type Services } from './services.js';
import { warmUp } from './warm-up.js';

/** A listener for `node:http`, Express or Fastify. */
export interface Handler {
  (request: Request): Promise<Response>;
  (request: FastifyRequest, reply: FastifyReply): void;
  /** With `next`, a path that is none of its routes is passed on. */
  (request: IncomingMessage, response: ServerResponse, next?: () => void): void;
  /** For a fetch-style route. It cannot tell where a caller is, so it needs `auth` or `allowAnonymous`. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** A listener for the server's `upgrade` event. It serves graphql-ws on any path that ends in `/graphql`. */
  readonly upgrade: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
  /** Without `auth`, a random token that has every scope and is exempt from access rules. */
  readonly adminToken: string | undefined;
  /** Refuses new requests, ends subscriptions, and waits for the rest. Call it before closing the store. */
  readonly close: () => Promise<void>;
}

function lazyRoute(
  method: string,
  path: string,
  scope: AccessScope,
  load: () => Promise<Pick<Route, 'handle'>>,
): Route {
  const loaded = lazy(load);
  return { methods: [method], path, scope, handle: async (call) => (await loaded()).handle(call) };
}

const WHOLE_STORE_ROUTES = [
  lazyRoute('POST', '/import', 'write', () => import('./routes/import.js')),
  lazyRoute('GET', '/export', 'read', () => import('./routes/export.js')),
  lazyRoute('GET', '/backup', 'admin', () => import('./routes/backup.js')),
  lazyRoute('POST', '/api/woql/*', 'read', () => import('./routes/woql.js')),
];

export function createHandler(graph: Graph, options: HandlerOptions = {}): Handler {
  checkOptions('handler()', options, HANDLER_OPTIONS);
  const services = createServices(graph, options);
  const operations = new Operations(services);
  Promise.all([warmUp(graph, services.schemaOptions), operations.startPlugins()]).catch(services.report);
  return handlerFor(services, operations, options);
}

/** @internal */
export function handlerFor(services: Services, operations: Operations, options: HandlerOptions): Handler {
  const routes = allRoutes(services, operations, options.sampleQuery);
  const stopPruning = startPruning(services, options);
  const upgrader = lazy(async () =>
    (await import('./graphql/websocket/upgrade.js')).createUpgrade(services, operations),
  );
  const listener = (request: IncomingMessage, response: ServerResponse): void =>
    void exchange(services, routes, new NodeConnection(request, response, services.limits));
  const fetch = (request: Request): Promise<Response> => {
    const connection = new FetchConnection(request);
    void exchange(services, routes, connection);
    return connection.response;
  };
  function handle(
    request: Request | FastifyRequest | IncomingMessage,
    response: never,
    next?: unknown,
  ): unknown {
    if ('raw' in request) return listener(...fromFastify(request, response));
    if (!('socket' in request)) return fetch(request);
    return typeof next === 'function' && !hasRoute(routes, mountedUrl(request))
      ? next()
      : listener(request, response);
  }
  return Object.assign(handle as Handler, {
    fetch,
    adminToken: services.gate.tokens.adminToken,
    upgrade(request: IncomingMessage, socket: Duplex, head: Buffer) {
      // Node has taken its own listener off the socket, and an error with none would end the process.
      socket.on('error', () => socket.destroy());
      upgrader()
        .then((upgrade) => upgrade(request, socket, head))
        .catch(services.report);
    },
    async close() {
      await Promise.all([stopPruning(), services.activity.drain()]);
      await Promise.all([services.pool.close(), operations.close()]);
    },
  });
}

/** @internal */
export function allRoutes(services: Services, operations: Operations, sampleQuery?: string): Route[] {
  const { trusted, metrics } = services;
  return [
    graphiqlRoute(sampleQuery),
    graphqlRoute(operations),
    mcpRoute(services, operations),
    healthRoute,
    metricsRoute(metrics),
    ...WHOLE_STORE_ROUTES.map((route) => (trusted ? forAdmins(route, trusted) : route)),
    ...pageRoutes,
  ];
}

/** Restricts a route to admins, because WOQL, imports and exports would otherwise bypass the trusted documents. */
function forAdmins(route: Route, trusted: TrustedDocuments): Route {
  return {
    ...route,
    handle(call) {
      if (!trusted.binds(call.caller)) return route.handle(call);
      throw forbidden('With trusted documents, this needs a token with the scope "admin".');
    },
  };
}
