import { hash } from 'node:crypto';
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http';
import { presentError } from '../graphql/execution/present-error.js';
import { peek } from '../iterators.js';
import { headersOf, statusOf } from './http-error.js';

const JSON_TYPE = 'application/json; charset=utf-8';

export type BodyPart = string | Uint8Array;

/** What a route returns. It has the shape of a fetch `Response`, but is a plain object, which is much cheaper to make. */
export interface Reply<Body = BodyPart | AsyncIterableIterator<BodyPart> | undefined> {
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: OutgoingHttpHeaders;
  readonly body?: Body;
}

export const isStream = (body: Reply['body']): body is AsyncIterableIterator<BodyPart> =>
  typeof body === 'object' && Symbol.asyncIterator in body;

export function jsonReply(json: unknown, status = 200, headers: OutgoingHttpHeaders = {}): Reply<string> {
  return { status, headers: { ...headers, 'content-type': JSON_TYPE }, body: JSON.stringify(json) };
}

/** A file that a browser may keep, as long as it asks each time whether the file has changed. */
export function cacheableReply(
  sent: IncomingHttpHeaders,
  { body, etag }: Tagged,
  type: string,
  policies: OutgoingHttpHeaders,
): Reply {
  const headers = { etag, 'cache-control': 'no-cache', ...policies };
  // A proxy that compresses the file puts `W/` before the tag.
  if (sent['if-none-match']?.includes(etag)) return { status: 304, headers };
  return { status: 200, headers: { ...headers, 'content-type': `${type}; charset=utf-8` }, body };
}

type Tagged = { readonly body: Buffer; readonly etag: string };

export const tagged = (body: Buffer): Tagged => ({ body, etag: `"${hash('sha256', body, 'base64url')}"` });

/** Errors have GraphQL's shape on every route. */
export function errorReply(error: unknown, report: (error: unknown) => void): Reply<string> {
  return jsonReply({ errors: [presentError(error, report)] }, statusOf(error), headersOf(error));
}

/**
 * Waits for the first part of the body, so that an early error still gets its status. A later error breaks the
 * connection, so that the client cannot mistake it for the end of the body.
 */
export async function streamReply(
  headers: OutgoingHttpHeaders,
  body: AsyncIterable<BodyPart>,
): Promise<Reply> {
  return { status: 200, headers, body: (await peek(body, 1)).all };
}

/** These headers describe how a body is sent, which the connection decides. */
const FRAMING = ['connection', 'content-length', 'transfer-encoding'];

/** The reply for a fetch `Response` from Yoga or from the server of the Model Context Protocol. */
export async function replyOf(response: Response): Promise<Reply> {
  const headers: Record<string, string[]> = {};
  response.headers.forEach((value, name) => {
    const key = name.toLowerCase();
    if (!FRAMING.includes(key) && !(key === 'content-encoding' && value === 'none'))
      (headers[key] ??= []).push(value);
  });
  if (!/^(text\/event-stream|multipart\/)/.test(response.headers.get('content-type') ?? ''))
    return { status: response.status, headers, body: new Uint8Array(await response.arrayBuffer()) };
  // The last header stops nginx from holding events back.
  return streamReply({ ...headers, 'cache-control': 'no-cache', 'x-accel-buffering': 'no' }, response.body!);
}
