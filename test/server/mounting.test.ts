import { once } from 'node:events';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Meter } from '../../src/graph/read/meter.js';
import { bearer, COUNT, eventually, memoryLogger, post, send, smallStore, term } from './support.js';

const COUNTED = { data: { terms: { totalCount: 1 } } };
const POSTED = {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ query: COUNT }),
};

async function mounted(options = {}) {
  const handler = (await smallStore()).handler(options);
  onTestFinished(() => handler.close());
  return handler;
}

it('works in Express, at any path and behind its parser, and passes other paths on', async () => {
  const handler = await mounted();
  const app = express()
    .use(express.json())
    .use('/graphql', handler)
    .use('/graph', handler)
    .all('/api/graphql', handler)
    .use(handler);
  const server = app.get('/own', (_request, response) => response.send('mine')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  for (const prefix of ['', '/graph', '/api']) {
    expect((await post(url + prefix, COUNT)).json).toEqual(COUNTED);
    expect((await send(`${url}${prefix}/graphql?query=${COUNT}`)).json).toEqual(COUNTED);
  }
  expect((await send(`${url}/own`, { headers: { origin: 'https://app.example' } })).text).toBe('mine');
});

it('works in Fastify, behind its parser', async () => {
  const handler = await mounted();
  const app = fastify({ forceCloseConnections: true }).all('/api/graphql', handler).all('/graph/*', handler);
  app.post('/raw/graphql', (request, reply) =>
    handler(Object.assign(request.raw, { url: '/graphql' }), reply.hijack().raw),
  );
  const url = await app.listen({ port: 0, host: '127.0.0.1' });
  onTestFinished(() => app.close());
  for (const prefix of ['/api', '/graph']) expect((await post(url + prefix, COUNT)).json).toEqual(COUNTED);
  expect((await send(`${url}/graph/health`)).status).toBe(200);
  expect((await post(`${url}/raw`, COUNT)).error.message).toContain('pass its own request and reply');
});

it('works in Hono, or as a route of Next, on every route', async () => {
  const handler = await mounted({ auth: { token: 't' } });
  const app = new Hono().mount('/graph', handler.fetch);
  const headers = { ...POSTED.headers, ...bearer('t') };
  expect(await (await app.request('/graph/graphql', { ...POSTED, headers })).json()).toEqual(COUNTED);
  expect(
    await (await handler(new Request('http://localhost/api/graphql', { ...POSTED, headers }))).json(),
  ).toEqual(COUNTED);
  expect((await app.request('/graph/graphql', POSTED)).status).toBe(401);
  expect((await app.request('/graph/nothing')).status).toBe(404);
  expect(await (await app.request('/graph/export', { headers })).text()).toContain('Term/1');
});

it('does not take the caller of a fetch Request for local', async () => {
  const response = await (await mounted()).fetch(new Request('http://localhost/graphql', POSTED));
  expect([response.status, await response.text()]).toEqual([403, expect.stringContaining('allowAnonymous')]);
});

it('streams a subscription to a fetch Request, until its body is cancelled', async () => {
  const { fetch, adminToken } = await mounted({ allowAnonymous: true });
  const body = JSON.stringify({ query: 'subscription { termChanges(afterCommit: 0) { id: documentId } }' });
  const response = await fetch(new Request('http://localhost/graphql', { ...POSTED, body }));
  const headers = { authorization: `Bearer ${adminToken}` };
  const metrics = async () => (await fetch(new Request('http://localhost/metrics', { headers }))).text();
  for await (const part of response.body.pipeThrough(new TextDecoderStream())) {
    expect(await metrics()).toContain('meanwhile_subscriptions 1');
    if (part.includes('Term/1')) break;
  }
  await eventually(metrics).toContain('meanwhile_subscriptions 0');
});

/** Each way to call a handler, as a function like `fetch` that takes a path. */
const ENTRANCES = {
  fetch: (handler) => (path, init) => handler.fetch(new Request(`http://localhost${path}`, init)),
  async Express(handler) {
    const server = express().use(handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    return (path, init) => fetch(`http://127.0.0.1:${server.address().port}${path}`, init);
  },
};

const large = await smallStore(
  Array.from({ length: 3000 }, (_, i) => term(String(i), { note: 'x'.repeat(10_000) })),
);

describe.each(Object.entries(ENTRANCES))('through %s', (_name, enter) => {
  async function open(options = {}, store = undefined) {
    store ??= await smallStore();
    const logger = memoryLogger();
    const handler = store.handler({ auth: { token: 't' }, logger, ...options });
    onTestFinished(() => handler.close());
    const call = await enter(handler);
    const ask = (path, init = {}) => call(path, { ...init, headers: { ...init.headers, ...bearer('t') } });
    const metrics = async () => (await ask('/metrics')).text();
    const faults = () => logger.lines.filter(({ level }) => level === 'error');
    return { store, handler, ask, metrics, faults };
  }

  /** An import of one whole record, whose body then ends only if `end` is set. */
  const upload = ({ end = false, signal = undefined } = {}) => ({
    method: 'POST',
    headers: { 'content-type': 'application/x-ndjson' },
    duplex: 'half',
    signal,
    body: new ReadableStream({
      start(stream) {
        stream.enqueue(Buffer.from('{"@type": "Person", '));
        stream.enqueue(Buffer.from('"name": "b"}\n'));
        if (end) stream.close();
      },
    }),
  });

  it.each([
    [{}, true, 200, 2],
    [{ importBytes: 25 }, true, 413, 1],
    [{ stallMs: 50 }, false, 408, 1],
  ])('an upload in chunks keeps the limits %j', async (limits, end, status, head) => {
    const { ask, store } = await open({ limits });
    expect([(await ask('/import', upload({ end }))).status, store.graph.head]).toEqual([status, head]);
  });

  it('an upload whose client leaves writes nothing', async () => {
    const { ask, store, metrics, faults } = await open();
    const leave = new AbortController();
    const answer = ask('/import', upload({ signal: leave.signal }));
    await eventually(metrics).toContain('meanwhile_writes_in_flight 1');
    leave.abort();
    await expect(answer).rejects.toThrow('aborted');
    await eventually(metrics).toContain('meanwhile_writes_in_flight 0');
    expect([store.graph.head, faults()]).toEqual([1, []]);
  });

  it('an export waits for its reader, and stops when the reader leaves', async () => {
    const { ask, metrics, faults } = await open({}, large);
    const { body } = await ask('/export');
    expect(await metrics()).toContain('meanwhile_requests_in_flight 1');
    await body.cancel();
    await eventually(metrics).toContain('meanwhile_requests_in_flight 0');
    expect(faults()).toEqual([]);
  });

  it('an export that fails part of the way is not taken for a whole one', async () => {
    const { ask, metrics, faults } = await open({}, large);
    const response = await ask('/export');
    const failing = vi.spyOn(Meter.prototype, 'tick').mockRejectedValue(new Error('the disk failed'));
    onTestFinished(() => failing.mockRestore());
    await expect(response.text()).rejects.toThrow();
    await eventually(metrics).toContain('meanwhile_requests_in_flight 0');
    expect(faults()).toMatchObject([{ error: { message: 'the disk failed' } }]);
  });

  it('closing cuts off an export that nobody reads', async () => {
    const { ask, handler } = await open({ limits: { drainMs: 20 } }, large);
    const response = await ask('/export');
    await handler.close();
    await expect(response.text()).rejects.toThrow();
  });

  it("a plugin's cookies stay apart, and its Vary is added to the server's", async () => {
    const onResponse = ({ response: { headers } }) => {
      for (const cookie of ['a=1', 'b=2']) headers.append('set-cookie', cookie);
      headers.set('vary', 'Cookie');
    };
    const { headers } = await (await open({ plugins: [{ onResponse }] })).ask('/graphql', POSTED);
    expect([headers.getSetCookie(), headers.get('vary')]).toEqual([['a=1', 'b=2'], 'Origin, Accept, Cookie']);
  });
});
