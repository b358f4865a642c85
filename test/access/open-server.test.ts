import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  addPerson,
  bearer,
  COUNT,
  firstError,
  next,
  post,
  rawGet,
  rawSocket,
  rawWebSocket,
  SCHEMA,
  send,
  smallStore,
  start,
  STREAMS,
  TRANSPORTS,
} from '../server/support.js';
import { commit, openGraph, tempFolder } from '../support/stores.js';
import { DOCUMENTS, ruledStore, RULES, schemaWith } from './support.js';

const ROOMS = '{ rooms { totalCount } }';
const BOOKINGS = '{ bookings { totalCount } }';
const ERASE = 'mutation { erase(ids: ["Term/1"]) }';

/** For the tests that commit nothing. */
const unchanged = await ruledStore();
const withoutRules = await smallStore();

describe.each([{}, { allowAnonymous: true }])('a store with rules, served with %j', (options) => {
  test.each(Object.entries(TRANSPORTS))('gives no token the role "anonymous", over %s', async (_, ask) => {
    const { url, server } = await start(options, unchanged);
    expect((await ask(url, { query: ROOMS })).data).toEqual({ rooms: { totalCount: 2 } });
    expect(firstError(await ask(url, { query: BOOKINGS })).message).toContain('Cannot query field');
    expect((await ask(url, { query: BOOKINGS }, server.adminToken)).data.bookings.totalCount).toBe(3);
  });

  test('keeps the routes that see everything for the admin token', async () => {
    const { url, server } = await start(options, unchanged);
    for (const path of ['/export', '/backup', '/metrics']) {
      expect((await send(url + path)).status, path).toBe(401);
      expect((await send(url + path, { headers: bearer(server.adminToken) })).status, path).toBe(200);
    }
    for (const path of ['/import', '/api/woql/admin/db'])
      expect((await send(url + path, { method: 'POST', body: '{}' })).status, path).toBe(401);
  });

  test('asks for a token if "anonymous" is granted nothing, and refuses the token of another run', async () => {
    const closed = await start(options, await ruledStore({ ...RULES, Room: { member: { read: {} } } }));
    expect((await post(closed.url, ROOMS)).status).toBe(401);
    const { url } = await start(options, unchanged);
    expect(await post(url, ROOMS, bearer(closed.server.adminToken))).toMatchObject({
      status: 401,
      error: { message: 'The token is not valid.' },
    });
  });
});

test('rules that are added while a server runs apply at once, to open subscriptions too', async () => {
  const { url, store } = await start();
  const queries = [
    'personChanges(afterCommit: 0) { id: documentId }',
    'people(throttle: 0) { totalCount }',
    'commitAdded(afterCommit: 0) { number }',
  ];
  const streams = [];
  for (const query of queries) streams.push(await STREAMS.SSE(url, { query: `subscription { ${query} }` }));
  for (const stream of streams) expect((await next(stream)).errors).toBeUndefined();
  const schema = [{ ...SCHEMA[0], '@metadata': { access: { member: { read: {} } } } }, SCHEMA[1]];
  await commit(store.graph, { schema, put: [{ '@type': 'Person', name: 'secret' }] });
  expect((await post(url, COUNT)).status).toBe(401);
  for (const stream of streams) expect(firstError(await next(stream))?.code).toBe('UNAUTHENTICATED');
});

test('a store with no rules needs no token on its own machine, and ignores one that it does not know', async () => {
  const { url } = await start();
  expect((await post(url, addPerson('b'), { authorization: 'Basic YTpi' })).error).toBeUndefined();
  expect((await send(`${url}/backup`)).status).toBe(200);
  expect((await post(url, ERASE, { origin: url, 'sec-fetch-site': 'same-origin' })).error).toBeUndefined();
});

