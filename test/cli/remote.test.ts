import { expect, test } from 'vitest';
import { routeUrl } from '../../src/cli/remote.js';

test.each([
  ['http://127.0.0.1:4000', 'http://127.0.0.1:4000/export'],
  ['http://127.0.0.1:4000/export', 'http://127.0.0.1:4000/export'],
  ['https://example.org/ops/graphql/', 'https://example.org/ops/export'],
  ['http://127.0.0.1:4000/?from=2025-01-01&to=2025-02-01', 'http://127.0.0.1:4000/export'],
  ['http://127.0.0.1:4000/graphql?query=x#top', 'http://127.0.0.1:4000/export'],
  ['http://graphql', 'http://graphql/export'],
  ['http://export/', 'http://export/export'],
])('--url %s has its route at %s', (server, route) => {
  expect(routeUrl(server, '/export').href).toBe(route);
});

test.each(['localhost:4000', 'postgres://127.0.0.1/db', 'http://me:secret@127.0.0.1'])(
  '--url %s is refused',
  (server) => expect(() => routeUrl(server, '/export')).toThrow(/--url must be like/),
);
