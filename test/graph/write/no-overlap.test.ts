import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CATALOGS, stamp } from '../../../src/graph/format/keys.js';
import { Meter } from '../../../src/graph/read/meter.js';
import { parseDocument } from '../../../src/model/parse-document.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { Store } from '../../../src/store.js';
import * as model from '../../graphql/valid-time/days.js';
import { data, failure, served, storeWith } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, graphWith, openGraph, tempFolder } from '../../support/stores.js';

const { date, named, optional } = model;

const clash = (lists, a, b) =>
  model.share(a, b) &&
  lists.some((list) => list.every((field) => a[field] !== null && a[field] === b[field]));
const anyClash = (lists, stays) => stays.some((a, i) => stays.slice(0, i).some((b) => clash(lists, a, b)));
const problemsOf = (written) =>
  written.then(
    () => [],
    (error) => (error.problems.length > 0 ? error.problems : Promise.reject(error)),
  );
const RULES = [[['room']], [['room'], ['guest']], [['room', 'guest']], [['guest', 'price']], [[]]];

test.each(RULES.map((lists) => [lists]))(
  'commits under %j agree with the day-by-day model',
  async (lists) => {
    const graph = await graphWith(model.schema({ noOverlap: lists }), model.rooms);
    const step = fc.record({
      put: fc.uniqueArray(fc.tuple(fc.nat(11), model.stay), { maxLength: 4, selector: ([n]) => n }),
      remove: fc.uniqueArray(fc.nat(11), { maxLength: 2 }),
      spills: fc.boolean(),
    });
    let stored = new Map();
    const outcomes = new Set();
    for (const { put, remove, spills } of fc.sample(step, 80)) {
      const stays = put.map(([n, stay]) => ({ ...stay, id: `Stay/${n}` }));
      const next = new Map([...stored, ...stays.map((stay) => [stay.id, stay])]);
      const gone = remove.map((n) => `Stay/${n}`).filter((id) => next.delete(id));
      const problems = await problemsOf(
        graph.write({ bulk: spills, spillAt: 1 }, async (transaction) => {
          for (const stay of stays)
            await transaction.put([parseDocument(transaction.schema, model.json(stay))], 'replace');
          await transaction.delete(gone);
        }),
      );
      expect(problems.length > 0).toBe(anyClash(lists, [...next.values()]));
      for (const { code, id, value } of problems)
        expect([code, clash(lists, next.get(id), next.get(value))]).toEqual(['OVERLAP', true]);
      // Leaving out those that are named cures every clash.
      expect(
        anyClash(
          lists,
          [...next.values()].filter(({ id }) => !problems.some((problem) => problem.id === id)),
        ),
      ).toBe(false);
      if (problems.length === 0) stored = next;
      outcomes.add(problems.length > 0);
    }
    expect(outcomes.size).toBe(2);
  },
);

test('a rule is checked against stored data when it is declared', async () => {
  const graph = await graphWith(model.schema(), model.rooms);
  let remove = [];
  await fc.assert(
    fc.asyncProperty(model.stays(6), fc.constantFrom(...RULES), async (stays, lists) => {
      await commit(graph, { schema: model.schema(), remove });
      await commit(graph, { put: stays.map(model.json) });
      remove = stays.map(({ id }) => id);
      const problems = await problemsOf(commit(graph, { schema: model.schema({ noOverlap: lists }) }));
      expect(problems.length > 0).toBe(anyClash(lists, stays));
    }),
    { numRuns: 50 },
  );
});

const hotel = (noOverlap: unknown = [['room']], fields = {}) => [
  {
    '@type': 'Class',
    '@id': 'Booking',
    '@metadata': { noOverlap },
    room: 'xsd:string',
    guest: optional('xsd:string'),
    startTime: 'xsd:dateTime',
    endTime: 'xsd:dateTime',
    ...fields,
  },
];
const booking = (start, end, more = {}) => ({
  '@type': 'Booking',
  room: 'a',
  startTime: date(start),
  endTime: date(end),
  ...more,
});
const BOOK =
  'mutation { createBooking(input: {room: "a", startTime: "2025-01-01", endTime: "2025-01-02"}) { id } }';