test('`serve` prints an admin token, unless authentication is configured', async () => {
  const folder = tempFolder();
  const graph = await openGraph(folder);
  await commit(graph, { schema: schemaWith(RULES), put: DOCUMENTS });
  await graph.close();
  async function whileServing(env, check) {
    const child = spawn(process.execPath, ['dist/cli/main.js', 'serve', '--store', folder, '--port=0'], {
      env,
    });
    const exited = once(child, 'close');
    try {
      await check(JSON.parse((await once(createInterface(child.stderr), 'line'))[0]));
    } finally {
      child.kill();
      await exited;
    }
  }
  await whileServing({}, async ({ url, adminToken }) => {
    expect((await post(url, ROOMS)).json.data.rooms.totalCount).toBe(2);
    expect((await post(url, ROOMS, bearer(adminToken))).json.data.rooms.totalCount).toBe(3);
  });
  await whileServing({ MEANWHILE_TOKEN: 'configured' }, (line) =>
    expect(line).not.toHaveProperty('adminToken'),
  );
});

describe('a request that a proxy on this machine forwards', () => {
  async function proxyTo(url, added) {
    const proxy = createServer((request, response) => {
      const headers = { ...request.headers, ...added };
      request.pipe(
        httpRequest(url + request.url, { method: request.method, headers }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
        ),
      );
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => proxy.close().closeAllConnections());
    return `http://127.0.0.1:${proxy.address().port}`;
  }

  test.each([
    { forwarded: 'for=192.0.2.1' },
    { 'x-forwarded-for': '192.0.2.1' },
    { 'x-forwarded-for': '127.0.0.1' },
    { 'x-forwarded-proto': 'https' },
    { 'x-real-ip': '192.0.2.1' },
    { 'cf-connecting-ip': '192.0.2.1' },
    { via: '1.1 proxy' },
  ])('with %j is not local', async (added) => {
    const { url, store } = await start({}, withoutRules);
    expect(await post(await proxyTo(url, added), COUNT)).toMatchObject({
      status: 403,
      error: { message: expect.stringContaining('--allow-anonymous') },
    });
    await expect(rawWebSocket(url, { headers: added })).rejects.toThrow('403');
    for (const options of [{ allowAnonymous: true }, { auth: { token: 't' } }]) {
      const proxy = await proxyTo((await start(options, store)).url, added);
      expect((await post(proxy, COUNT, bearer('t'))).status).toBe(200);
    }
  });

  test('over HTTP/1.0, as nginx sends it, is not local', async () => {
    const { url } = await start({}, withoutRules);
    const socket = await rawSocket(url, rawGet(COUNT).replace('HTTP/1.1', 'HTTP/1.0'));
    expect(await text(socket)).toMatch(/^HTTP\/1.1 403/);
  });
});

test.each([
  [{}, { origin: 'http://localhost:5173' }],
  [{}, { 'sec-fetch-site': 'cross-site' }],
  [{ allowedOrigins: ['*'], allowAnonymous: true }, { origin: 'https://app.example' }],
  [{ allowAnonymous: true }, { 'x-forwarded-for': '192.0.2.1' }],
  [{ allowAnonymous: true }, {}],
])(
  'with %j, a caller that sends %j may read and write, but needs a token for "admin"',
  async (options, headers) => {
    const { url, server, store } = await start(options);
    expect((await post(url, addPerson('b'), headers)).error).toBeUndefined();
    expect((await post(url, ERASE, headers)).error).toMatchObject({ code: 'FORBIDDEN' });
    expect((await send(`${url}/backup`, { headers })).status).toBe(403);
    const body = new FormData();
    body.set('schema', new Blob([JSON.stringify(SCHEMA)]), 'schema.json');
    expect((await fetch(`${url}/import`, { method: 'POST', headers, body })).status).toBe(403);

    const socket = await rawWebSocket(url, { headers });
    socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query: ERASE } }));
    expect(String((await once(socket, 'message'))[0])).toContain('FORBIDDEN');
    expect(store.graph.head).toBe(2);

    expect((await post(url, ERASE, { ...headers, ...bearer(server.adminToken) })).error).toBeUndefined();
  },
);
