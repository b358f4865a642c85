import { badInput, MeanwhileError, quote } from '../errors.js';
import { preferences } from './accept.js';
import type { HttpRequest } from './connection.js';
import { HttpError } from './http-error.js';
import type { Route } from './route.js';

/** Nearly every request has this URL, so it is parsed only once. */
const GRAPHQL_URL = new URL('http://localhost/graphql');

/** Requests may share the result, so do not change it. */
export function parseUrl(url: string): URL {
  if (url === '/graphql') return GRAPHQL_URL;
  try {
    // Against a base, a path that starts with `//` would be taken for a host.
    return new URL(url.startsWith('/') ? `http://localhost${url}` : url);
  } catch {
    throw badInput(`${quote(url)} is not a path.`);
  }
}

const isAt = ({ path }: Route, pathname: string): boolean =>
  path.endsWith('/*') ? `${pathname}/`.startsWith(path.slice(0, -1)) : pathname === path;

/** Whether `Accept` names a type, and does not prefer JSON to it. */
function prefers(header: string | undefined, type: string): boolean {
  const [best] = preferences(header, [type, 'application/json', 'application/graphql-response+json']);
  return best?.type === type && best.isNamed;
}

export function hasRoute(routes: readonly Route[], url: string): boolean {
  const [pathname] = url.split('?');
  return routes.some((route) => isAt(route, pathname));
}

/** The first route that takes the request. */
export function findRoute(routes: readonly Route[], request: HttpRequest, { pathname }: URL): Route {
  const { method, headers } = request;
  const here = routes.filter(
    (route) =>
      isAt(route, pathname) &&
      (!route.accept || (route.methods.includes(method) && prefers(headers.accept, route.accept))),
  );
  const route = here.find(({ methods }) => methods.includes(method));
  if (route) return route;
  if (here.length === 0) throw new MeanwhileError('NOT_FOUND', `There is no route ${quote(pathname)}.`);
  const allow = [...new Set(here.flatMap(({ methods }) => methods))].join(', ');
  throw new HttpError(405, badInput(`${quote(pathname)} takes ${allow}, not ${method}.`), { allow });
}
