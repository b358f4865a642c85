import type { OutgoingHttpHeaders } from 'node:http';
import { MeanwhileError } from '../errors.js';

const STATUSES: Partial<Record<string, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  STORAGE_ERROR: 503,
  UNAVAILABLE: 503,
  STORE_CORRUPT: 500,
  INTERNAL_SERVER_ERROR: 500,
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

export const cutShort = (): MeanwhileError => new MeanwhileError('CANCELLED', 'The request was cut short.');

export const statusOfCode = (code: string): number => STATUSES[code] ?? 400;

export function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  return error instanceof MeanwhileError ? statusOfCode(error.code) : 500;
}

export function headersOf(error: unknown): OutgoingHttpHeaders {
  if (error instanceof HttpError) return error.headers;
  return statusOf(error) === 401 ? { 'www-authenticate': 'Bearer' } : {};
}
