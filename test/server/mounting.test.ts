import { once } from 'node:events';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { expect, it, onTestFinished } from 'vitest';
import { bearer, COUNT, eventually, post, send, smallStore } from './support.js';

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
