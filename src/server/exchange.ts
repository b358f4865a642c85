import { presentError } from '../graphql/execution/present-error.js';
import { admitToGraphQL, admitToWholeStore } from './access/admit.js';
import { callerWith } from './access/caller.js';
import { corsHeaders, isPreflight, PREFLIGHT_REPLY } from './access/cors.js';
import type { Task } from './activity.js';
import type { Connection } from './connection.js';
import { errorReply, isStream, type Reply } from './reply.js';
import type { Route } from './route.js';
import { findRoute, parseUrl } from './router.js';
import type { Services } from './services.js';

const VARY = 'Origin, Accept';

const NO_SCOPES = callerWith({ scopes: [] });

/** nginx's status for a client that left before its answer. */
const CLIENT_LEFT = 499;

/** Takes one HTTP request from its headers to the end of its response. It never throws. */
export async function exchange(
  { graph, gate, activity, limits, metrics, logger, report }: Services,
  routes: readonly Route[],
  request: Connection,
): Promise<void> {
  const started = performance.now();
  const reportFault = (error: unknown): void => void (isDeparture(error) || report(error));
  let allowedOrigin: string | undefined;
  let route: Route | undefined;
  let task: Task | undefined;
  let reply = PREFLIGHT_REPLY;
  try {
    gate.checkSource(request);
    allowedOrigin = request.headers.origin;
    if (!isPreflight(request)) {
      const url = parseUrl(request.url);
      const { scope, obeysRules, uncounted } = (route = findRoute(routes, request, url));
      const caller = scope ? await gate.identify(request) : NO_SCOPES;
      if (scope) await (obeysRules ? admitToGraphQL(caller, graph) : admitToWholeStore(caller, scope, graph));
      task = activity.start(scope && !uncounted ? 'requests' : undefined, request);
      const { signal } = request;
      reply = await route.handle({ request, url, graph, limits, caller, signal, countAs: task.countAs });
    }
  } catch (error) {
    reply = errorReply(error, reportFault);
  }
  try {
    await request.send(withCommonHeaders(reply, allowedOrigin));
  } catch (error) {
    // It is too late to send the error, so this only reports it, if it is the server's or the store's.
    presentError(error, reportFault);
    request.abort();
  }
  task?.end();
  const ms = performance.now() - started;
  const status = request.hasReplied ? reply.status : CLIENT_LEFT;
  // Record the route's path and not the URL, which may hold a query and its variables.
  const path = route?.path ?? 'none';
  metrics.countRequest(path, status, ms);
  logger.debug({ method: request.method, route: path, status, ms }, 'Answered');
}

function withCommonHeaders({ status, headers: own, body }: Reply, allowedOrigin: string | undefined): Reply {
  const headers: Reply['headers'] = { 'x-content-type-options': 'nosniff', vary: VARY, ...own };
  if (body !== undefined && !isStream(body)) headers['content-length'] = Buffer.byteLength(body);
  if (own.vary) headers.vary = `${VARY}, ${own.vary}`;
  if (allowedOrigin !== undefined) Object.assign(headers, corsHeaders(allowedOrigin));
  return { status, headers, body };
}

/** Whether an error only says that the client has gone, which is not a fault of the server. */
function isDeparture(error: unknown): boolean {
  const { code, name } = (error ?? {}) as NodeJS.ErrnoException;
  return (
    code === 'ERR_STREAM_PREMATURE_CLOSE' || code === 'ERR_STREAM_UNABLE_TO_PIPE' || name === 'AbortError'
  );
}
