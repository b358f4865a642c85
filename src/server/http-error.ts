import type { OutgoingHttpHeaders } from 'node:http';
import { type ErrorCode, MeanwhileError } from '../errors.js';

const STATUSES: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  STORAGE_ERROR: 503,
  UNAVAILABLE: 503,
  STORE_CORRUPT: 500,
  TIMEOUT: 504,
};

/** A refusal whose status does not follow from its code. */
export class HttpError extends MeanwhileError {
  constructor(
    readonly status: number,
    { code, message }: Pick<MeanwhileError, 'code' | 'message'>,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(code, message);
  }
}

export function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  return error instanceof MeanwhileError ? (STATUSES[error.code] ?? 400) : 500;
}

export function headersOf(error: unknown): OutgoingHttpHeaders {
  if (error instanceof HttpError) return error.headers;
  return statusOf(error) === 401 ? { 'www-authenticate': 'Bearer' } : {};
}
