import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { Gate } from '../../src/server/access/gate.js';
import { addPerson, bearer, COUNT, memoryLogger, post, send, smallStore, start, wsUrl } from './support.js';

const shared = await smallStore();

/** 101 if the socket opens. */
function upgradeStatus(url, headers, address = wsUrl(url)) {
  const socket = new WebSocket(address, 'graphql-transport-ws', { headers }).on('error', () => undefined);
  return Promise.race([
    new Promise((resolve) => socket.once('open', () => resolve(101))),
    once(socket, 'unexpected-response').then(([, response]) => response.statusCode),
  ]).finally(() => socket.terminate());
}

describe('the Host header', () => {
  it.each([
    [{}, 'localhost:4000', true],
    [{}, 'app.localhost', true],
    [{}, '[::1]:4000', true],
    [{}, 'evil.example', false],
    [{}, 'localhost.evil.example', false],
    [{}, '127.0.0.1.evil.example', false],
    [{}, 'evil.example#.localhost', false],
    [{}, '192.0.2.1', false],
    [{ allowedHosts: ['Graph.example'] }, 'graph.EXAMPLE:8080', true],
    [{ allowAnonymous: true }, '192.0.2.1:4000', true],
    [{ allowAnonymous: true }, 'evil.example', false],
    [{ allowAnonymous: true, allowedHosts: ['*'] }, 'any.example', true],
    [{ auth: { token: 't' } }, 'any.example', true],
    [{ auth: { token: 't' }, allowedHosts: ['graph.example'] }, 'any.example', false],
  ])('with %j, %s is let in: %s', async (options, host, isAllowed) => {
    const { url } = await start(options, shared);
    expect((await post(url, COUNT, { host, ...bearer('t') })).status).toBe(isAllowed ? 200 : 403);
    expect(await upgradeStatus(url, { host })).toBe(isAllowed ? 101 : 403);
  });
});

describe('the Origin header', () => {
  it.each([
    [{}, 'http://localhost:5173', true],
    [{}, 'http://127.0.0.1:3000', true],
    [{}, 'https://evil.example', false],
    [{}, 'http://localhost.evil.example', false],
    [{}, 'null', false],
    [{ allowedOrigins: ['https://App.example/'] }, 'https://app.example', true],
    [{ allowedOrigins: ['https://app.example'] }, 'http://app.example', false],
    [{ allowedOrigins: ['*'] }, 'https://any.example', true],
  ])('with %j, %s is let in: %s', async (options, origin, isAllowed) => {
    const { url, store } = await start(options);
    const preflight = await send(`${url}/graphql`, {
      method: 'OPTIONS',
      headers: { origin, 'access-control-request-method': 'POST' },
    });
    // A form is sent with no preflight.
    const form = await send(`${url}/graphql`, {
      method: 'POST',
      headers: { origin, 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams({ query: addPerson('b') })),
    });
    expect([preflight.status, form.status, store.graph.head]).toEqual(
      isAllowed ? [204, 200, 2] : [403, 403, 1],
    );
    for (const { headers } of [preflight, form])
      expect(headers['access-control-allow-origin']).toBe(isAllowed ? origin : undefined);
    expect(await upgradeStatus(url, { origin })).toBe(isAllowed ? 101 : 403);
  });

  it("takes the server's own origin, and lets an allowed one read a 401", async () => {
    const { url } = await start({ auth: { token: 't' } }, shared);
    const response = await post(url, COUNT, { host: 'graph.example', origin: 'https://graph.example' });
    expect(response).toMatchObject({
      status: 401,
      headers: { 'access-control-allow-origin': 'https://graph.example' },
    });
  });
});

describe('a WebSocket upgrade', () => {
  it('is refused for a bad token or another path', async () => {
    const { url } = await start({ auth: { token: 't' } }, shared);
    expect(await upgradeStatus(url, bearer('t'))).toBe(101);
    expect(await upgradeStatus(url, bearer('wrong'))).toBe(401);
    expect(await upgradeStatus(url, {}, wsUrl(url).replace('graphql', 'other'))).toBe(404);
  });
});

describe('with no authentication', () => {
  it('listens on loopback, and refuses to listen elsewhere', async () => {
    const { url, store } = await start();
    expect(new URL(url).hostname).toBe('127.0.0.1');
    for (const host of ['0.0.0.0', '::', ''])
      await expect(store.serve({ host, port: 0 })).rejects.toThrow('--allow-anonymous');
  });

  it("refuses another machine's request, even in a server that listens for it", () => {
    const request = { socket: { remoteAddress: '192.0.2.1' }, headers: { host: 'localhost' } };
    const check = (options) => () => new Gate(options, memoryLogger()).checkSource(request);
    expect(check({})).toThrow('only its own machine');
    expect(check({ allowAnonymous: true })).not.toThrow();
    expect(check({ auth: { token: 't' } })).not.toThrow();
  });
});

it.each([
  [{ auth: { token: '' } }, '"token" is empty'],
  [{ auth: { token: 'secret\n' } }, 'line break'],
  [{ auth: { tokn: 'x' } }, 'Did you mean "token"?'],
  [{ auth: { jwtSecret: 'x', jwksUrl: 'http://localhost/' } }, 'not both'],
  [{ auth: { jwksUrl: 'keys.json' } }, 'must start with https://'],
  [{ auth: { jwtAudience: 'x' } }, 'needs a JWT secret'],
  [{ allowedOrigins: ['app.example'] }, 'is not an origin'],
  [{ allowedHosts: ['https://graph.example'] }, 'is not a host name'],
  [{ limits: { timeMS: 1 } }, 'Did you mean "timeMs"?'],
  [{ limits: { cost: 0 } }, 'above zero'],
  [{ limits: { depth: Infinity } }, '200 at most'],
  [{ port: 70_000 }, 'Cannot listen on port 70000'],
])('refuses the options %j', async (options, message) => {
  await expect(shared.serve({ port: 0, ...options })).rejects.toThrow(message);
});
