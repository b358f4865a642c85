import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { type ErrorCode, MeanwhileError } from '../errors.js';
import { presentError } from '../graphql/present-error.js';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  STORAGE_ERROR: 503,
  STORE_CORRUPT: 500,
  TIMEOUT: 504,
};

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' }).end(JSON.stringify(body));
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
  response.write(first.value);
  await pipeline({ [Symbol.asyncIterator]: () => parts }, response);
}

/** Errors have GraphQL's shape on every route. */
export function sendError(response: ServerResponse, error: unknown, report: (error: unknown) => void): void {
  if (response.headersSent) return void response.destroy();
  const status = error instanceof MeanwhileError ? (STATUSES[error.code] ?? 400) : 500;
  sendJson(response, status, { errors: [presentError(error, report)] });
}
