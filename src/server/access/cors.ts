import type { IncomingMessage, ServerResponse } from 'node:http';

/**
 * Sets the CORS headers for an origin that the gate has allowed. If the request is a preflight, answers it and
 * returns true.
 */
export function shareWithOrigin({ method, headers }: IncomingMessage, response: ServerResponse): boolean {
  response.setHeader('vary', 'Origin, Accept');
  if (headers.origin === undefined) return false;
  response.setHeader('access-control-allow-origin', headers.origin);
  response.setHeader('access-control-expose-headers', '*');
  if (method !== 'OPTIONS' || headers['access-control-request-method'] === undefined) return false;
  response.writeHead(204, {
    'access-control-allow-methods': 'GET, POST',
    // The wildcard does not cover Authorization.
    'access-control-allow-headers': 'Authorization, *',
    'access-control-max-age': '7200',
  });
  response.end();
  return true;
}
