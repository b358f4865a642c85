import { describe, expect, test } from 'vitest';
import { data } from '../support/api.js';
import { keysOf } from '../support/keys.js';
import { commit } from '../support/stores.js';
import {
  ADA,
  BOB,
  booking,
  claim,
  dataAs,
  DOCUMENTS,
  failureAs,
  hour,
  OWN,
  ruledStore,
  RULES,
  schemaWith,
} from './support.js';

const IDS = '{ bookings { nodes { id } } }';
const idsIn = ({ bookings }) => bookings.nodes.map(({ id }) => id);
const input = (more = '', room = 'A', from = 20) =>
  `{ room: "${room}", speakers: [], title: "t", approved: false, start: "${hour(from)}", end: "${hour(from + 1)}" ${more} }`;

/** For the tests that commit nothing. */
const unchanged = await ruledStore();

describe('reading', () => {
  test('each caller gets its own documents, and an admin or a call with no claims gets all', async () => {
    const store = unchanged;
    expect(idsIn(await dataAs(store, ADA, IDS))).toEqual(['Booking/a1', 'Booking/a2']);
    expect(idsIn(await dataAs(store, BOB, IDS))).toEqual(['Booking/b1']);
    expect(idsIn(await dataAs(store, { ...BOB, scope: 'admin' }, IDS))).toHaveLength(3);
    expect(idsIn(await data(store, IDS))).toHaveLength(3);
  });

  test('a link to a hidden document leads nowhere, whoever has followed it before', async () => {
    const store = await ruledStore({ ...RULES, Booking: { member: { read: {} } } });
    const query = '{ booking(id: "Booking/a1") { owner { name } spare { name } speakers { name } } }';
    for (let i = 0; i < 3; i++) {
      await data(store, query);
      expect((await dataAs(store, ADA, query)).booking).toEqual({
        owner: { name: 'ada' },
        spare: null,
        speakers: [{ name: 'ada' }],
      });
      expect((await dataAs(store, BOB, query)).booking).toEqual({
        owner: null,
        spare: null,
        speakers: [{ name: 'bob' }],
      });
    }
  });

  test('in groups, orders and distinct counts, a link to a hidden document has no value', async () => {
    const store = await ruledStore(RULES, [
      ...DOCUMENTS.filter((doc) => doc['@type'] !== 'Booking'),
      booking('hidden', 'ada', 0, { spare: 'Vault' }),
      booking('none', 'ada', 2),
      booking('seen', 'ada', 4, { spare: 'B' }),
    ]);
    const query = `{ bookings(orderBy: [{spare: DESC}]) {
      nodes { spare { id } start }
      aggregate { distinct { spare } matching(where: {spare: {}}) { count } }
      groups(by: [spare]) { key { spare { id } } count }
    } }`;
    const room = { id: 'Room/B' };
    expect((await dataAs(store, ADA, query)).bookings).toEqual({
      nodes: [
        { spare: null, start: hour(2) },
        { spare: null, start: hour(0) },
        { spare: room, start: hour(4) },
      ],
      aggregate: { distinct: { spare: 1 }, matching: { count: 1 } },
      groups: [
        { key: { spare: room }, count: 1 },
        { key: { spare: null }, count: 2 },
      ],
    });
  });

  test('a journey neither ends at a hidden document nor passes through one', async () => {
    const store = await ruledStore(RULES, [
      ...DOCUMENTS.filter((doc) => doc['@type'] !== 'Booking'),
      booking('in', 'ada', 0, { spare: 'Vault' }),
      booking('out', 'ada', 2, { room: 'Vault', spare: 'B' }),
      booking('bobs', 'bob', 4, { spare: 'B' }),
      booking('direct', 'ada', 8, { spare: 'B' }),
    ]);
    const from = (room) =>
      `{ bookings { reach(from: "${room}", source: room, target: spare) { node { id } at } } }`;
    expect((await data(store, from('A'))).bookings.reach).toEqual([
      { node: { id: 'Room/Vault' }, at: hour(2) },
      { node: { id: 'Room/B' }, at: hour(4) },
    ]);
    expect((await dataAs(store, ADA, from('A'))).bookings.reach).toEqual([
      { node: { id: 'Room/B' }, at: hour(10) },
    ]);
    expect((await failureAs(store, ADA, from('Vault'))).code).toBe('NOT_FOUND');
  });

  test('a subdocument is as readable as its owner', async () => {
    const store = unchanged;
    const { id } = (await data(store, '{ booking(id: "Booking/b1") { note { id } } }')).booking.note;
    const query = `{ node(id: "${id}") { ... on Note { text } } }`;
    expect(await dataAs(store, BOB, query)).toEqual({ node: { text: 'theirs' } });
    expect(await dataAs(store, ADA, query)).toEqual({ node: null });
  });

  test("a role's schema has nothing that is hidden from it", async () => {
    const store = unchanged;
    const sdl = await store.sdl({ role: 'member' });
    expect(sdl).not.toMatch(/cost\b(?! less)|salary|Audit|upsertBooking|createRoom|plan:|author|message/);
    expect(sdl).toMatch(/ room: Room\n/);
    expect(await store.sdl({ role: 'anonymous' })).not.toMatch(/Booking|Mutation|asOf:|history/);
    await expect(store.sdl({ role: 'membre' })).rejects.toThrow('Did you mean "member"?');
    expect((await failureAs(store, ADA, '{ bookings { nodes { costs } } }')).message).not.toContain('"cost"');
  });

  test.each([
    [{ role: 'member', teams: [] }, 'needs the claim "sub"'],
    [{ ...ADA, sub: { ne: 'x' } }, 'no plain value'],
    [{ ...ADA, sub: ['ada', 'bob'] }, 'cannot be applied'],
    [{ ...ADA, role: 'guest' }, 'granted nothing'],
    [{ sub: 'ada' }, 'names no role'],
  ])('the claims %j are refused', async (claims, message) => {
    expect(await failureAs(unchanged, claims, IDS)).toEqual({
      code: 'FORBIDDEN',
      message: expect.stringContaining(message),
    });
  });

  test.each([null, '', 'a.b.c'])('%j is refused as claims', async (claims) => {
    await expect(unchanged.query(IDS, { claims })).rejects.toThrow('{ role: "anonymous" }');
  });

  test('a claim may be at a dotted path, whose names may have dots', async () => {
    const where = { name: { eq: claim('https://example.com/app.user.name') } };
    const store = await ruledStore({ Person: { member: { read: { where } } } });
    const claims = { role: 'member', 'https://example.com/app': { user: { name: 'bob' } } };
    expect(await dataAs(store, claims, '{ people { nodes { name } } }')).toEqual({
      people: { nodes: [{ name: 'bob' }] },
    });
  });

  test("the past needs history, class by class, and is under today's rules", async () => {
    const store = await ruledStore();
    await commit(store.graph, { put: [booking('a1', 'bob', 0)] });
    const then = '{ bookings(asOf: { commit: 1 }) { nodes { id: documentId } } }';
    expect(idsIn(await dataAs(store, ADA, then))).toEqual(['Booking/a1', 'Booking/a2']);
    for (const query of [
      '{ people { totalCount } }',
      '{ person(id: "x") { id } }',
      '{ bookings { nodes { owner { id } } } }',
    ])
      expect((await failureAs(store, ADA, query, { asOf: { commit: 1 } })).code).toBe('FORBIDDEN');
    expect(
      (await failureAs(store, { role: 'anonymous' }, '{ rooms { totalCount } }', { asOf: { commit: 1 } }))
        .code,
    ).toBe('FORBIDDEN');
    expect(
      (
        await dataAs(
          store,
          BOB,
          '{ booking(id: "Booking/a1") { history { nodes { kind previous { id } } } } }',
        )
      ).booking.history.nodes,
    ).toEqual([{ kind: 'ADDED', previous: null }]);

    const schema = schemaWith({
      Booking: { member: { read: { where: { secret: { isNull: true } }, history: true } } },
    });
    schema[3].secret = { '@type': 'Optional', '@class': 'xsd:string' };
    await commit(store.graph, { schema });
    expect(idsIn(await dataAs(store, ADA, IDS))).toHaveLength(3);
    expect(idsIn(await dataAs(store, ADA, then))).toEqual([]);
  });

  test('an owner rule reads the keys that the same filter does', async () => {
    const many = Array.from({ length: 400 }, (_, i) => booking(`m${i}`, i % 100 ? 'bob' : 'ada', 20 + 2 * i));
    const store = await ruledStore();
    await commit(store.graph, { put: many });
    const keysRead = async (claims, where) =>
      (await keysOf(store, () => dataAs(store, claims, `{ bookings(first: 5 ${where}) { nodes { id } } }`)))
        .read;
    const byHand = await keysRead(undefined, 'where: { owner: { id: { eq: "ada" } } }');
    expect(byHand).toBeGreaterThan(0);
    expect(await keysRead(ADA, '')).toBe(byHand);
  });
});

