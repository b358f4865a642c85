import { hash } from 'node:crypto';
import { GraphQLError, NoSchemaIntrospectionCustomRule } from 'graphql';
import { describe, expect, it } from 'vitest';
import {
  addPerson,
  bearer,
  COUNT,
  firstError,
  jwt,
  next,
  post,
  SECRET,
  send,
  start,
  STREAMS,
  TRANSPORTS,
} from './support.js';

const COUNTED = { data: { terms: { totalCount: 1 } } };

describe.each(Object.entries(TRANSPORTS))('over %s', (_name, ask) => {
  it('a plugin sees each step of every operation, and may change its result or its context', async () => {
    const seen = [];
    const plugin = {
      ...Object.fromEntries(
        ['onParams', 'onParse', 'onValidate', 'onExecutionResult'].map((hook) => [
          hook,
          () => void seen.push(hook),
        ]),
      ),
      onContextBuilding: ({ context, extendContext }) =>
        extendContext({ user: `${context.claims.sub} ${context.request.headers.has('host')}` }),
      onExecute: () => ({
        onExecuteDone: ({ result, setResult }) => setResult({ ...result, extensions: { seen: true } }),
      }),
    };
    const own = {
      typeDefs: 'type Query { user: String }',
      resolvers: { Query: { user: (_root, _args, { user }) => user } },
    };
    const { url } = await start({ auth: { jwtSecret: SECRET }, plugins: [plugin], ...own });
    const token = await jwt({ scope: 'read', sub: 'u1' });
    for (let i = 0; i < 2; i++)
      expect(await ask(url, { query: COUNT }, token)).toEqual({ ...COUNTED, extensions: { seen: true } });
    expect(seen.join()).toBe(Array(2).fill('onParams,onParse,onValidate,onExecutionResult').join());
    expect((await ask(url, { query: '{ user }' }, token)).data).toEqual({ user: 'u1 true' });
  });

  it('a plugin may refuse an operation', async () => {
    const plugin = {
      onValidate: ({ addValidationRule }) => addValidationRule(NoSchemaIntrospectionCustomRule),
      onExecute() {
        throw new GraphQLError('Closed.', { extensions: { code: 'CLOSED' } });
      },
    };
    const { url, store } = await start({ plugins: [plugin] });
    expect(firstError(await ask(url, { query: '{ __schema { description } }' })).message).toContain(
      'introspection',
    );
    expect([firstError(await ask(url, { query: addPerson('b') })).code, store.graph.head]).toEqual([
      'CLOSED',
      1,
    ]);
  });

  it('only trusted documents run, but for an admin', async () => {
    const manifest = { format: 'apollo-persisted-query-manifest', operations: [{ id: 'one', body: COUNT }] };
    const { url } = await start({ auth: { jwtSecret: SECRET, token: 'admin' }, trustedDocuments: manifest });
    const token = await jwt({ scope: 'write' });
    const byId = (sha256Hash, query = '') => ({
      query,
      extensions: { persistedQuery: { version: 1, sha256Hash } },
    });
    const other = '{ people { totalCount } }';
    for (const params of [byId('one'), { query: COUNT }, byId('one', other)])
      expect(await ask(url, params, token)).toEqual(COUNTED);
    const registering = byId(hash('sha256', other), other);
    expect((await ask(url, registering, 'admin')).errors).toBeUndefined();
    for (const params of [{ query: other }, registering, { ...registering, query: '' }])
      expect(firstError(await ask(url, params, token)).code).toBe('FORBIDDEN');
    expect((await send(`${url}/export`, { headers: bearer(token) })).status).toBe(403);
  });
});

it.each(Object.entries(STREAMS))("a plugin sees a subscription's events over %s", async (_name, open) => {
  const onNext = ({ result, setResult }) => setResult({ ...result, extensions: { seen: true } });
  const { url } = await start({
    plugins: [{ onSubscribe: () => ({ onSubscribeResult: () => ({ onNext }) }) }],
  });
  const stream = await open(url, {
    query: 'subscription { termChanges(afterCommit: 0) { id: documentId } }',
  });
  expect(await next(stream)).toEqual({ data: { termChanges: { id: 'Term/1' } }, extensions: { seen: true } });
});

it("a plugin may set a header, and wrap a resolver of its own server's schema", async () => {
  const plugin = {
    onResponse: ({ response }) => response.headers.set('x-seen', 'yes'),
    onSchemaChange: ({ schema }) => void (schema.getType('Person').getFields().name.resolve = () => 'hidden'),
  };
  const { url, store } = await start({ plugins: [plugin] });
  const query = '{ people { nodes { name } } }';
  const { headers, json } = await post(url, query);
  expect([headers['x-seen'], json.data.people.nodes]).toEqual(['yes', [{ name: 'hidden' }]]);
  expect((await store.query(query, { extensions: { explain: true } })).data.people.nodes).toEqual([
    { name: 'a' },
  ]);
});

it('a plugin is disposed of when the server closes', async () => {
  let disposed = 0;
  const { server } = await start({ plugins: [{ onDispose: () => void disposed++ }] });
  await server.close();
  expect(disposed).toBe(1);
});

describe('a batch', () => {
  const batch = async (url, ...queries) =>
    JSON.parse(
      (
        await post(
          url,
          queries.map((query) => ({ query })),
        )
      ).text,
    );

  it('runs in order, and each operation fails alone', async () => {
    const results = await batch(
      (await start()).url,
      addPerson('b'),
      '{',
      'subscription { commitAdded { number } }',
      '{ people { totalCount } }',
    );
    expect(results.map((result) => firstError(result)?.code)).toEqual([
      undefined,
      'GRAPHQL_PARSE_FAILED',
      'BAD_USER_INPUT',
      undefined,
    ]);
    expect(results[3].data.people.totalCount).toBe(2);
  });

  it.each([
    ['cost', 5],
    ['aliases', 2],
  ])('shares the limit "%s"', async (name, value) => {
    const { url } = await start({ limits: { [name]: value } });
    const results = await batch(url, ...Array(3).fill('{ a: terms { nodes { id } } }'));
    expect(results.map((result) => firstError(result)?.message)).toEqual([
      undefined,
      undefined,
      expect.stringContaining(`"${name}"`),
    ]);
  });
});
