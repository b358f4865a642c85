import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { MeanwhileError, quote } from '../errors.js';
import type { Graph } from '../graph/graph.js';
import { Meter } from '../graph/meter.js';
import { sendError } from './respond.js';
import type { Call, Route } from './route.js';
import { graphqlRoute } from './routes/graphql.js';
import { ROUTES } from './routes/index.js';

export interface HandlerOptions {
  /** What GraphiQL opens on. */
  readonly sampleQuery?: string;
}

/** A listener for `node:http`, or for any framework that passes Node's own request and response. */
export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

export function createHandler(graph: Graph, options: HandlerOptions = {}): Handler {
  const onError = console.error;
  const routes: Route[] = [graphqlRoute({ sampleQuery: options.sampleQuery, onError }), ...ROUTES];

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(request.url!, 'http://localhost');
    const route = routes.find(({ path }) =>
      path.endsWith('/*') ? `${url.pathname}/`.startsWith(path.slice(0, -1)) : url.pathname === path,
    );
    if (!route?.methods.includes(request.method!))
      throw new MeanwhileError('NOT_FOUND', `There is no route ${request.method} ${quote(url.pathname)}.`);
    const gone = new AbortController();
    response.once('close', () => response.writableFinished || gone.abort());
    const { signal } = gone;
    const caller = { refusal: () => undefined };
    const call: Call = {
      request,
      response,
      url,
      graph,
      caller,
      signal,
      meter: new Meter({ signal }),
      require: () => undefined,
      text: () => text(request),
      upload: () => request,
    };
    await route.handle(call);
  }

  return (request, response) =>
    void handle(request, response).catch((error: unknown) => sendError(response, error, onError));
}
