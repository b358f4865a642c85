import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { data } from '../support/api.js';
import {
  addPerson,
  bearer,
  COUNT,
  endOf,
  jwt,
  next,
  post,
  rawWebSocket,
  SECRET,
  start,
  STREAMS,
  TRANSPORTS,
  wsClient,
} from './support.js';

/** The seconds by which the issuer's clock may differ. */
const SKEW = 5;
const auth = { jwtSecret: SECRET };
const statusWith = async (url, token) => (await post(url, COUNT, bearer(await token))).status;

afterEach(() => void vi.useRealTimers());

describe('a JWT', () => {
  it.each([{ scope: 'openid write' }, { scope: ['write'] }, { scp: 'write' }, { scp: ['read', 'write'] }])(
    'may give its scopes as %j',
    async (claims) => {
      const { url } = await start({ auth });
      expect((await post(url, addPerson('b'), bearer(await jwt(claims)))).json.extensions).toEqual({
        commit: 2,
      });
    },
  );

  it.each(Object.entries(TRANSPORTS))(
    "makes its subject the commit's author, over %s",
    async (_name, ask) => {
      const { url, store } = await start({ auth });
      await ask(url, { query: addPerson('b') }, await jwt({ scope: 'write', sub: 'user-7' }));
      const { commits } = await data(store, '{ commits { nodes { number author } } }');
      expect(commits.nodes).toContainEqual({ number: 2, author: 'user-7' });
    },
  );

  it('is refused if it is unsigned, early, or for another issuer or audience', async () => {
    const { url } = await start({ auth: { ...auth, jwtIssuer: 'us', jwtAudience: 'graph' } });
    const claims = { scope: 'read', iss: 'us', aud: 'graph' };
    expect(await statusWith(url, jwt(claims))).toBe(200);
    expect(await statusWith(url, new UnsecuredJWT(claims).encode())).toBe(401);
    for (const fault of [{ iss: 'them' }, { aud: 'other' }, { aud: undefined }, { nbf: 2 ** 32 }])
      expect(await statusWith(url, jwt({ ...claims, ...fault }))).toBe(401);
  });

  it('may come from a clock that is a few seconds off', async () => {
    const { url } = await start({ auth });
    vi.useFakeTimers({ toFake: ['Date'] });
    const now = Math.floor(Date.now() / 1000);
    const statuses = [];
    for (const times of [{ nbf: now + 3 }, { exp: now - 2 }, { nbf: now + 60 }, { exp: now - 60 }])
      statuses.push(await statusWith(url, jwt({ scope: 'read', ...times })));
    expect(statuses).toEqual([200, 200, 401, 401]);
  });

  it('is verified once, and remembered no longer than it is valid', async () => {
    const { url } = await start({ auth });
    const token = await jwt({ scope: 'read' });
    const verify = vi.spyOn(crypto.subtle, 'verify');
    onTestFinished(() => verify.mockRestore());
    for (let i = 0; i < 3; i++) expect(await statusWith(url, token)).toBe(200);
    expect(verify).toHaveBeenCalledTimes(1);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + (3600 + SKEW) * 1000 });
    expect((await post(url, COUNT, bearer(token))).error.message).toContain('expired');
  });

  it.each(Object.entries(STREAMS))('ends a subscription over %s when it expires', async (_name, open) => {
    const { url } = await start({ auth });
    // The clock stands still until the subscription is in place.
    vi.useFakeTimers({ toFake: ['Date'] });
    const token = await jwt({ scope: 'read', exp: Math.floor(Date.now() / 1000) + 1 - SKEW });
    const stream = await open(
      url,
      { query: 'subscription { termChanges(afterCommit: 0) { id: documentId } }' },
      token,
    );
    expect((await next(stream)).data).toEqual({ termChanges: { id: 'Term/1' } });
    vi.setSystemTime(Date.now() + 1000);
    expect(endOf(await next(stream))).toBe(open === STREAMS.SSE ? 'UNAUTHENTICATED' : 4403);
    expect(await next(stream)).toBeUndefined();
  });

  it('closes an idle WebSocket when it expires', async () => {
    const { url } = await start({ auth });
    vi.useFakeTimers({ toFake: ['Date'] });
    const token = await jwt({ scope: 'read', exp: Math.floor(Date.now() / 1000) + 1 - SKEW });
    const socket = await rawWebSocket(url, { headers: bearer(token) });
    vi.setSystemTime(Date.now() + 1000);
    expect((await once(socket, 'close'))[0]).toBe(4403);
  });

  it("keeps a subscription open when its expiry is beyond a timer's reach", async () => {
    const { url, store } = await start({ auth });
    const token = await jwt({ scope: 'read', exp: 2 ** 33 });
    const stream = await STREAMS.SSE(
      url,
      { query: 'subscription { personChanges { id: documentId } }' },
      token,
    );
    await data(store, addPerson('b'));
    expect((await next(stream)).data).toEqual({ personChanges: { id: 'Person/b' } });
  });
});

