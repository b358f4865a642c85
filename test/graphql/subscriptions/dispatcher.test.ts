import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Backlog } from '../../../src/graphql/subscriptions/backlog.js';
import { ADA, booking, DOCUMENTS, hour, RULES, ruledStore, schemaWith } from '../../access/support.js';
import { dice, someRules, someWorld } from '../../access/worlds.js';
import { SCHEMA, where, world } from '../../engine/random-world.js';
import { storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';

afterEach(() => vi.restoreAllMocks());

/** Resolves once every commit so far has been dispatched, and every subscriber has given its triggers. */
async function settle(store) {
  const commits = await store.subscribe('subscription { commitAdded { number } }');
  for (let i = 0; i < 2; i++) {
    await commit(store.graph, { put: [{ '@type': 'Tick' }] });
    await commits.next();
  }
  await commits.return();
}

const TICK = { '@type': 'Class', '@id': 'Tick' };

async function eventsBefore(last, stream) {
  const events = [];
  for await (const { data, errors } of stream) {
    expect(errors).toBeUndefined();
    if (data.change.commit.number >= last) break;
    events.push(data.change);
  }
  return events;
}

/** A replay looks at every commit, so it is the reference. Each filter must take a document of the last commit. */
async function expectSameAsReplay(store, subscriptions, commits) {
  const open = ({ field, type, filter, claims }, after) =>
    store.subscribe(
      `subscription ($where: ${type}Where, $after: Int) {
        change: ${field}(where: $where, afterCommit: $after) { kind id endsCommit commit { number } }
      }`,
      { variables: { where: filter, after }, ...(claims && { claims }) },
    );
  const first = store.graph.head;
  const streams = await Promise.all(subscriptions.map((each) => open(each)));
  await settle(store);
  for (const changes of commits) await commit(store.graph, changes);
  let total = 0;
  for (const [i, each] of subscriptions.entries()) {
    const expected = await eventsBefore(store.graph.head, await open(each, first));
    expect(await eventsBefore(store.graph.head, streams[i]), JSON.stringify(each)).toEqual(expected);
    total += expected.length;
  }
  return total;
}

test('any filter gets the events that a replay gives', async () => {
  const [start, other] = fc.sample(world, { numRuns: 2 });
  const store = await storeWith([...SCHEMA, TICK], start);
  const subscriptions = fc.sample(where, { numRuns: 100 }).map((filter) => ({
    field: 'itemChanges',
    type: 'Item',
    filter: { or: [filter, { id: { eq: 'last' } }] },
  }));
  const commits = [
    ...other.slice(0, 14).map((doc) => ({ put: [doc] })),
    { schema: [...SCHEMA, TICK, { '@type': 'Class', '@id': 'New' }], put: start.slice(2, 7) },
    { put: [{ ...start[0], size: 9 }, start[8]] },
    { put: [{ '@type': 'Task', '@id': 'last' }] },
  ];
  expect(await expectSameAsReplay(store, subscriptions, commits)).toBeGreaterThan(100);
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'a ruled caller gets the events that a replay gives: rules %i',
  async (seed) => {
    const random = dice(seed * 7919 + Number(process.env.SEED ?? 0));
    const store = await storeWith([...someRules(random).schema, TICK], someWorld(random));
    const bookings = [
      {},
      { room: { open: { eq: true } } },
      { not: { spare: {} } },
      { guests: { none: { team: { eq: 'blue' } } } },
      { owner: { id: { eq: 'Person/bob' } } },
      { when: { intersects: { start: hour(5), end: hour(15) } } },
    ].map((filter) => ['bookingChanges', 'Booking', filter, 'Booking/last']);
    const rooms = [{}, { bookingsByRoom: { some: { title: { eq: 'p' } } } }].map((filter) => [
      'roomChanges',
      'Room',
      filter,
      'Room/last',
    ]);
    const subscriptions = [...bookings, ...rooms].map(([field, type, filter, id]) => ({
      field,
      type,
      filter: { or: [filter, { id: { eq: id } }] },
      claims: ADA,
    }));
    const last = [
      { '@type': 'Person', name: 'ada', team: 'red' },
      { '@type': 'Room', name: 'last', open: true },
      booking('last', 'ada', 0, { room: 'last', cost: 1, guests: ['ada'] }),
    ];
    const commits = [...someWorld(random).map((doc) => ({ put: [doc] })), { put: last }];
    expect(await expectSameAsReplay(store, subscriptions, commits)).toBeGreaterThan(0);
  },
);

const IDLE = {
  'another class': () => ['roomChanges'],
  'a value': (n) => [`bookingChanges(where: {approved: {eq: false}, title: {eq: "${n}"}})`],
  'a part of a text': (n) => [`bookingChanges(where: {title: {contains: "${n}"}})`],
  'a window': (n) => [`bookingChanges(where: {when: {intersects: {at: "${hour(-n - 1)}"}}})`],
  'a linked value': (n) => [`bookingChanges(where: {owner: {team: {eq: "${n}"}}})`],
  'a value, and now': (n) => [`bookingChanges(where: {title: {eq: "${n}"}, when: {before: {at: "now"}}})`],
  'a rule': (n) => ['bookingChanges', { ...ADA, sub: `${n}` }],
};

test.each(Object.keys(IDLE))('idle subscribers to %s add no reads to a commit', async (kind) => {
  const schema = [...schemaWith(RULES), TICK];
  async function readsBeside(count) {
    const store = await storeWith(schema, DOCUMENTS);
    for (let n = 0; n < count; n++) {
      const [field, claims] = IDLE[kind](n);
      void (await store.subscribe(`subscription { ${field} { id } }`, claims && { claims })).next();
    }
    // Their triggers must outlast a change of schema.
    await commit(store.graph, { schema: [...schema, { '@type': 'Class', '@id': 'New' }] });
    await settle(store);
    const reads = [vi.spyOn(store.graph.storage, 'scan'), vi.spyOn(store.graph.storage, 'getMany')];
    await commit(store.graph, { put: [booking('new', 'ada', 20)] });
    await settle(store);
    return reads[0].mock.calls.length + reads[1].mock.calls.length;
  }
  expect(await readsBeside(50)).toBeLessThanOrEqual((await readsBeside(1)) + 5);
});

test('a filter on now wakes its subscriber for what comes after the time of subscribing', async () => {
  const store = await storeWith([...schemaWith({}), TICK], DOCUMENTS);
  const streams = await Promise.all(
    ['when: {start: {after: {at: "now"}}}', 'start: {gt: "now"}', 'not: {end: {lt: "now"}}'].map((filter) =>
      store.subscribe(`subscription { bookingChanges(where: {${filter}}) { id: documentId } }`),
    ),
  );
  await settle(store);
  await setTimeout(5);
  const [start, end] = [-2, -1].map((ms) => new Date(Date.now() + ms).toISOString());
  await commit(store.graph, { put: [booking('late', 'ada', 0, { start, end })] });
  for (const stream of streams)
    expect((await stream.next()).value.data.bookingChanges.id).toBe('Booking/late');
});

test('an idle subscriber is told when its rules change', async () => {
  const store = await ruledStore();
  const stream = await store.subscribe('subscription { roomChanges { id: documentId } }', { claims: ADA });
  const next = stream.next();
  await commit(store.graph, { put: [booking('new', 'bob', 20)] });
  await commit(store.graph, { schema: schemaWith({ ...RULES, Room: { member: { read: {} } } }) });
  expect((await next).value.errors[0].extensions.code).toBe('FORBIDDEN');
});

test('no event is lost when a commit cannot be dispatched', async () => {
  const store = await storeWith([...schemaWith({}), TICK], DOCUMENTS);
  const stream = await store.subscribe('subscription { roomChanges { id: documentId } }');
  await settle(store);
  const read = vi.spyOn(store.graph, 'read').mockRejectedValueOnce(new Error('lost'));
  await commit(store.graph, { put: [{ '@type': 'Room', name: 'C', open: true }] });
  expect(read.mock.settledResults[0].type).toBe('rejected');
  expect((await stream.next()).value.data.roomChanges.id).toBe('Room/C');
});

test('a backlog that is full gives more commits, and never fewer', async () => {
  const backlog = new Backlog(2);
  for (let commit = 2; commit <= 200; commit += 2) backlog.add(commit, commit);
  const taken = [];
  while (taken.at(-1) !== 200) taken.push(await backlog.take());
  const from = (first, count, step) => Array.from({ length: count }, (_, i) => first + i * step);
  expect(taken).toEqual([...from(4, 63, 2), ...from(130, 71, 1)]);
});
