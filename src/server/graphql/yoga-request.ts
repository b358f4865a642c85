import { fetchHeaders, type RequestHead } from '../connection.js';
import type { Yoga } from './yoga.js';

/** A request as Yoga and its plugins see it, with some of its headers replaced. */
export function yogaRequest(
  { fetchAPI }: Yoga,
  { headers: sent }: RequestHead,
  init: { method?: string; search?: string; headers?: Record<string, string>; body?: string },
): Request {
  const headers = { ...fetchHeaders(sent), ...init.headers };
  const origin = URL.parse(`http://${sent.host}`)?.origin ?? 'http://localhost';
  return new fetchAPI.Request(`${origin}/graphql${init.search ?? ''}`, { ...init, headers });
}