describe.each(DRIVERS)('on $name', ({ name, available, newLocation }) => {
  test.skipIf(!available)('of 50 concurrent bookings of one slot, exactly one succeeds', async () => {
    const location = await newLocation();
    const graphs = [await openGraph(location)];
    await commit(graphs[0], { schema: hotel() });
    if (name === 'PostgreSQL') graphs.push(await openGraph(location));
    const urls = await Promise.all(graphs.map((graph) => served(new Store(graph))));
    const codes = await Promise.all(
      Array.from({ length: 50 }, async (_, i) => {
        const response = await fetch(new URL('/graphql', urls[i % urls.length]), {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify({ query: BOOK }),
        });
        return (await response.json()).errors?.[0].extensions.code ?? 'booked';
      }),
    );
    expect(codes.sort()).toEqual([...Array(49).fill('OVERLAP'), 'booked']);
  });
});

test('only the end of a commit counts, so two bookings can change places, and the error names both', async () => {
  const store = await storeWith(hotel(), [
    booking(0, 2, { '@id': 'Booking/1' }),
    booking(1, 3, { '@id': 'Booking/2', room: 'b' }),
  ]);
  const move = (n, room) => `m${n}: updateBooking(id: "Booking/${n}", patch: {room: "${room}"}) { id }`;
  const { code, message } = await failure(store, `mutation { ${move(1, 'b')} }`);
  expect([code, message]).toEqual([
    'OVERLAP',
    expect.stringMatching(/^Booking\/1: .* overlaps Booking\/2.*room "b"/),
  ]);
  await data(store, `mutation { ${move(1, 'b')} ${move(2, 'a')} }`);
});

test('it holds for WOQL', async () => {
  const store = await storeWith(hotel(), [
    booking(0, 2, { '@id': 'Booking/1' }),
    booking(1, 3, { '@id': 'Booking/2', room: 'b' }),
  ]);
  const triple = (type, room) => ({
    '@type': type,
    subject: { '@type': 'NodeValue', node: 'Booking/2' },
    predicate: { '@type': 'NodeValue', node: 'room' },
    object: { '@type': 'Value', data: { '@type': 'xsd:string', '@value': room } },
  });
  const query = { '@type': 'And', and: [triple('DeleteTriple', 'b'), triple('AddTriple', 'a')] };
  await expect(store.woql(query)).rejects.toMatchObject({ code: 'OVERLAP' });
});

test('it holds when a point moves the intervals that link to it', async () => {
  const mark = (name, day) => ({ '@type': 'Mark', name, time: date(day) });
  const shift = (startPoint, endPoint) => ({ '@type': 'Shift', startPoint, endPoint });
  const graph = await graphWith(
    [
      named('Mark', { time: 'xsd:dateTime' }),
      {
        '@type': 'Class',
        '@id': 'Shift',
        '@metadata': { noOverlap: [[]] },
        startPoint: 'Mark',
        endPoint: 'Mark',
      },
    ],
    [shift('a', 'b'), shift('c', 'd'), mark('a', 0), mark('b', 2), mark('c', 4), mark('d', 6)],
  );
  await commit(graph, { put: [mark('b', 4)] });
  await expect(commit(graph, { put: [mark('b', 5)] })).rejects.toMatchObject({ code: 'OVERLAP' });
});

test('long values are compared whole', async () => {
  const [a, b] = ['a', 'b'].map((last) => ({ room: 'x'.repeat(300) + last }));
  const graph = await graphWith(hotel(), [booking(0, 9, a)]);
  await commit(graph, { put: [booking(1, 2, b)] });
  await expect(commit(graph, { put: [booking(3, 4, a)] })).rejects.toMatchObject({ code: 'OVERLAP' });
});

test.each([
  [[['room']], 6],
  [[['room', 'guest']], 10],
])('under %j, a write reads at most %i more keys, however long the history', async (lists, most) => {
  const history = Array.from({ length: 2000 }, (_, i) =>
    booking(2 * i, 2 * i + 1, i % 2 ? { guest: 'bob' } : { room: 'b', guest: 'ann' }),
  );
  const graphs = [await graphWith(hotel(lists), history), await graphWith(hotel([]), history)];
  for (const day of [-5, 2001, 5000]) {
    const [checked, plain] = [new Meter(), new Meter()];
    for (const [i, meter] of [checked, plain].entries())
      await graphs[i].write({ meter }, (transaction) =>
        transaction.put(
          [parseDocument(transaction.schema, booking(day, day + 1, { guest: 'ann' }))],
          'create',
        ),
      );
    expect(checked.keysRead - plain.keysRead).toBeLessThanOrEqual(most);
  }
});

