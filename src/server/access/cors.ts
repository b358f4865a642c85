import type { OutgoingHttpHeaders } from 'node:http';
import type { HttpRequest } from '../connection.js';
import type { Reply } from '../reply.js';

/** The headers that let a page read a response. Use them only for an origin that the gate has allowed. */
export function corsHeaders(origin: string): OutgoingHttpHeaders {
  return { 'access-control-allow-origin': origin, 'access-control-expose-headers': '*' };
}

export const isPreflight = ({ method, headers }: HttpRequest): boolean =>
  method === 'OPTIONS' && headers.origin !== undefined && 'access-control-request-method' in headers;

export const PREFLIGHT_REPLY: Reply = {
  status: 204,
  headers: {
    'access-control-allow-methods': 'GET, POST',
    // The wildcard does not cover Authorization.
    'access-control-allow-headers': 'Authorization, *',
    'access-control-max-age': '7200',
  },
};
