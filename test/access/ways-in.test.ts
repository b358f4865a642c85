import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { describe, expect, test, vi } from 'vitest';
import { View } from '../../src/engine/view.js';
import { Operations } from '../../src/server/graphql/operations.js';
import { allRoutes } from '../../src/server/handler.js';
import { pageRoutes } from '../../src/server/routes/page.js';
import { createServices } from '../../src/server/services.js';
import {
  bearer,
  COUNT,
  firstError,
  jwt,
  next,
  post,
  SECRET,
  send,
  smallStore,
  start,
  STREAMS,
  TRANSPORTS,
} from '../server/support.js';
import { commit } from '../support/stores.js';
import { overHttp } from '../agents/support.js';
import { ADA, BOB, booking, ruledStore } from './support.js';

const auth = { jwtSecret: SECRET, token: 'the-static-token' };
const IDS = '{ bookings { nodes { id } } }';
const idsIn = ({ data }) => data.bookings.nodes.map(({ id }) => id);
const serving = async (options = {}) => start({ auth, ...options }, await ruledStore());
const ask = async (url, claims, params) =>
  (await post(url, params, bearer(claims && (await jwt(claims))))).json;

test('every route holds no data, obeys the rules, or refuses a ruled caller', async () => {
  const { url, store } = await serving();
  const services = createServices(store.graph, {});
  const holdsNoData = ['GET /graphql text/html', 'GET /health', 'HEAD /health'].concat(
    pageRoutes.flatMap(({ path }) => [`GET ${path}`, `HEAD ${path}`]),
  );
  const obeys = ['GET /graphql', 'POST /graphql'];
  const member = bearer(await jwt({ ...ADA, scope: 'read write' }));
  const refused = [];
  for (const { methods, path, accept } of allRoutes(services, new Operations(services))) {
    for (const method of methods) {
      const name = [method, path, accept].filter(Boolean).join(' ');
      const request = (headers) =>
        send(`${url}${path.replace('*', 'admin/db')}?${new URLSearchParams({ query: IDS })}`, {
          method,
          headers: { 'content-type': 'application/json', ...(accept && { accept }), ...headers },
          body: method === 'POST' ? JSON.stringify({ query: IDS }) : undefined,
        });
      const answer = await request(member);
      if (obeys.includes(name)) expect(idsIn(answer.json), name).toEqual(['Booking/a1', 'Booking/a2']);
      else if (name === 'POST /mcp') {
        const { call } = await overHttp(url, { token: await jwt(ADA) });
        expect(idsIn((await call('query', { query: IDS })).json)).toEqual(['Booking/a1', 'Booking/a2']);
      } else if (holdsNoData.includes(name)) expect(answer.text.includes('Booking/'), name).toBe(false);
      else {
        expect([answer.status, (await request({})).status], name).toEqual([403, 401]);
        refused.push(name);
      }
    }
  }
  expect(refused).toEqual(expect.arrayContaining(['POST /import', 'GET /export', 'POST /api/woql/*']));
});