describe('writing', () => {
  test('`set` fills a field, and a patch keeps what is hidden', async () => {
    const store = await ruledStore();
    expect(
      await dataAs(store, ADA, `mutation { createBooking(input: ${input()}) { owner { name } } }`),
    ).toEqual({ createBooking: { owner: { name: 'ada' } } });
    await dataAs(store, ADA, 'mutation { updateBooking(id: "Booking/a1", patch: { title: "x" }) { id } }');
    expect(
      (await data(store, '{ booking(id: "Booking/a1") { title cost spare { name } } }')).booking,
    ).toEqual({ title: 'x', cost: 10, spare: { name: 'Vault' } });
  });

  test.each([
    ['updateBooking(id: "Booking/b1", patch: {}) { id }', 'NOT_FOUND'],
    ['deleteBooking(id: "Booking/b1")', 'NOT_FOUND'],
    ['deleteBooking(id: "Booking/a2")', 'FORBIDDEN'],
    ['updateBooking(id: "Booking/a2", patch: { approved: false }) { id }', 'FORBIDDEN'],
    ['updateBooking(id: "Booking/a1", patch: { approved: true }) { id }', 'FORBIDDEN'],
    [
      `updateBookings(all: true, patch: { approved: true }, portion: { start: "${hour(1)}" }) { count }`,
      'FORBIDDEN',
    ],
    ['updateBooking(id: "Booking/a1", patch: { spare: "Vault" }) { id }', 'DANGLING_LINK'],
    ['updateBooking(id: "Booking/a1", patch: { owner: "bob" }) { id }', 'GRAPHQL_VALIDATION_FAILED'],
    [`createBookings(inputs: [${input('', 'Vault')}]) { count }`, 'DANGLING_LINK'],
    [`createBooking(input: ${input('id: "Room/Z"')}) { id }`, 'FORBIDDEN'],
    [`createBooking(input: ${input('id: "Booking/a2/note/Note/0"')}) { id }`, 'FORBIDDEN'],
    [`createBooking(input: ${input('id: "Booking/b1"')}) { id }`, 'DUPLICATE_ID'],
  ])('%s is %s', async (field, code) => {
    const store = unchanged;
    expect((await failureAs(store, ADA, `mutation { ${field} }`)).code).toBe(code);
    expect(store.graph.head).toBe(1);
  });

  test('OVERLAP and STILL_LINKED name nothing', async () => {
    const store = unchanged;
    const overlap = await failureAs(
      store,
      ADA,
      `mutation { createBooking(input: ${input('', 'B', 8)}) { id } }`,
    );
    const linked = await failureAs(store, ADA, 'mutation { deleteRoom(id: "B") }');
    expect([overlap.code, linked.code]).toEqual(['OVERLAP', 'STILL_LINKED']);
    expect(JSON.stringify([overlap, linked])).not.toMatch(/b1|2025/);
  });

  test('a write of many takes only what may be written, and an upsert only replaces that', async () => {
    const { read, write } = RULES.Booking.member;
    const rules = {
      ...RULES,
      Audit: { member: { read: {} } },
      Booking: { member: { read: { where: read.where }, write } },
    };
    const store = await ruledStore(rules);
    const upsert = (id) => `mutation { upsertBooking(input: ${input(`id: "Booking/${id}"`)}) { title } }`;
    expect((await failureAs(store, ADA, upsert('b1'))).code).toBe('DUPLICATE_ID');
    expect((await failureAs(store, ADA, upsert('a2'))).code).toBe('FORBIDDEN');
    expect(await dataAs(store, ADA, upsert('a1'))).toEqual({ upsertBooking: { title: 't' } });
    expect(await dataAs(store, ADA, 'mutation { deleteBookings(all: true) { count } }')).toEqual({
      deleteBookings: { count: 1 },
    });
    expect(idsIn(await data(store, IDS))).toEqual(['Booking/a2', 'Booking/b1']);
  });
});

