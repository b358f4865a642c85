import type { IncomingMessage } from 'node:http';
import { badInput, MeanwhileError, quote } from '../errors.js';
import { HttpError } from './http-error.js';
import type { Route } from './route.js';

export function urlOf({ url = '/' }: IncomingMessage): URL {
  try {
    // Against a base, a path that starts with `//` would be taken for a host.
    return new URL(url.startsWith('/') ? `http://localhost${url}` : url);
  } catch {
    throw badInput(`${quote(url)} is not a path.`);
  }
}

/** The first route that takes the request. */
export function findRoute(routes: readonly Route[], request: IncomingMessage, { pathname }: URL): Route {
  const { method = 'GET', headers } = request;
  const here = routes.filter(
    ({ path, accept }) =>
      (path.endsWith('/*') ? `${pathname}/`.startsWith(path.slice(0, -1)) : pathname === path) &&
      (accept === undefined || headers.accept?.includes(accept)),
  );
  const route = here.find(({ methods }) => methods.includes(method));
  if (route) return route;
  if (here.length === 0) throw new MeanwhileError('NOT_FOUND', `There is no route ${quote(pathname)}.`);
  const allow = [...new Set(here.flatMap(({ methods }) => methods))].join(', ');
  throw new HttpError(405, badInput(`${quote(pathname)} takes ${allow}, not ${method}.`), { allow });
}