test("every root field is a class's own and follows its grant, obeys the rules, or is in no role's schema", async () => {
  const { url } = await serving({ federation: true });
  const rootFields = async (claims) => {
    const schema = buildClientSchema((await ask(url, claims, getIntrospectionQuery())).data);
    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
    return roots
      .flatMap((root) => Object.keys(root?.getFields() ?? {}).map((name) => `${root}.${name}`))
      .sort();
  };
  const ofClass = (one, many, verbs = []) => {
    const capital = (name) => name[0].toUpperCase() + name.slice(1);
    return [
      ...[`Query.${one}`, `Query.${many}`, `Query.${one}Changes`],
      ...[`Subscription.${many}`, `Subscription.${one}Changes`],
      ...verbs.flatMap((verb) => [one, many].map((name) => `Mutation.${verb}${capital(name)}`)),
    ];
  };
  // The test of leaks tries each field that a role has.
  const obeying = ['node', 'span', 'storeInfo', '_service', '_entities'].map((name) => `Query.${name}`);
  const refused = [
    ...['commits', 'tripleSlice', 'quads', 'path', 'route', 'woql'].map((name) => `Query.${name}`),
    ...['Mutation.woql', 'Mutation.erase', 'Subscription.commitAdded'],
  ];
  const classes = ['person people', 'room rooms', 'booking bookings', 'workshop workshops', 'audit audits'];
  const writes = ['create', 'update', 'delete'];

  expect(await rootFields({ scope: 'admin' })).toEqual(
    [
      ...obeying,
      ...refused,
      ...classes.flatMap((names) => ofClass(...names.split(' '), [...writes, 'upsert'])),
    ].sort(),
  );
  expect(await rootFields(ADA)).toEqual(
    [
      ...obeying,
      // This role may not read the past of people.
      ...ofClass('person', 'people').filter((name) => name !== 'Query.personChanges'),
      ...ofClass('room', 'rooms', ['delete']),
      ...ofClass('booking', 'bookings', writes),
      ...ofClass('workshop', 'workshops', writes),
    ].sort(),
  );
  expect(await rootFields(undefined)).toEqual(
    [...obeying, ...ofClass('room', 'rooms').filter((name) => name !== 'Query.roomChanges')].sort(),
  );
  expect(firstError(await ask(url, ADA, { query: IDS, extensions: { explain: true } })).code).toBe(
    'FORBIDDEN',
  );
});

describe.each(Object.entries(TRANSPORTS))('over %s', (_, transport) => {
  test('the role comes from the token, and is "anonymous" without one', async () => {
    const { url } = await serving();
    const as = async (claims, query) => transport(url, { query }, claims && (await jwt(claims)));
    expect(idsIn(await as(BOB, IDS))).toEqual(['Booking/b1']);
    expect(idsIn(await transport(url, { query: IDS }, auth.token))).toHaveLength(3);
    expect((await as(undefined, '{ rooms { totalCount } }')).data).toEqual({ rooms: { totalCount: 2 } });
    expect(firstError(await as(undefined, IDS)).message).toContain('Cannot query field "bookings"');
    const cancel = 'mutation { deleteBooking(id: "Booking/b1") }';
    expect(firstError(await as({ ...BOB, scope: 'read' }, cancel)).code).toBe('FORBIDDEN');
    expect(firstError(await as(undefined, cancel)).code).toBe('UNAUTHENTICATED');
    expect(firstError(await as({ role: 'anonymous' }, cancel))).toMatchObject({
      code: 'FORBIDDEN',
      message: 'The role "anonymous" may not write.',
    });
    expect((await as(BOB, cancel)).data).toEqual({ deleteBooking: 'Booking/b1' });
  });
});

test('the role may be in another claim', async () => {
  const { url } = await serving({ auth: { ...auth, jwtRoleClaim: 'app.role' } });
  expect(idsIn(await ask(url, { ...BOB, role: 'x', app: { role: 'member' } }, IDS))).toEqual(['Booking/b1']);
  expect(firstError(await ask(url, BOB, IDS)).code).toBe('FORBIDDEN');
});

test.each(Object.entries(STREAMS))(
  'equal live queries of two callers are not shared, over %s',
  async (_, open) => {
    const { url, store } = await serving();
    const params = { query: 'subscription { bookings(throttle: 0) { nodes { id } } }' };
    const [ada, bob] = [await open(url, params, await jwt(ADA)), await open(url, params, await jwt(BOB))];
    expect(idsIn(await next(ada))).toEqual(['Booking/a1', 'Booking/a2']);
    expect(idsIn(await next(bob))).toEqual(['Booking/b1']);
    await commit(store.graph, { put: [booking('a2', 'bob', 4)] });
    expect(idsIn(await next(ada))).toEqual(['Booking/a1']);
    expect(idsIn(await next(bob))).toEqual(['Booking/a2', 'Booking/b1']);
  },
);