describe('subscriptions', () => {
  const CHANGES = 'subscription { bookingChanges { kind previous { title } document { title } } }';
  const next = async (stream) => (await stream.next()).value;

  test('a change to what is hidden is no event, and a document that leaves sight shows nothing of what it became', async () => {
    const store = await ruledStore();
    const stream = await store.subscribe(CHANGES, { claims: ADA });
    await commit(store.graph, { put: [booking('a2', 'ada', 4, { approved: true, cost: 99 })] });
    await commit(store.graph, { put: [booking('a2', 'bob', 4)] });
    expect((await next(stream)).data.bookingChanges).toEqual({
      kind: 'REMOVED',
      previous: { title: "ada's" },
      document: null,
    });
    await stream.return();
  });

  test.each([
    ['tightened', RULES, { Booking: { member: { read: { where: OWN, hide: ['title'] } } } }],
    ['declared', {}, RULES],
  ])('one ends when its rules are %s', async (_, before, after) => {
    const store = await ruledStore(before);
    const stream = await store.subscribe(CHANGES, { claims: ADA });
    await commit(store.graph, { schema: schemaWith(after), put: [booking('a3', 'ada', 30)] });
    expect(await next(stream)).toMatchObject({ errors: [{ extensions: { code: 'FORBIDDEN' } }] });
  });

  test('a live query follows a change of rules', async () => {
    const store = await ruledStore();
    const stream = await store.subscribe('subscription { bookings(throttle: 0) { totalCount } }', {
      claims: ADA,
    });
    expect((await next(stream)).data.bookings.totalCount).toBe(2);
    await commit(store.graph, { schema: schemaWith({ Booking: { member: { read: {} } } }) });
    expect((await next(stream)).data.bookings.totalCount).toBe(3);
    await stream.return();
  });
});