test.each([
  [['room'], 'must be a list of lists'],
  [[['rom']], 'Did you mean "room"?'],
  [[['tags']], 'must hold a single value'],
])('the rule %j is refused', async (lists, message) => {
  const schema = hotel(lists, { tags: { '@type': 'Set', '@class': 'xsd:string' } });
  await expect(graphWith(schema, [])).rejects.toMatchObject({
    code: 'INVALID_SCHEMA',
    message: expect.stringContaining(message),
  });
});

test.each([[[['room']]]])(
  'a store whose metadata held %j before it had a meaning goes on working',
  async (rule) => {
    const folder = tempFolder();
    const graph = await openGraph(folder);
    await commit(graph, { schema: hotel([]), put: [booking(0, 2, { '@id': 'Booking/1' }), booking(1, 3)] });
    await graph.close();
    const storage = await openStorage(folder, { create: false });
    const key = CATALOGS + stamp(1);
    const [catalog] = await storage.getMany([key]);
    await storage.write([key, catalog.replace('"noOverlap":[]', `"noOverlap":${JSON.stringify(rule)}`)], {
      sync: true,
    });
    await storage.close();

    const reopened = await openGraph(folder);
    await commit(reopened, { put: [booking(5, 6), booking(0, 2, { '@id': 'Booking/1', guest: 'ann' })] });
    await commit(reopened, { schema: [...(await reopened.read()).schema.json, named('Other')] });
    expect((await data(new Store(reopened), '{ bookings { totalCount } }')).bookings.totalCount).toBe(3);
  },
);

describe('an import', () => {
  function file(name, text) {
    const path = join(tempFolder(), name);
    writeFileSync(path, text);
    return path;
  }
  const csv = (rows) =>
    file(
      'Booking.csv',
      [
        'room,guest,startTime,endTime',
        ...rows.map(([room, start, end], i) => `${room},g${i + 2},${date(start)},${date(end)}`),
      ].join('\n'),
    );
  const guests = async (store) =>
    (await data(store, '{ bookings { nodes { guest } } }')).bookings.nodes.map(({ guest }) => guest);
  // Line 3 clashes with 2, and 4 only with 3. Line 5 clashes with what is stored.
  const ROWS = [
    ['a', 4, 6],
    ['a', 3, 5],
    ['a', 2, 4],
    ['a', 9, 11],
  ];
  const stored = [booking(10, 12, { guest: 'old' })];

  test('names the clashing lines, or sets the later ones aside', async () => {
    const store = await storeWith(hotel(), stored);
    const error = await store.import(csv(ROWS)).catch((error) => error);
    expect(error.problems.map(({ code, line }) => [code, line])).toEqual([
      ['OVERLAP', 3],
      ['OVERLAP', 5],
    ]);
    expect(error.message).toMatch(/Booking\.csv:3, .*Booking\.csv:2\)/);
    const rejected = [];
    await store.import(csv(ROWS), { skipInvalid: true, onReject: ({ line }) => void rejected.push(line) });
    expect([rejected, await guests(store)]).toEqual([
      [3, 5],
      ['g4', 'g2', 'old'],
    ]);
  });

  test('keeps the first of equal records on one line', async () => {
    const store = await storeWith(hotel(), []);
    const path = file('bookings.json', JSON.stringify([booking(0, 1), booking(0, 1), booking(1, 2)]));
    expect(await store.import(path, { skipInvalid: true })).toMatchObject({ documents: 2, rejected: 1 });
  });

  test('names them too when it is too large to remember', async () => {
    const store = await storeWith(hotel(), stored);
    const filler = Array.from({ length: 25_000 }, (_, i) => [`r${i % 50}`, i, i + 1]);
    const error = await store
      .import(csv([...ROWS.slice(0, 1), ...filler, ...ROWS.slice(1)]))
      .catch((error) => error);
    expect(error.problems.map(({ line }) => line)).toEqual([25_003, 25_005]);
    expect(error.message).toContain('Booking.csv:2)');
  });
});