test("a subgraph resolves entities in one batch, under the caller's rules", async () => {
  const { url, store } = await serving({ federation: true });
  const owners = Array.from({ length: 40 }, (_, i) => (i % 2 ? 'bob' : 'ada'));
  await commit(store.graph, { put: owners.map((owner, i) => booking(`m${i}`, owner, 20 + 2 * i)) });
  const entities = (claims, all) =>
    ask(url, claims, {
      query: 'query ($all: [_Any!]!) { _entities(representations: $all) { ... on Booking { title } } }',
      variables: { all },
    });
  await ask(url, ADA, '{ __typename }');
  const batches = vi.spyOn(View.prototype, 'documents');
  const all = owners.map((_, i) => ({ __typename: 'Booking', id: `Booking/m${i}` }));
  expect(await entities(ADA, all)).toEqual({
    data: { _entities: owners.map((owner) => (owner === 'ada' ? { title: "ada's" } : null)) },
  });
  expect(batches.mock.calls.map(([ids]) => ids.length)).toEqual([owners.length]);
  batches.mockRestore();

  const refusal = async (__typename) => firstError(await entities(ADA, [{ __typename, id: 'x' }])).message;
  expect((await refusal('Audit')).replace('Audit', 'Other')).toBe(await refusal('Other'));
  expect((await ask(url, ADA, '{ _service { sdl } }')).data._service.sdl).not.toMatch(/Audit|salary/);
});

describe("an application's own fields", () => {
  const extension = {
    typeDefs: `
      type Report { audits: [Audit!]! }
      type Summary { report: Report, size: Int }
      union Found = Room | Audit
      input Wish { where: AuditWhere }
      extend type Query { report: Report, summary: Summary, found: Found, wish(for: Wish): Int, count: Int }
      extend type Mutation { touch: Int }
      extend type Audit { short: String }
      extend type Booking { parent: String }`,
    resolvers: {
      Query: {
        report: () => ({ audits: [] }),
        summary: () => ({ size: 1 }),
        found: () => 'Room/Vault',
        count: async (_root, _args, { query }) =>
          (await query('{ rooms { totalCount } }')).data.rooms.totalCount,
      },
      Report: { audits: () => [] },
      Mutation: { touch: () => 1 },
      Audit: { short: () => '' },
      Booking: { parent: (parent) => JSON.stringify(parent) },
    },
  };

  test('are in the schema of each role that has their types, and read with its rights', async () => {
    const { url, log } = await serving(extension);
    const query = '{ count summary { size } found { __typename } }';
    for (const claims of [ADA, undefined]) {
      expect(await ask(url, claims, query)).toEqual({
        data: { count: 2, summary: { size: 1 }, found: null },
      });
      expect(JSON.stringify(await ask(url, claims, getIntrospectionQuery()))).not.toMatch(
        /Audit|Report|Wish/,
      );
    }
    expect((await ask(url, ADA, 'mutation { touch }')).data).toEqual({ touch: 1 });
    expect((await ask(url, { scope: 'admin' }, '{ count report { audits { short } } }')).data).toEqual({
      count: 3,
      report: { audits: [] },
    });
    expect(log.filter(({ level }) => level === 'error')).toEqual([]);
  });

  test('are given no hidden value, and no id of a hidden document', async () => {
    const { url } = await serving(extension);
    const { data } = await ask(url, ADA, '{ booking(id: "Booking/a1") { ... on Booking { parent } } }');
    expect(JSON.parse(data.booking.parent)).toMatchObject({ room: 'Room/A', spare: null });
    expect(data.booking.parent).not.toMatch(/cost|Vault/);
  });
});

test.each([{ claims: undefined }, { role: undefined }, { claims: undefined, role: 'member' }])(
  'the library does not take %o for an admin',
  async (options) => {
    const store = await ruledStore();
    await expect(store.query(IDS, options)).rejects.toThrow(/is undefined.*anonymous/);
    await expect(store.subscribe('subscription { bookingChanges { id } }', options)).rejects.toThrow(
      /is undefined/,
    );
    expect(idsIn(await store.query(IDS, { claims: ADA, role: undefined }))).toEqual([
      'Booking/a1',
      'Booking/a2',
    ]);
    expect(await (await smallStore()).query(COUNT, options)).toEqual({ data: { terms: { totalCount: 1 } } });
  },
);
