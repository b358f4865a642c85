import { beforeAll, describe, expect, it } from 'vitest';
import { Operations } from '../../src/server/graphql/operations.js';
import { allRoutes } from '../../src/server/handler.js';
import { pageRoutes } from '../../src/server/routes/page.js';
import { createServices } from '../../src/server/services.js';
import { served } from '../support/api.js';
import {
  addPerson,
  bearer,
  COUNT,
  firstError,
  jwt,
  next,
  SECRET,
  send,
  smallStore,
  STREAMS,
  TRANSPORTS,
} from './support.js';

const store = await smallStore();
const services = createServices(store.graph, {});
const ROUTES = allRoutes(services, new Operations(services));

const json = (body) => ({ headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
const node = (id) => ({ '@type': 'NodeValue', node: id });
const WOQL_READ = {
  '@type': 'IsA',
  element: { '@type': 'NodeValue', variable: 'x' },
  type: node('@schema:Person'),
};

/** A request that succeeds on each route, and the least scope that it needs. A route with no entry fails the test. */
const REQUESTS = {
  '/graphql text/html': { needs: null, headers: { accept: 'text/html' } },
  '/graphql': { needs: 'read', search: `?query=${encodeURIComponent(COUNT)}`, ...json({ query: COUNT }) },
  '/mcp': {
    needs: 'read',
    headers: { 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' }),
  },
  '/health': { needs: null },
  '/metrics': { needs: 'admin' },
  '/import': { needs: 'write', ...json({ '@type': 'Person', name: 'imported' }) },
  '/export': { needs: 'read' },
  '/backup': { needs: 'admin' },
  '/api/woql/*': { needs: 'read', path: '/api/woql/admin/db', ...json({ query: WOQL_READ }) },
  ...Object.fromEntries(pageRoutes.map(({ path }) => [path, { needs: null }])),
};

const TOKEN = 'the-static-token';
const ALL = ['read', 'write', 'admin'];

/** Each caller's token, and what it may do. Null is no valid token at all. */
const CALLERS = [
  ['no token', undefined, null],
  ['a wrong token', 'nonsense', null],
  ['a forged JWT', await jwt({ scope: 'admin' }, 'another secret of at least thirty-two bytes'), null],
  ['an expired JWT', await jwt({ scope: 'admin', exp: 1 }), null],
  ['a JWT with no scope', await jwt({}), []],
  ['read', await jwt({ scope: 'read' }), ['read']],
  ['write', await jwt({ scope: 'write' }), ['read', 'write']],
  ['admin', await jwt({ scope: 'admin' }), ALL],
  ['the static token', TOKEN, ALL],
];

describe.each([false, true])('with readOnly: %s', (readOnly) => {
  let url;
  beforeAll(
    async () => void (url = await served(store, { auth: { token: TOKEN, jwtSecret: SECRET }, readOnly })),
  );

  const refusalFor = (rights, needs) => {
    if (needs === null) return undefined;
    if (rights === null) return 'UNAUTHENTICATED';
    return rights.includes(needs) && !(readOnly && needs === 'write') ? undefined : 'FORBIDDEN';
  };

  const rows = ROUTES.flatMap(({ methods, path, accept }) =>
    methods.map((method) => [method, accept ? `${path} ${accept}` : path, path]),
  );
  describe.each(rows)('%s %s', (method, key, routePath) => {
    it.each(CALLERS)('%s', async (_name, token, rights) => {
      expect(REQUESTS).toHaveProperty([key]);
      const { needs, path = routePath, search = '', headers, body } = REQUESTS[key];
      const response = await send(url + path + search, {
        method,
        headers: { ...headers, ...bearer(token) },
        body: method === 'POST' ? body : undefined,
      });
      const refusal = refusalFor(rights, needs);
      expect(response.error?.code).toBe(refusal);
      expect(response.status).toBe({ UNAUTHENTICATED: 401, FORBIDDEN: 403 }[refusal] ?? 200);
      expect(response.headers['www-authenticate']).toBe(response.status === 401 ? 'Bearer' : undefined);
    });
  });

  const outcome = (result) =>
    ({ 4401: 'UNAUTHENTICATED', 4403: 'FORBIDDEN' })[result.closed] ?? firstError(result)?.code;

  describe.each(Object.entries(TRANSPORTS))('%s', (transport, ask) => {
    it.each(CALLERS)('a query and a mutation, with %s', async (name, token, rights) => {
      expect(outcome(await ask(url, { query: COUNT }, token))).toBe(refusalFor(rights, 'read'));
      const before = store.graph.head;
      const refusal = refusalFor(rights, 'write');
      expect(outcome(await ask(url, { query: addPerson(`${transport} ${name} ${readOnly}`) }, token))).toBe(
        refusal,
      );
      expect(store.graph.head).toBe(refusal ? before : before + 1);
    });
  });

  describe.each(Object.entries(STREAMS))('%s', (_transport, open) => {
    it.each(CALLERS)('a subscription, with %s', async (_name, token, rights) => {
      const result = await next(
        await open(url, { query: 'subscription { termChanges(afterCommit: 0) { id: documentId } }' }, token),
      );
      const refusal = refusalFor(rights, 'read');
      if (refusal) expect(outcome(result)).toBe(refusal);
      else expect(result).toEqual({ data: { termChanges: { id: 'Term/1' } } });
    });
  });

  it.each(CALLERS)('a WOQL update, with %s', async (name, token, rights) => {
    const query = {
      '@type': 'DeleteDocument',
      identifier: node((await store.query(addPerson(`woql ${name}`))).data.upsertPerson.id),
    };
    const before = store.graph.head;
    const { headers, body } = json({ query });
    const { status } = await send(`${url}/api/woql/admin/db`, {
      method: 'POST',
      headers: { ...headers, ...bearer(token) },
      body,
    });
    const refusal = refusalFor(rights, 'write');
    expect(status).toBe({ UNAUTHENTICATED: 401, FORBIDDEN: 403 }[refusal] ?? 200);
    expect(store.graph.head).toBe(refusal ? before : before + 1);
  });
});

describe('every route', () => {
  it.each(ROUTES.map(({ methods, path }) => [methods[0], path]))(
    '%s %s refuses a foreign host or origin',
    async (method, path) => {
      const url = (await served(store)) + path.replace('*', 'x');
      for (const headers of [{ host: 'evil.example' }, { origin: 'https://evil.example' }]) {
        const response = await send(url, { method, headers });
        expect(response).toMatchObject({ status: 403, error: { code: 'FORBIDDEN' } });
        expect(response.headers['access-control-allow-origin']).toBeUndefined();
      }
    },
  );

  it.each(ROUTES.filter(({ methods }) => methods.includes('POST')).map(({ path }) => path))(
    'POST %s refuses a body past the limit',
    async (key) => {
      const { path = key, headers, body } = REQUESTS[key];
      const url = await served(store, { limits: { bodyBytes: 10, importBytes: 10 } });
      for (const framing of [{}, { 'transfer-encoding': 'chunked' }]) {
        const { status, text } = await send(url + path, {
          method: 'POST',
          headers: { ...headers, ...framing },
          body,
        });
        expect(status).toBe(413);
        expect(text).toContain(key === '/import' ? 'importBytes' : 'bodyBytes');
      }
    },
  );

  it('tells an unknown path from a wrong method', async () => {
    const url = await served(store);
    expect(await send(`${url}/nowhere`)).toMatchObject({ status: 404, error: { code: 'NOT_FOUND' } });
    expect(await send(url, { path: '//x/health' })).toMatchObject({ status: 404 });
    expect(await send(`${url}/graphql`, { method: 'PUT' })).toMatchObject({
      status: 405,
      headers: { allow: 'GET, POST' },
    });
  });
});
