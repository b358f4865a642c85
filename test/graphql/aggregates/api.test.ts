import { beforeAll, describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { forgetParts } from '../../support/keys.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const SCHEMA = [
  { '@type': '@context', '@metadata': { timeZone: 'Europe/Paris' } },
  { '@type': 'Enum', '@id': 'Rate', '@value': ['full', 'half-day'] },
  {
    '@type': 'Class',
    '@id': 'Room',
    name: 'xsd:string',
    opened: optional('xsd:date'),
    area: optional('xsd:double'),
  },
  { '@type': 'Class', '@id': 'Tag', words: { '@type': 'Set', '@class': 'xsd:int' } },
  {
    '@type': 'Class',
    '@id': 'Stay',
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    from: 'xsd:dateTime',
    to: optional('xsd:dateTime'),
    room: 'Room',
    rate: optional('Rate'),
    price: optional('xsd:decimal'),
    points: optional('xsd:integer'),
    booked: optional('xsd:dateTime'),
  },
  { '@type': 'Class', '@id': 'GroupStay', '@inherits': 'Stay', adults: 'xsd:int' },
];
const room = (name, opened, area) => ({ '@type': 'Room', '@id': `Room/${name}`, name, opened, area });
const stay = (name, from, to, rest) => ({ '@type': 'Stay', room: `Room/${name}`, from, to, ...rest });
const DOCUMENTS = [
  room('a', '2025-01-01', 1e308),
  room('b', '2025-02-01', 1e308),
  room('c'),
  stay('a', '2025-01-01T12:00', '2025-01-03', {
    rate: 'full',
    price: '0.1',
    points: '9007199254740993',
    booked: '2024-12-01T00:00:00.000000001Z',
  }),
  stay('a', '2025-01-02T06:00', '2025-01-02T06:00', { rate: 'half-day', price: '0.2', points: 2 }),
  stay('b', '2025-01-03', undefined, {
    '@type': 'GroupStay',
    adults: 4,
    rate: 'full',
    booked: '2024-12-31T23:30:00Z',
  }),
];

let store;
beforeAll(async () => {
  store = await storeWith(SCHEMA, DOCUMENTS);
});

const buckets = async (args, selection = 'start', field = 'stays') =>
  (await data(store, `{ ${field} { buckets(${args}) { ${selection} } } }`))[field].buckets;
const starts = async (args) => (await buckets(args)).map(({ start }) => start);

describe('aggregate', () => {
  test('is exact, covers subclasses, and ignores the page', async () => {
    const { stays } = await data(
      store,
      '{ stays(first: 1) { aggregate { count sum { price points } avg { price } min { booked } max { to } } } }',
    );
    expect(stays.aggregate).toEqual({
      count: 3,
      sum: { price: '0.3', points: '9007199254740995' },
      avg: { price: 0.15 },
      min: { booked: '2024-12-01T00:00:00.000000001Z' },
      max: { to: '2025-01-02T23:00:00Z' },
    });
  });

  test('works on nested connections, and has nulls where there are no values', async () => {
    const { rooms } = await data(
      store,
      '{ rooms { nodes { staysByRoom { aggregate { count sum { price } } } } } }',
    );
    expect(rooms.nodes.map(({ staysByRoom }) => staysByRoom.aggregate)).toEqual([
      { count: 2, sum: { price: '0.3' } },
      { count: 1, sum: { price: null } },
      { count: 0, sum: { price: null } },
    ]);
  });

  test('follows aliases, fragments and directives, also once the query is compiled', async () => {
    const query = `{ stays { aggregate { a: max { ...F } b: max { c: from } } aggregate { min { price } } } } fragment F on StayExtremes { price }`;
    for (let run = 0; run < 4; run++) {
      expect((await data(store, query)).stays.aggregate).toEqual({
        a: { price: '0.2' },
        b: { c: '2025-01-02T23:00:00Z' },
        min: { price: '0.1' },
      });
    }
    const optionally = 'query ($on: Boolean!) { rooms { aggregate { max @include(if: $on) { opened } } } }';
    expect((await data(store, optionally, { on: true })).rooms.aggregate).toEqual({
      max: { opened: '2025-02-01' },
    });
  });

  test('averages floats whose sum overflows, and says why it cannot give that sum', async () => {
    expect((await data(store, '{ rooms { aggregate { avg { area } } } }')).rooms.aggregate.avg.area).toBe(
      1e308,
    );
    expect(await failure(store, '{ rooms { aggregate { sum { area } } } }')).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('"area" is too large for a Float'),
    });
  });

  test('has only a count for a class with nothing to measure', async () => {
    expect((await data(store, '{ tags { aggregate { count } } }')).tags.aggregate).toEqual({ count: 0 });
  });
});

test('groups come in order of key, with links, enums and absent values', async () => {
  const { stays, rooms } = await data(
    store,
    '{ stays { groups(by: [rate, room]) { key { rate room { name } price } count } } rooms { groups(by: [opened]) { key { opened } } } }',
  );
  expect(stays.groups).toEqual([
    { key: { rate: 'full', room: { name: 'a' }, price: null }, count: 1 },
    { key: { rate: 'full', room: { name: 'b' }, price: null }, count: 1 },
    { key: { rate: 'half_day', room: { name: 'a' }, price: null }, count: 1 },
  ]);
  expect(rooms.groups.map(({ key }) => key.opened)).toEqual(['2025-01-01', '2025-02-01', null]);
});