test.each([
  [
    { read: { where: { titel: { eq: 'x' } } } },
    '"access.member.read.where" has no field "titel". Did you mean "title"?',
  ],
  [{ read: { where: { cost: { eq: 'x' } } } }, '"access.member.read.where.cost.eq": Int cannot'],
  [{ read: { where: { owner: claim('filter') } } }, 'can only be a value'],
  [{ read: { where: { cost: { lt: null } } } }, 'is null'],
  [{ read: { where: { when: { during: { of: 'Booking/a1' } } } } }, 'cannot take a span'],
  [{ read: { hide: ['cots'] } }, 'cannot have "cots"'],
  [{ read: { hide: ['start'] } }, 'makes the id or the span'],
  [{ read: { were: OWN } }, 'Did you mean "where"?'],
  [{ write: {} }, 'needs "read"'],
  [{ read: {}, write: { only: ['upsert'] } }, 'cannot have "upsert"'],
  [{ read: {}, write: {} }, 'a new Booking needs "owner", which the role cannot see'],
  [{ read: {}, write: { set: { cost: 'x' } } }, '"access.member.write.set.cost"'],
])('an import refuses the rule %j', async (member, message) => {
  const store = unchanged;
  await expect(store.import([], { schema: schemaWith({ Booking: { member } }) })).rejects.toMatchObject({
    code: 'INVALID_SCHEMA',
    message: expect.stringContaining(message),
    problems: [{ id: 'Booking', field: '@metadata' }],
  });
});

test('rules that were stored unchecked let nobody in', async () => {
  const store = await ruledStore();
  for (const member of [{ read: {}, wirte: {} }, { read: { where: { titel: { eq: 'x' } } } }]) {
    await commit(store.graph, { schema: schemaWith({ Booking: { member } }) });
    expect((await failureAs(store, ADA, IDS)).code).toBe('FORBIDDEN');
    expect(idsIn(await data(store, IDS))).toHaveLength(3);
  }
});
