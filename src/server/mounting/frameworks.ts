/** What Express, Connect and Fastify add to Node's request and response. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { badInput } from '../../errors.js';

export interface FrameworkRequest extends IncomingMessage {
  readonly originalUrl?: string;
  readonly route?: unknown;
  readonly body?: unknown;
}

export interface FastifyRequest {
  readonly raw: IncomingMessage;
  readonly body?: unknown;
  readonly params?: unknown;
}

export interface FastifyReply {
  readonly raw: ServerResponse;
  hijack(): unknown;
}

/** Takes the exchange over from Fastify, with the body that it has parsed and the path below a wildcard. */
export function fromFastify(
  { raw, body, params }: FastifyRequest,
  reply: FastifyReply,
): [IncomingMessage, ServerResponse] {
  reply.hijack();
  const originalUrl = raw.url ?? '/';
  const below: unknown = Reflect.get(Object(params), '*');
  const url =
    typeof below === 'string'
      ? `/${encodeURI(below.replace(/^\//, ''))}${searchOf(originalUrl)}`
      : routed(originalUrl);
  return [Object.assign(raw, { body, url, originalUrl }), reply.raw];
}

/** A path that a framework has routed here by name, such as `/api/graphql`, is the GraphQL route whatever its prefix. */
export const routed = (url: string): string => url.replace(/^[^?]*(?=\/graphql(\?|$))/, '');

/** The URL that a request has among the routes. `app.use('/graphql', handler)` leaves it only `/`. */
export function mountedUrl(request: FrameworkRequest): string {
  const { url = '/', originalUrl, method } = request;
  if (originalUrl === undefined) return url;
  if (!/^\/(\?|$)/.test(url)) return request.route ? routed(url) : url;
  // A GET of `/graphql/`, with the slash, is a visit to the timeline page of a handler that is mounted there.
  const isGraphQL = (method === 'POST' ? /^[^?]*\/graphql\/?(\?|$)/ : /^[^?]*\/graphql(\?|$)/).test(
    originalUrl,
  );
  return isGraphQL ? `/graphql${searchOf(url)}` : url;
}

/** Whether a framework has already read the body. */
export const wasRead = (request: FrameworkRequest): boolean =>
  request.readableEnded && (request.body !== undefined || request.readableDidRead);

/** The body that a framework has read, as bytes again. */
export function parsedBody({ body, headers }: FrameworkRequest): Buffer {
  if (body === undefined)
    throw badInput(
      'The request\'s body has been read, and is not in "request.body". In Fastify, pass its own request and reply.',
    );
  if (Buffer.isBuffer(body)) return body;
  if (typeof body === 'string') return Buffer.from(body);
  const isForm = /^application\/x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
  return Buffer.from(isForm ? String(new URLSearchParams(Object(body))) : JSON.stringify(body));
}

const searchOf = (url: string): string => url.replace(/^[^?]*/, '');
