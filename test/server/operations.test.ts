import { once } from 'node:events';
import { createServer } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Meter } from '../../src/graph/read/meter.js';
import {
  addPerson,
  bearer,
  COUNT,
  eventually,
  endOf,
  firstError,
  holdReads,
  metric,
  next,
  post,
  rawGet,
  rawSocket,
  rawWebSocket,
  send,
  smallStore,
  start,
  STREAMS,
  term,
  TRANSPORTS,
} from './support.js';

const PAGE = '{ terms { nodes { id } } }';
const manyTerms = (count, more) => smallStore(Array.from({ length: count }, (_, i) => term(String(i), more)));

describe('a client that leaves', () => {
  const NESTED = '{ terms { nodes { when { equals { terms { nodes { id } } } } } } }';
  const subscribe = JSON.stringify({ id: '1', type: 'subscribe', payload: { query: NESTED } });
  const overWebSocket = (leave) => async (url) => {
    const socket = await rawWebSocket(url);
    socket.send(subscribe);
    return () => leave(socket);
  };
  const overHttp = (count) => async (url) => {
    const socket = await rawSocket(url, rawGet(NESTED).repeat(count));
    return () => once(socket.end().resume(), 'close');
  };

  it.each([
    ['by closing its connection', overHttp(1), 1],
    ['with requests pipelined', overHttp(20), 20],
    ['by closing its WebSocket', overWebSocket((socket) => once((socket.close(), socket), 'close')), 1],
    [
      'with a complete message',
      overWebSocket((socket) => {
        socket.send(JSON.stringify({ id: '1', type: 'complete' }));
        socket.ping();
        return once(socket, 'pong');
      }),
      1,
    ],
  ])('%s cancels its work', async (_how, ask, requests) => {
    const { url, log } = await start({}, await manyTerms(100));
    // Requests share a read from storage, so the documents are cached first.
    await post(url, NESTED);
    const reads = holdReads();
    const leave = await ask(url);
    await eventually(() => metric(url, 'requests_in_flight')).toBe(requests);
    await eventually(reads.count).toBeGreaterThanOrEqual(requests);
    await leave();
    // The server has seen it leave by the time that it answers another request.
    await send(`${url}/health`);
    reads.release();
    await eventually(() => metric(url, 'requests_in_flight')).toBe(0);
    expect(await metric(url, 'graphql_errors_total{code="CANCELLED"}')).toBe(requests);
    expect(reads.count()).toBeLessThan(10 * requests);
    expect(log.filter(({ level }) => level === 'error')).toEqual([]);
  });
});

it('a slow query does not stall fast ones', async () => {
  const { url } = await start({}, await manyTerms(5000));
  const query =
    '{ terms(first: 5000) { nodes { when { equals { terms(where: { code: { regex: "x$" } }) { groups(by: [code]) { count } } } } } } }';
  await rawSocket(url, rawGet(query));
  await eventually(() => metric(url, 'requests_in_flight')).toBe(1);
  for (let i = 0; i < 10; i++)
    expect((await post(url, '{ term(id: "Term/1") { code } }')).json.data.term.code).toBe('1');
  expect(await metric(url, 'requests_in_flight')).toBe(1);
});

describe('closing', () => {
  it.each(Object.entries(TRANSPORTS))(
    'waits for a request over %s, and takes no more',
    async (_transport, ask) => {
      const { url, server } = await start({ limits: { drainMs: Infinity } });
      const reads = holdReads();
      const answer = ask(url, { query: PAGE });
      await eventually(reads.count).toBeGreaterThan(0);
      const closed = server.close();
      await expect(send(`${url}/health`)).rejects.toThrow('ECONNREFUSED');
      reads.release();
      expect((await answer).data.terms.nodes).toEqual([{ id: 'Term/1' }]);
      await closed;
    },
  );

  it('lets a slow reader have all of its answer', async () => {
    const { url, server } = await start(
      { limits: { drainMs: Infinity } },
      await manyTerms(100, { note: 'x'.repeat(50_000) }),
    );
    const socket = await rawSocket(url, rawGet('{ terms { nodes { a: note b: note c: note d: note } } }'));
    await once(socket, 'readable');
    const closed = server.close();
    expect((await text(socket)).slice(-7)).toBe('x"}]}}}');
    await closed;
  });

  it.each(Object.entries(STREAMS))('ends a subscription over %s with a reason', async (_transport, open) => {
    const { url, server } = await start({ limits: { drainMs: Infinity } });
    const stream = await open(url, {
      query: 'subscription { termChanges(afterCommit: 0) { id: documentId } }',
    });
    await next(stream);
    await server.close();
    expect(endOf(await next(stream))).toBe(open === STREAMS.SSE ? 'UNAVAILABLE' : 1001);
    expect(await next(stream)).toBeUndefined();
  });

  it('closes an idle WebSocket as going away', async () => {
    const { url, server } = await start({ limits: { drainMs: Infinity } });
    const [[code]] = await Promise.all([once(await rawWebSocket(url), 'close'), server.close()]);
    expect(code).toBe(1001);
  });

  it('cuts off what outlasts the drain', async () => {
    const { url, server } = await start({ limits: { drainMs: 50, stallMs: Infinity } });
    const socket = await rawSocket(
      url,
      'POST /graphql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{',
    );
    await eventually(() => metric(url, 'requests_in_flight')).toBe(1);
    await server.close();
    expect(await text(socket)).toBe('');
  });
});

