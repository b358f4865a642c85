/** The routes are written for Node's request and response. A fetch `Request` reaches them over a connection in memory. */
import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  request as httpRequest,
  type RequestListener,
  type Server,
} from 'node:http';
import type { Socket } from 'node:net';
import { duplexPair, pipeline, Readable } from 'node:stream';
import { UNKNOWN_PEER } from '../access/addresses.js';
import { routed } from './frameworks.js';

/** These headers describe the caller's connection, so they do not apply to the one in memory. */
const HOP_BY_HOP = ['connection', 'content-length', 'expect', 'keep-alive', 'transfer-encoding', 'upgrade'];

export function createFetch(listener: RequestListener): (request: Request) => Promise<Response> {
  // This server never listens on a port. The framework in front of it has its own limits on headers.
  const server = createServer({ requestTimeout: 0, maxHeaderSize: 2 ** 20 }, listener);
  return async ({ url, method, headers, body, signal }) => {
    const { host, pathname, search } = new URL(url);
    const sent = [...headers].filter(([name]) => !HOP_BY_HOP.includes(name));
    const request = httpRequest({
      method,
      path: routed(pathname + search),
      headers: { host, ...Object.fromEntries(sent), ...(body && { 'transfer-encoding': 'chunked' }) },
      signal,
      createConnection: () => connect(server),
    });
    // Errors surface elsewhere: before the response they reject the wait for it, and afterwards they break its body.
    request.on('error', () => undefined);
    if (body) pipeline(Readable.from(body), request, () => undefined);
    else request.end();
    const [response] = await once(request, 'response');
    return toResponse(response, method);
  };
}

function connect(server: Server): Socket {
  const [near, far] = duplexPair();
  near.once('close', () => far.destroy());
  // After a clean end, keep the client's side open, since it may not have read the whole response yet.
  far.once('close', () => far.writableFinished || near.destroy());
  server.emit('connection', Object.assign(far, { remoteAddress: UNKNOWN_PEER, setTimeout: () => far }));
  return near as Socket;
}

function toResponse(response: IncomingMessage, method: string): Response {
  const { statusCode: status = 500, headersDistinct } = response;
  const headers = Object.entries(headersDistinct)
    .filter(([name]) => name === 'content-length' || !HOP_BY_HOP.includes(name))
    .flatMap(([name, values = []]) => values.map((value): [string, string] => [name, value]));
  const hasBody = method !== 'HEAD' && status !== 204 && status !== 304;
  if (!hasBody) response.resume();
  return new Response(hasBody ? (Readable.toWeb(response) as ReadableStream) : null, { status, headers });
}
