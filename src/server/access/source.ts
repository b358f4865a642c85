/** What a request's headers tell of where it came from. */
import type { RequestHead } from '../connection.js';

/** The standard headers that proxies add, and the ways in which tunnels and CDNs name the client's address. */
const PROXY_HEADER = /^(via|(x-(original-)?)?forwarded(-.+)?|.*(real|client|connecting)-ip|x-envoy-.+)$/;

/** The header or protocol version which shows that a proxy forwarded the request, if there is one. */
export function signOfProxy({ headers, httpVersion }: RequestHead): string | undefined {
  const header = Object.keys(headers).find((name) => PROXY_HEADER.test(name));
  if (header !== undefined) return `the header "${header}"`;
  // A bare `proxy_pass` in nginx adds no header, but it speaks HTTP/1.0, as no browser or client library does.
  return httpVersion === '1.0' ? 'HTTP/1.0' : undefined;
}

/** Whether a browser sent the request for a page that this server did not serve. */
export function isFromOtherOrigin({ headers }: RequestHead): boolean {
  const { origin, host = '', 'sec-fetch-site': site } = headers;
  // A link, an image or a script is fetched with no `Origin`.
  if (site === 'same-site' || site === 'cross-site') return true;
  return origin !== undefined && URL.parse(origin)?.host !== host.toLowerCase();
}