describe('metrics', () => {
  it('count requests by route, and never by what a client chose', async () => {
    const { url } = await start();
    await post(url, COUNT);
    await post(url, addPerson('b'));
    await post(url, '{ nothing }');
    await send(`${url}/private-word`);
    const requests = (labels) => metric(url, `http_request_duration_seconds_count{${labels}}`);
    expect(await requests('route="/graphql",status="200"')).toBe(3);
    expect(await requests('route="none",status="404"')).toBe(1);
    expect(await metric(url, 'graphql_operations_total{type="mutation"}')).toBe(1);
    expect(await metric(url, 'graphql_errors_total{code="GRAPHQL_VALIDATION_FAILED"}')).toBe(1);
    expect(await metric(url, 'head_commit')).toBe(2);
    const { text } = await send(`${url}/metrics`);
    expect(text).toContain('process_resident_memory_bytes');
    expect(text).not.toContain('private-word');
  });
});

describe('a fault', () => {
  it.each(Object.entries(TRANSPORTS))(
    'is masked over %s, and logged with no secret',
    async (_transport, ask) => {
      const { url, log } = await start({ auth: { token: 'secret-token' } });
      const fault = Object.assign(new Error('the inner detail'), { client: { password: 'secret-password' } });
      const failing = vi.spyOn(Meter.prototype, 'tick').mockRejectedValue(fault);
      onTestFinished(() => failing.mockRestore());
      const result = await ask(url, { query: PAGE, variables: { unused: 'secret-value' } }, 'secret-token');
      expect(firstError(result)).toEqual({ code: 'INTERNAL_SERVER_ERROR', message: 'Unexpected error.' });
      await send(`${url}/graphql?query=secret-query`, { headers: bearer('secret-guess') });
      expect(log).toContainEqual(
        expect.objectContaining({
          level: 'error',
          error: expect.objectContaining({ message: 'the inner detail' }),
        }),
      );
      expect(JSON.stringify(log)).not.toContain('secret-');
      expect(await metric(url, 'faults_total', 'secret-token')).toBe(1);
    },
  );

  it('fails the health check without saying more', async () => {
    const { url, store } = await start();
    expect(await send(`${url}/health`)).toMatchObject({ status: 200, json: { status: 'ok' } });
    vi.spyOn(store.graph, 'read').mockRejectedValue(new Error('db.internal is down'));
    expect(await send(`${url}/health`)).toMatchObject({
      status: 503,
      error: { message: 'The store cannot be read.' },
    });
  });
});

describe("a handler in someone else's server", () => {
  async function mounted(prepare) {
    const handler = (await smallStore()).handler();
    const server = createServer(async (request, response) => {
      await prepare(request);
      handler(request, response);
    }).on('upgrade', handler.upgrade);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => handler.close().then(() => server.close().closeAllConnections()));
    return { handler, url: `http://127.0.0.1:${server.address().port}` };
  }

  it.each(Object.entries(TRANSPORTS))('answers %s below a prefix', async (_transport, ask) => {
    const { url } = await mounted((request) =>
      Object.assign(request, { originalUrl: request.url, url: request.url.slice(6) }),
    );
    expect((await ask(`${url}/graph`, { query: COUNT })).data.terms.totalCount).toBe(1);
  });

  it('takes a body that a framework has parsed', async () => {
    const { url } = await mounted(async (request) => (request.body = await json(request)));
    expect((await post(url, COUNT)).json.data.terms.totalCount).toBe(1);
  });

  it('answers 503 once it is closed', async () => {
    const { url, handler } = await mounted(() => undefined);
    await handler.close();
    expect(await send(`${url}/health`)).toMatchObject({ status: 503, error: { code: 'UNAVAILABLE' } });
    await expect(rawWebSocket(url)).rejects.toThrow('503');
  });
});

describe('HTTP', () => {
  it('treats an offer of HTTP/2 as a plain request', async () => {
    const response = await post((await start()).url, COUNT, { connection: 'Upgrade', upgrade: 'h2c' });
    expect(response.json.data.terms.totalCount).toBe(1);
  });

  it("keeps an error's location and path", async () => {
    const { json } = await post((await start()).url, '{ terms(first: -1) { totalCount } }');
    expect(json.errors).toMatchObject([{ locations: [{ line: 1, column: 3 }], path: ['terms'] }]);
  });

  it.each([
    ['a mutation by GET', `?query=${encodeURIComponent(addPerson('b'))}`, {}, 405],
    ['variables that are not JSON', `?query=${encodeURIComponent(COUNT)}&variables={`, {}, 400],
    ['plain text', '', { method: 'POST', headers: { 'content-type': 'text/plain' }, body: COUNT }, 415],
    [
      'bytes that are not UTF-8',
      '',
      { method: 'POST', headers: { 'content-type': 'application/json' }, body: Buffer.of(34, 255, 34) },
      400,
    ],
  ])('refuses %s', async (_what, search, request, status) => {
    const { url, store } = await start();
    expect(await send(`${url}/graphql${search}`, request)).toMatchObject({
      status,
      error: { code: 'BAD_USER_INPUT' },
    });
    expect(store.graph.head).toBe(1);
  });
});
