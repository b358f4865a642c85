import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { admitToGraphQL, admitUnruled } from './access/admit.js';
import { callerWith } from './access/caller.js';
import { shareWithOrigin } from './access/cors.js';
import type { Task } from './activity.js';
import { discardRest } from './body.js';
import { createCall } from './call.js';
import { LONGEST_WAIT } from '../limits.js';
import { sendError } from './respond.js';
import type { Route } from './route.js';
import { findRoute, urlOf } from './router.js';
import type { Services } from './services.js';

const STRANGER = callerWith({ scopes: [] });

/** nginx's status for a client that left before its answer. */
const CLIENT_LEFT = 499;

/** Takes one HTTP request from its headers to the end of its response. It never throws. */
export async function exchange(
  services: Services,
  routes: readonly Route[],
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { graph, gate, activity, limits, metrics, logger } = services;
  const started = performance.now();
  const gone = departureOf(request.socket);
  const closed = whenClosed(request, response, gone);
  // The timer fires when the socket is idle. If nothing is waiting to be sent, the server is still working and the
  // client has not stalled.
  response.setTimeout(Math.min(limits.stallMs, LONGEST_WAIT), () => {
    if (request.socket.writableLength > 0) request.socket.destroy();
  });
  let route: Route | undefined;
  let task: Task | undefined;
  try {
    response.setHeader('x-content-type-options', 'nosniff');
    gate.checkSource(request);
    if (!shareWithOrigin(request, response)) {
      const url = urlOf(request);
      const { scope, obeysRules, uncounted } = (route = findRoute(routes, request, url));
      const caller = scope ? await gate.identify(request) : STRANGER;
      if (scope) await (obeysRules ? admitToGraphQL(caller, graph) : admitUnruled(caller, scope, graph));
      task = activity.start(scope && !uncounted ? 'requests' : undefined, {
        wrapUp: () => void (response.headersSent || response.setHeader('connection', 'close')),
        abort: () => request.socket.destroy(),
      });
      await route.handle(createCall(services, { request, response, url, caller, signal: gone.signal, task }));
    }
  } catch (error) {
    sendError(response, error, services.report);
  }
  discardRest(request, limits);
  await closed;
  task?.end();
  const ms = performance.now() - started;
  const status = response.headersSent ? response.statusCode : CLIENT_LEFT;
  // Record the route's path and not the URL, which may hold a query and its variables.
  const path = route?.path ?? 'none';
  metrics.countRequest(path, status, ms);
  logger.debug({ method: request.method, route: path, status, ms }, 'Answered');
}

const departures = new WeakMap<Socket, AbortController>();

/**
 * The controller that aborts when a connection closes. All requests on the connection share it, because controllers
 * are slow to make.
 */
function departureOf(socket: Socket): AbortController {
  let gone = departures.get(socket);
  if (!gone) departures.set(socket, (gone = new AbortController()));
  return gone;
}

/** Resolves when the response has been sent or the client has gone. If the client has gone, it first aborts `gone`. */
function whenClosed(
  { socket }: IncomingMessage,
  response: ServerResponse,
  gone: AbortController,
): Promise<void> {
  return new Promise((resolve) => {
    const close = (): void => {
      if (!response.writableFinished) gone.abort();
      resolve();
    };
    if (socket.destroyed) return close();
    response.once('close', close);
    if (response.socket) return;
    // Node does not tell a pipelined response that is still queued when its connection closes.
    const tell = (): void => void response.destroy().emit('close');
    socket.setMaxListeners(0).once('close', tell);
    response.once('socket', () => socket.off('close', tell));
  });
}