describe('buckets', () => {
  const DAYS = 'every: "P1D", start: "2024-12-31", end: "2025-01-03T06:00"';

  test("are in the store's zone, include empty ones, and end where they are told to", async () => {
    expect(await buckets(DAYS, 'end count seconds peak avg { price }')).toEqual([
      { end: '2024-12-31T23:00:00Z', count: 0, seconds: 0, peak: 0, avg: { price: null } },
      { end: '2025-01-01T23:00:00Z', count: 1, seconds: 12 * 3600, peak: 1, avg: { price: 0.1 } },
      { end: '2025-01-02T23:00:00Z', count: 2, seconds: 24 * 3600, peak: 2, avg: { price: 0.15 } },
      { end: '2025-01-03T05:00:00Z', count: 1, seconds: 6 * 3600, peak: 1, avg: { price: null } },
    ]);
  });

  test('can be grouped in several ways at once', async () => {
    const found = await buckets(
      `${DAYS}, on: when`,
      'a: groups(by: [room]) { count } b: groups(by: [rate]) { sum { price } }',
    );
    expect(found[0]).toEqual({ a: [], b: [] });
    expect(found[2]).toEqual({
      a: [{ count: 2 }],
      b: [{ sum: { price: '0.1' } }, { sum: { price: '0.2' } }],
    });
  });

  test('take any date or dateTime field as "on"', async () => {
    const counts = async (args, field) =>
      (await buckets(args, 'count groups(by: []) { count }', field)).map(({ count, groups }) => [
        count,
        groups[0]?.count ?? 0,
      ]);
    const twice = (...expected) => expected.map((count) => [count, count]);
    expect(await counts(`${DAYS}, on: from`)).toEqual(twice(0, 1, 1, 1));
    expect(await counts(`${DAYS}, on: booked`)).toEqual(twice(0, 1, 0, 0));
    expect(await counts(`${DAYS}, on: to`)).toEqual(twice(0, 0, 1, 1));
    expect(await counts('every: "P1M", start: "2025-01-01", end: "2025-04-01", on: opened', 'rooms')).toEqual(
      twice(1, 1, 0),
    );
  });

  test('of months from 31 January do not drift', async () => {
    expect(await starts('every: "P1M", start: "2024-01-31", end: "2024-06-01", timeZone: "UTC"')).toEqual(
      ['01-31', '02-29', '03-31', '04-30', '05-31'].map((day) => `2024-${day}T00:00:00Z`),
    );
  });

  test('start a day that has no midnight at its first instant', async () => {
    const zone = 'every: "P1D", end: "2013-10-22", timeZone: "America/Sao_Paulo"';
    const days = ['2013-10-19T03:00:00Z', '2013-10-20T03:00:00Z', '2013-10-21T02:00:00Z'];
    expect(await starts(`${zone}, start: "2013-10-19"`)).toEqual(days);
    expect(await starts(`${zone}, start: "2013-10-20"`)).toEqual(days.slice(1));
  });

  test('may be a nanosecond long, longer than the window, or none', async () => {
    const nanos =
      'every: "PT0.000000001S", start: "2025-01-02T05:59:59.999999999", end: "2025-01-02T06:00:00.000000002"';
    expect(await buckets(nanos, 'count peak seconds')).toEqual(
      [1, 2, 1].map((count) => ({ count, peak: count, seconds: 1e-9 })),
    );
    expect(await buckets('every: "P99999Y", start: "2025-01-01", end: "2026-01-01"', 'count')).toEqual([
      { count: 3 },
    ]);
    expect(await buckets('every: "P1D", start: "2025-01-01", end: "2025-01-01"', 'count')).toEqual([]);
    expect(
      await buckets('every: "PT1S", start: "2025-01-01", end: "2025-01-01T02:46:40"', 'count'),
    ).toHaveLength(10_000);
  });

  const YEAR = 'start: "2025-01-01", end: "2026-01-01"';
  test.each([
    [
      'stays',
      `every: "P1D", ${YEAR}, timeZone: "Mars/Olympus"`,
      'BAD_USER_INPUT',
      'Unknown time zone "Mars/Olympus"',
    ],
    ['stays', `every: "P1D", ${YEAR}, timeZone: ""`, 'BAD_USER_INPUT', 'Unknown time zone ""'],
    ['stays', `every: "PT0S", ${YEAR}`, 'BAD_USER_INPUT', '"every" must be longer than zero'],
    ['stays', `every: "-P1D", ${YEAR}`, 'BAD_USER_INPUT', '"every" must be longer than zero'],
    ['stays', `every: "PT1M", ${YEAR}`, 'LIMIT_EXCEEDED', 'more than 10,000 buckets'],
    ['stays', 'every: "P1D", start: "2026-01-01", end: "2025-01-01"', 'BAD_USER_INPUT', 'is after their end'],
    ['stays', `every: "P1D", ${YEAR}, on: price`, 'BAD_USER_INPUT', '"price" does not hold a date'],
    ['rooms', `every: "P1D", ${YEAR}`, 'BAD_USER_INPUT', 'Room has no place in time'],
  ])('of %s refuse (%s) before any read', async (field, args, code, message) => {
    forgetParts();
    const response = await store.query(`{ ${field} { buckets(${args}) { count } } }`, {
      extensions: { explain: true },
    });
    expect(response.errors).toMatchObject([
      { message: expect.stringContaining(message), extensions: { code } },
    ]);
    expect(response.extensions.explain.keysRead).toBe(0);
  });

  test('refuse to make more than 100,000 groups', async () => {
    const crowded = await storeWith(SCHEMA, [
      room('a'),
      ...Array.from({ length: 12 }, (_, points) => stay('a', '2020-01-01', undefined, { points })),
    ]);
    expect(
      await failure(
        crowded,
        `{ stays { buckets(every: "PT1H", ${YEAR}) { groups(by: [points]) { count } } } }`,
      ),
    ).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('more than 100,000 groups'),
    });
  });
});