it.each([{ token: 't' }, { Authorization: 'Bearer t' }, { headers: { authorization: 'bearer t' } }])(
  'a WebSocket may give its token as %j',
  async (params) => {
    const { url } = await start({ auth: { token: 't' } });
    const { value } = await wsClient(url, params).iterate({ query: COUNT }).next();
    expect(value.data).toEqual({ terms: { totalCount: 1 } });
  },
);

describe('a JWKS', async () => {
  const [ours, theirs] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
  const keys = [{ ...(await exportJWK(ours.publicKey)), kid: 'one' }];
  const signed = ({ privateKey }, kid) =>
    new SignJWT({ scope: 'write', iss: 'us' }).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey);

  async function withKeys(status, published = () => keys) {
    const provider = createServer((_, response) =>
      response.writeHead(status()).end(JSON.stringify({ keys: published() })),
    );
    await once(provider.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => provider.close().closeAllConnections());
    return start({ auth: { jwksUrl: `http://127.0.0.1:${provider.address().port}/jwks`, jwtIssuer: 'us' } });
  }

  it('verifies tokens that are signed with its keys, and no others', async () => {
    const { url } = await withKeys(() => 200);
    expect(await statusWith(url, signed(ours, 'one'))).toBe(200);
    expect(await statusWith(url, signed(theirs, 'one'))).toBe(401);
    expect(await statusWith(url, signed(theirs, 'two'))).toBe(401);
    expect(await statusWith(url, jwt({ scope: 'read' }, JSON.stringify(keys[0])))).toBe(401);
  });

  it('tries each key for a token with no kid', async () => {
    const both = [{ ...(await exportJWK(theirs.publicKey)), kid: 'two' }, ...keys];
    const { url } = await withKeys(
      () => 200,
      () => both,
    );
    const statuses = [ours, theirs, await generateKeyPair('ES256')].map((pair) =>
      statusWith(url, signed(pair)),
    );
    expect(await Promise.all(statuses)).toEqual([200, 200, 401]);
  });

  describe('that withdraws a key', () => {
    async function withdrawing(toFake) {
      let published = keys;
      const server = await withKeys(
        () => 200,
        () => published,
      );
      vi.useFakeTimers({ toFake });
      const withdraw = () => {
        published = [];
        vi.setSystemTime(Date.now() + 3600_000);
      };
      return { ...server, token: await signed(ours, 'one'), withdraw };
    }

    it("refuses an open WebSocket's next write, and closes it", async () => {
      const { url, store, token, withdraw } = await withdrawing(['Date']);
      const socket = await rawWebSocket(url, { headers: bearer(token) });
      withdraw();
      socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query: addPerson('b') } }));
      const onMessage = vi.fn();
      const [code] = await once(socket.on('message', onMessage), 'close');
      expect([code, onMessage.mock.calls, store.graph.head]).toEqual([4403, [], 1]);
    });

    it.each(Object.entries(STREAMS))('sends no more events over %s', async (_name, open) => {
      const { url, store, token, withdraw } = await withdrawing(['Date']);
      const stream = await open(
        url,
        { query: 'subscription { personChanges(afterCommit: 0) { id: documentId } }' },
        token,
      );
      await next(stream);
      withdraw();
      await data(store, addPerson('b'));
      expect(endOf(await next(stream))).toBe(open === STREAMS.SSE ? 'UNAUTHENTICATED' : 4403);
    });

    it('closes an idle WebSocket', async () => {
      const { url, token, withdraw } = await withdrawing(['Date', 'setTimeout', 'clearTimeout']);
      const socket = await rawWebSocket(url, { headers: bearer(token) });
      withdraw();
      vi.advanceTimersByTime(60_000);
      vi.useFakeTimers({ toFake: ['Date'], now: Date.now() });
      expect((await once(socket, 'close'))[0]).toBe(4403);
    });
  });

  it("is not the client's fault when it is down", async () => {
    let status = 500;
    const { url, log } = await withKeys(() => status);
    expect(await statusWith(url, signed(ours, 'one'))).toBe(503);
    expect(log).toContainEqual(
      expect.objectContaining({ level: 'error', message: 'The JWKS could not be fetched' }),
    );
    status = 200;
    expect(await statusWith(url, signed(ours, 'one'))).toBe(200);
  });
});
