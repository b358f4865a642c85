import type { RequestHead } from '../connection.js';
import type { Yoga } from './yoga.js';

/** A request as Yoga and its plugins see it, with some of its headers replaced. */
export function yogaRequest(
  { fetchAPI }: Yoga,
  { headers: sent }: RequestHead,
  init: { method?: string; search?: string; headers?: Record<string, string>; body?: string },
): Request {
  const entries = Object.entries({ ...sent, ...init.headers }).filter(([name]) => !name.startsWith(':'));
  const headers = Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
  const origin = URL.parse(`http://${sent.host}`)?.origin ?? 'http://localhost';
  return new fetchAPI.Request(`${origin}/graphql${init.search ?? ''}`, { ...init, headers });
}
