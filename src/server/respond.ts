import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { presentError } from '../graphql/execution/present-error.js';
import { headersOf, statusOf } from './http-error.js';

export const JSON_TYPE = 'application/json; charset=utf-8';

export function sendText(
  response: ServerResponse,
  status: number,
  headers: OutgoingHttpHeaders,
  body: string | Uint8Array,
): void {
  const length = Buffer.byteLength(body);
  // ASCII text has the same bytes in both encodings, and Latin-1 is faster because it is a plain copy.
  const encoding = length === body.length ? 'latin1' : 'utf8';
  response.writeHead(status, { ...headers, 'content-length': length }).end(body, encoding);
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  sendText(response, status, { 'content-type': JSON_TYPE }, JSON.stringify(body));
}

/**
 * Streams a body at the client's pace. Nothing is sent until its first part is ready, so an early error
 * still gets its status; a later one breaks the connection, so that the client cannot take it for the end.
 */
export async function sendStream(
  response: ServerResponse,
  headers: OutgoingHttpHeaders,
  body: AsyncIterable<string | Uint8Array>,
): Promise<void> {
  const parts = body[Symbol.asyncIterator]();
  const first = await parts.next();
  response.writeHead(200, headers);
  if (first.done) return void response.end();
  try {
    response.write(first.value);
    await pipeline({ [Symbol.asyncIterator]: () => parts }, response);
  } finally {
    await parts.return?.();
  }
}

/** Errors have GraphQL's shape on every route. */
export function sendError(response: ServerResponse, error: unknown, report: (error: unknown) => void): void {
  if (isDeparture(error)) return void response.destroy();
  const errors = [presentError(error, report)];
  if (response.headersSent) return void response.destroy();
  const headers = { ...headersOf(error), 'content-type': JSON_TYPE };
  sendText(response, statusOf(error), headers, JSON.stringify({ errors }));
}

/** Whether an error only says that the client has gone, which is not a fault of the server. */
function isDeparture(error: unknown): boolean {
  const { code, name } = (error ?? {}) as NodeJS.ErrnoException;
  return (
    code === 'ERR_STREAM_PREMATURE_CLOSE' || code === 'ERR_STREAM_UNABLE_TO_PIPE' || name === 'AbortError'
  );
}
