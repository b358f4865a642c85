import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { decodeJwt, exportJWK, generateKeyPair, SignJWT } from 'jose';
import Provider from 'oidc-provider';
import { describe, expect, test } from 'vitest';
import { bearer, firstError, jwt, post, SECRET, start, wsClient } from '../server/support.js';
import { cleanUp, commit, openGraph, tempFolder } from '../support/stores.js';
import { ADA, DOCUMENTS, ruledStore, RULES, schemaWith } from './support.js';

const API = 'https://api.example.com';
const ROOMS = '{ rooms { totalCount } }';
const ROLES = { ...RULES, Room: { ...RULES.Room, cleaner: { read: {} } } };

const { privateKey } = await generateKeyPair('RS256', { extractable: true });
const KEY = await exportJWK(privateKey);

/** One tenant of an OpenID provider on loopback. Every tenant signs with the same key, as those of Entra do. */
async function startTenant() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp(() => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  let reshape;
  const provider = new Provider(issuer, {
    jwks: { keys: [KEY] },
    clients: [
      {
        client_id: 'ada',
        client_secret: 'secret',
        grant_types: ['client_credentials'],
        redirect_uris: [],
        response_types: [],
      },
    ],
    ttl: { ClientCredentials: 600 },
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: {
        getResourceServerInfo: () => ({ scope: 'read write admin', accessTokenFormat: 'jwt' }),
      },
    },
    formats: {
      customizers: { jwt: (_context, _token, { payload }) => void Object.assign(payload, reshape) },
    },
  });
  server.on('request', provider.callback());
  const discovered = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  return {
    auth: { jwksUrl: discovered.jwks_uri, jwtIssuer: discovered.issuer, jwtAudience: API },
    /** An access token for the client `ada`, which is also its `sub`. */
    async token({ resource = API, scope = '', claims = {} } = {}) {
      reshape = claims;
      const response = await fetch(discovered.token_endpoint, {
        method: 'POST',
        headers: { authorization: `Basic ${btoa('ada:secret')}` },
        body: new URLSearchParams({ grant_type: 'client_credentials', resource, scope }),
      });
      return (await response.json()).access_token;
    },
  };
}

const [ours, theirs] = [await startTenant(), await startTenant()];
const store = await ruledStore(ROLES);
const serving = async (auth) => (await start({ auth: { ...ours.auth, ...auth } }, store)).url;
const rooms = async (url, token, headers = {}) => {
  const { status, json, error } = await post(url, ROOMS, { ...bearer(token), ...headers });
  return json.data?.rooms.totalCount ?? `${status} ${error.message}`;
};

test("a JWKS needs an issuer, which keeps out another tenant's tokens", async () => {
  await expect(serving({ jwtIssuer: undefined })).rejects.toThrow('MEANWHILE_JWT_ISSUER');
  const url = await serving();
  expect(await rooms(url, await ours.token({ scope: 'admin' }))).toBe(3);
  expect(await rooms(url, await theirs.token({ scope: 'admin' }))).toMatch(/^401.*"iss"/);
});

test('a token for another API is refused, whether or not an audience is configured', async () => {
  const token = await ours.token({ scope: 'admin', resource: 'https://billing.example.com' });
  expect(await rooms(await serving(), token)).toMatch(/^401.*"aud"/);
  expect(await rooms(await serving({ jwtAudience: undefined }), token)).toMatch(
    /^401.*MEANWHILE_JWT_AUDIENCE/,
  );
  // The client's id stands in only where there is no `aud`.
  expect(await rooms(await serving({ jwtAudience: 'ada' }), token)).toMatch(/^401.*"aud"/);

  const { url } = await start({ auth: { jwtSecret: SECRET } }, store);
  for (const aud of ['billing', ['billing'], [], '', null])
    expect(await rooms(url, await jwt({ scope: 'admin', aud }))).toMatch(/^401/);
});

