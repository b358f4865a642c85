import { expect, test } from 'vitest';
import { bearer, post, start } from '../../server/support.js';
import { storeWith } from '../../support/api.js';

const SCHEMA = [
  {
    '@type': '@context',
    '@base': 'https://example.com/data/',
    '@schema': 'https://example.com/schema#',
    '@metadata': { timeZone: 'America/New_York' },
  },
  { '@type': 'Class', '@id': 'Note', '@metadata': { access: { member: { read: {} } } }, text: 'xsd:string' },
];

async function serve(typeDefs, Query) {
  const store = await storeWith(SCHEMA, []);
  const { url, server } = await start({ typeDefs, resolvers: { Query } }, store);
  return { store, ask: async (query) => (await post(url, query, bearer(server.adminToken))).json };
}

test('typeDefs may use a scalar that no property has, for every role', async () => {
  const typeDefs = 'extend type Query { price(on: Date!, at: Time): Decimal  extra: JSON }';
  const { store, ask } = await serve(typeDefs, { price: (_root, { on }) => `${on.slice(-2)}.50` });
  expect(await ask('{ price(on: "2025-01-31") }')).toEqual({ data: { price: '31.50' } });
  expect((await ask('{ price(on: "2025-02-31") }')).errors[0].extensions.code).toBe('BAD_USER_INPUT');
  expect(await store.sdl({ typeDefs, role: 'member' })).toContain(
    'price(on: Date!, at: Time): Decimal\n  extra: JSON',
  );
});

test("a result that does not fit its scalar is the server's fault, and is not shown", async () => {
  const { ask } = await serve('extend type Query { ratio: Float  names: [String] }', {
    ratio: () => NaN,
    names: () => ['Ada', { password: 'secret' }],
  });
  const masked = { message: 'Unexpected error.', extensions: { code: 'INTERNAL_SERVER_ERROR' } };
  expect((await ask('{ ratio names }')).errors).toMatchObject([masked, masked]);
});

test('a scalar that typeDefs declare stays their own', async () => {
  const { ask } = await serve('scalar Date extend type Query { same(on: Date): Date }', {
    same: (_root, { on }) => on,
  });
  expect(await ask('{ same(on: "soon") }')).toEqual({ data: { same: 'soon' } });
});

test("a resolver is given each DateTime in UTC, by the store's zone and the request's one now", async () => {
  const { ask } = await serve(
    'input Slot { times: [DateTime] } extend type Query { given(at: DateTime, slot: Slot): JSON }',
    { given: (_root, args) => args },
  );
  const { data } = await ask(`{
    fixed: given(at: "2025-07-01T10:00", slot: { times: ["2025-01-31", null, "2025-01-31T10:00+01:00"] })
    relative: given(at: "now-1h")
    span(input: { at: "now-1h" }) { start }
  }`);
  expect(data.fixed).toEqual({
    at: '2025-07-01T14:00:00Z',
    slot: { times: ['2025-01-31T05:00:00Z', null, '2025-01-31T09:00:00Z'] },
  });
  expect(data.relative).toEqual({ at: data.span.start });
});

test('a resolver may give a DateTime as a Date or as milliseconds, but a day only as text', async () => {
  const instant = new Date('2025-01-31T08:30:00Z');
  const { ask } = await serve('extend type Query { object: DateTime, number: DateTime, day: Date }', {
    object: () => instant,
    number: () => instant.getTime() + 250,
    day: () => instant,
  });
  const { data, errors } = await ask('{ object number day }');
  expect(data).toEqual({ object: '2025-01-31T08:30:00Z', number: '2025-01-31T08:30:00.25Z', day: null });
  expect(errors).toMatchObject([{ path: ['day'], extensions: { code: 'INTERNAL_SERVER_ERROR' } }]);
});