test('a token may name several audiences, or none but its client', async () => {
  expect(
    await rooms(await serving(), await ours.token({ scope: 'admin', claims: { aud: ['account', API] } })),
  ).toBe(3);
  // This provider issues no token without an `aud`, so one of its tokens is signed again in Cognito's shape.
  const { aud, ...claims } = decodeJwt(await ours.token({ scope: 'admin' }));
  const token = await new SignJWT(claims).setProtectedHeader({ alg: 'RS256' }).sign(privateKey);
  expect(await rooms(await serving({ jwtAudience: 'ada' }), token)).toBe(3);
  expect(await rooms(await serving({ jwtAudience: 'bob' }), token)).toMatch(/^401.*"aud"/);
});

test('a secret under 32 bytes is refused', async () => {
  for (const jwtSecret of ['x', 'x'.repeat(31)])
    await expect(start({ auth: { jwtSecret } }, store)).rejects.toThrow('32 bytes or more');
  const jwtSecret = 'x'.repeat(32);
  const { url } = await start({ auth: { jwtSecret } }, store);
  expect(await rooms(url, await jwt({ scope: 'admin' }, jwtSecret))).toBe(3);
});

describe('a role claim that is a list', () => {
  test.each([
    ['realm_access.roles', { realm_access: { roles: ['offline_access', 'member'] } }],
    ['cognito:groups', { 'cognito:groups': ['member'] }],
    ['https://example.com/roles', { 'https://example.com/roles': ['member', 'member'] }],
    ['roles', { roles: ['member', 'Billing.Read'] }],
  ])("gives the one of the store's roles that %s has", async (jwtRoleClaim, claims) => {
    const token = await ours.token({ claims: { ...claims, teams: [] } });
    expect(await rooms(await serving({ jwtRoleClaim }), token)).toBe(2);
  });

  test('with several of them needs a request to choose one', async () => {
    const url = await serving();
    const token = await ours.token({ claims: { role: ['member', 'cleaner', 'other'], teams: [] } });
    const as = (role) => rooms(url, token, { 'x-meanwhile-role': role });
    expect(await rooms(url, token)).toMatch(/^403.*"member", "cleaner".*X-Meanwhile-Role/);
    expect([await as('member'), await as('cleaner'), await as('member')]).toEqual([2, 3, 2]);
    expect(await as('other')).toMatch(/^403.*granted nothing/);

    for (const choice of [
      { 'X-Meanwhile-Role': 'cleaner' },
      { headers: { 'x-meanwhile-role': 'cleaner' } },
    ]) {
      const { value } = await wsClient(url, { token, ...choice })
        .iterate({ query: ROOMS })
        .next();
      expect(value.data.rooms.totalCount).toBe(3);
    }
  });

  test('lets nobody but an admin choose a role that the token lacks', async () => {
    const url = await serving({ token: 'static' });
    const cleaner = { 'x-meanwhile-role': 'cleaner' };
    const member = await ours.token({ claims: { role: 'member', teams: [] } });
    expect(await rooms(url, member, cleaner)).toBe('403 The token does not have the role "cleaner".');
    expect(await rooms(url, undefined, cleaner)).toMatch(/^401/);
    expect(await rooms(url, 'static', { 'x-meanwhile-role': 'anonymous' })).toBe(2);
    expect(await rooms(url, 'static', { 'x-meanwhile-role': '' })).toBe(
      '403 The role "" is granted nothing.',
    );
    expect(await rooms(url, member, { 'x-meanwhile-role': '' })).toBe(2);
    expect(
      firstError((await post(url, '{ audits { totalCount } }', { ...bearer('static'), ...cleaner })).json),
    ).toMatchObject({
      code: 'GRAPHQL_VALIDATION_FAILED',
    });
  });
});

test('`query --claims` finds the roles where a server would', async () => {
  const folder = tempFolder();
  const graph = await openGraph(folder);
  await commit(graph, { schema: schemaWith(ROLES), put: DOCUMENTS });
  await graph.close();
  const claims = JSON.stringify({ ...ADA, role: 'cleaner', app: { roles: ['member', 'cleaner'] } });
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['dist/cli/main.js', 'query', '--store', folder, '--claims', claims, '--role', 'member', ROOMS],
    { env: { MEANWHILE_JWT_ROLE_CLAIM: 'app.roles' } },
  );
  expect(JSON.parse(stdout).data.rooms.totalCount).toBe(2);
});
