import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Tally } from '../../../src/engine/aggregate/tally.js';
import { bucketEdges } from '../../../src/time/buckets.js';
import { parseDuration } from '../../../src/time/duration.js';
import { formatInstant, parseInstant } from '../../../src/time/iso.js';
import { placeRelative } from '../../../src/time/relative.js';
import { earlierWindows } from '../../../src/time/windows.js';
import { Zone } from '../../../src/time/zone.js';
import { data, failure, storeWith } from '../../support/api.js';
import { histogramOf } from './naive-analytics.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Stay',
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    from: 'xsd:date',
    to: optional('xsd:date'),
    paid: optional('xsd:dateTime'),
    price: 'xsd:decimal',
    room: 'xsd:string',
  },
];
const stay = (from, to, price, paid) => ({ '@type': 'Stay', from, to, price, paid, room: 'a' });
const days = (selection, more = '') =>
  `buckets(every: "1d", start: "2025-03-01", end: "2025-03-05"${more}) { ${selection} }`;

let store;
beforeAll(async () => {
  store = await storeWith(SCHEMA, [
    stay('2025-03-01', '2025-03-04', '300', '2025-03-02T23:30:00.000000001Z'),
    stay('2025-03-03', '2025-03-05', '0.3'),
    stay('2025-03-04', undefined, '-0.05'),
  ]);
});
afterEach(() => vi.restoreAllMocks());

const stays = async (selection, args = 'where: {}') =>
  (await data(store, `{ stays(${args}) { ${selection} } }`)).stays;

test.each(['UTC', 'Pacific/Honolulu', 'Asia/Tokyo'])(
  'a date has the same parts and shares in %s',
  async (zone) => {
    const found = await stays(
      `groups(by: [from_dayOfWeek], orderBy: [{key: {from_dayOfWeek: DESC}}]) { key { from_dayOfWeek } }
     ${days('share { price } atEnd { count } cumulative { sum { price } }')}`,
      `timeZone: "${zone}"`,
    );
    expect(found.groups.map(({ key }) => key.from_dayOfWeek)).toEqual([6, 2, 1]);
    expect(found.buckets.map(({ share }) => share.price)).toEqual([100, 100, 100.15, 0.15]);
    expect(found.buckets.map(({ atEnd }) => atEnd.count)).toEqual([1, 1, 2, 2]);
    expect(found.buckets.map(({ cumulative }) => cumulative.sum.price)).toEqual([
      '300',
      '300',
      '300.3',
      '300.25',
    ]);
  },
);

test.each([
  ['{paid: {dayOfWeek: {eq: 7}}}', 'UTC', 1],
  ['{paid: {dayOfWeek: {eq: 7}}}', 'Asia/Tokyo', 0],
  ['{paid: {dayOfWeek: {eq: 1}, hourOfDay: {gte: 8, lt: 9}}}', 'Asia/Tokyo', 1],
  ['{paid: {month: {ne: 4}}}', 'UTC', 1],
  ['{paid: {month: {isNull: true}}}', 'UTC', 2],
  ['{paid: {month: {}}}', 'UTC', 3],
  ['{not: {paid: {month: {eq: 3}}}}', 'UTC', 2],
  ['{from: {dayOfWeek: {lte: 5}, lt: "2025-03-04"}}', 'Pacific/Honolulu', 1],
])('%s in %s matches %i', async (where, zone, totalCount) => {
  expect(await stays('totalCount', `where: ${where}, timeZone: "${zone}"`)).toEqual({ totalCount });
});

test('"having" obeys a calendar part', async () => {
  const having = (month) =>
    stays(`groups(by: [room], having: {min: {from: {month: {eq: ${month}}}}}) { count }`);
  expect([await having(3), await having(4)]).toEqual([{ groups: [{ count: 3 }] }, { groups: [] }]);
});

test('a bin starts at an exact multiple of a decimal width', async () => {
  const { aggregate } = await stays(
    `aggregate {
      matching(where: {price: {lt: 1}}) { histogram(of: price, width: 0.1) { from count } }
      histogram(of: duration, width: 86400) { from to count }
    }`,
  );
  expect(aggregate.matching.histogram.map(Object.values)).toEqual([
    [-0.1, 1],
    [0, 0],
    [0.1, 0],
    [0.2, 0],
    [0.3, 1],
  ]);
  expect(aggregate.histogram.map(Object.values)).toEqual([
    [172_800, 259_200, 1],
    [259_200, 345_600, 1],
  ]);
});

test('a number with more digits than a double is in its own bin', async () => {
  const prices = ['4.99999999999999999999', '5', '-0.00000000000000000001'];
  const wide = await storeWith(
    SCHEMA,
    prices.map((price) => stay('2025-03-01', undefined, price)),
  );
  const { stays } = await data(
    wide,
    '{ stays { aggregate { histogram(of: price, width: 5) { from count } } } }',
  );
  expect(stays.aggregate.histogram.map(Object.values)).toEqual([
    [-5, 1],
    [0, 1],
    [5, 1],
  ]);
});

test('long runs of rows in order give the same bins and parts as rows taken one at a time', async () => {
  const prices = Array.from({ length: 600 }, (_, i) => (((i * 37) % 200) - 50) / 100);
  const many = await storeWith(
    SCHEMA,
    prices.map((price, i) => stay(`2025-03-0${1 + (i % 4)}`, undefined, String(price))),
    { blockRows: 256 },
  );
  const bins = 'histogram(of: price, width: 0.1) { from to count }';
  const parts = 'key { from_dayOfWeek from_month } count sum { price }';
  const { stays } = await data(
    many,
    `{ stays(where: {price: {ne: 0.13}}) {
      aggregate { ${bins} }
      inRuns: groups(by: [from_dayOfWeek, from_month]) { ${parts} ${bins} }
      oneByOne: groups(by: [from_dayOfWeek, from_month, room]) { ${parts} ${bins} }
    } }`,
  );
  expect(stays.aggregate.histogram).toEqual(
    histogramOf(
      prices.filter((price) => price !== 0.13),
      0.1,
    ),
  );
  expect(stays.inRuns).toHaveLength(4);
  expect(stays.inRuns).toEqual(stays.oneByOne);
});

test('a rolling sum adds each document once, whatever its length', async () => {
  const added = [];
  for (const length of [2, 30, 3000]) {
    const add = vi.spyOn(Tally.prototype, 'add');
    await stays(days(`rolling(buckets: ${length}) { count sum { price } }`, ', on: from'));
    added.push(add.mock.calls.reduce((rows, [additions]) => rows + additions.rows.length, 0));
    add.mockRestore();
  }
  expect(added).toEqual([3, 3, 3]);
});

test.each([
  [days('rolling(buckets: 0) { count }'), 'BAD_USER_INPUT', 'from 1 up'],
  [days('rolling(buckets: 10001) { count }'), 'LIMIT_EXCEEDED', '10,000 at most'],
  [days('rolling(buckets: 2) { sum { price } }'), 'BAD_USER_INPUT', 'ambiguous'],
  [days('matching(where: {}) { sum { price } }'), 'BAD_USER_INPUT', '"share"'],
  [days('earlier(by: "-1d") { count }'), 'BAD_USER_INPUT', 'longer than zero'],
  [days('earlier(by: "P99999Y999999W") { count }'), 'BAD_USER_INPUT', 'outside the years'],
  [days('cumulative { matching(where: {price: {eq: null}}) { count } }'), 'BAD_USER_INPUT', 'isNull'],
  ['aggregate { histogram(of: price, width: 0) { count } }', 'BAD_USER_INPUT', 'above zero'],
  ['aggregate { histogram(of: room, width: 1) { count } }', 'BAD_USER_INPUT', 'not a number'],
  ['aggregate { histogram(of: when, width: 1) { count } }', 'BAD_USER_INPUT', 'not a number'],
  [
    'aggregate { matching(where: {from: {dayOfWeek: {in: [0, 6]}}}) { count } }',
    'BAD_USER_INPUT',
    '1 for Monday',
  ],
  ['groups(by: [room]) { seconds }', 'BAD_USER_INPUT', 'duration { sum }'],
  ['gaps(within: {start: "2025-03-01"}, below: 0) { start }', 'BAD_USER_INPUT', 'from 1 up'],
])('%s is refused before any row is added', async (selection, code, words) => {
  const add = vi.spyOn(Tally.prototype, 'reserve');
  expect(await failure(store, `{ stays { ${selection} } }`)).toMatchObject({
    code,
    message: expect.stringContaining(words),
  });
  expect(add).not.toHaveBeenCalled();
});

test.each([0.03, 1e-300])('a width of %d makes too many bins', async (width) => {
  const query = `{ stays { aggregate { histogram(of: price, width: ${width}) { count } } } }`;
  expect(await failure(store, query)).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('10,000 bins'),
  });
});

test('"seconds" says who shared a room with a document, and for how long', async () => {
  const { nodes } = await stays(
    'nodes { when { intersects { stays(same: [room]) { groups(by: [price]) { seconds } } } } }',
  );
  const inDays = ({ seconds }) => seconds && seconds / 86_400;
  expect(nodes.map(({ when }) => when.intersects.stays.groups.map(inDays))).toEqual([
    [1, 3],
    [1, 2, 1],
    [null, 1],
  ]);
});

test('a calendar part is no key of a join', async () => {
  const query = '{ stays { nodes { when { intersects { stays(same: [from_month]) { totalCount } } } } } }';
  expect((await failure(store, query)).message).toContain('"from_month" is a calendar part');
});

test('a filter on a calendar part cannot be counted in another zone', async () => {
  const query = `{ stays(where: {paid: {dayOfWeek: {eq: 7}}}) { ${days('count', ', on: paid, timeZone: "Asia/Tokyo"')} } }`;
  expect((await failure(store, query)).message).toContain(
    '"where.paid.dayOfWeek" is read in the time zone UTC',
  );
});

test('a filter in "matching" is narrowed by the view, as any other is', async () => {
  const tokyo = '{when: {intersects: {at: "2025-02-28T16:00:00Z"}}}';
  const count = async (zone) =>
    (await stays(`aggregate { matching(where: ${tokyo}) { count } }`, `timeZone: "${zone}"`)).aggregate
      .matching.count;
  expect([await count('UTC'), await count('Asia/Tokyo')]).toEqual([0, 1]);
});

describe('the calendar', () => {
  const zone = Zone.named('America/New_York');
  const wall = (at) => formatInstant(at).slice(5, 16);

  test.each([
    [
      '28 March is all of 28 February',
      'P1D',
      '2025-03-28',
      '2025-03-29',
      'P1M',
      '02-28T05:00',
      '03-01T05:00',
    ],
    ['30 April is one day of March', 'P1D', '2025-04-30', '2025-05-01', 'P1M', '03-30T04:00', '03-31T04:00'],
    ['a day of 23 hours is whole', 'P1D', '2025-03-16', '2025-03-17', 'P1W', '03-09T05:00', '03-10T04:00'],
    [
      'today so far ends at the same time',
      'P1D',
      '2025-03-16',
      '2025-03-16T10:00',
      'P1W',
      '03-09T05:00',
      '03-09T14:00',
    ],
    [
      'a month so far stops at the end of a shorter one',
      'P1M',
      '2025-03-01',
      '2025-03-31',
      'P1M',
      '02-01T05:00',
      '03-01T05:00',
    ],
    [
      'months from the 31st do not drift',
      'P1M',
      '2025-01-31',
      '2025-03-31',
      'P1M',
      '01-31T05:00',
      '02-28T05:00',
    ],
    ['hours elapse', 'P1D', '2025-03-10', '2025-03-11', 'PT24H', '03-09T04:00', '03-10T04:00'],
  ])('earlier: %s', (_name, step, start, end, by, ...expected) => {
    const every = parseDuration(step);
    const edges = bucketEdges(
      { start: parseInstant(start, zone), end: parseInstant(end, zone) },
      every,
      zone,
    );
    const last = earlierWindows({ edges, every, zone }, parseDuration(by)).at(-1);
    expect([last.start, last.end].map(wall)).toEqual(expected);
  });

  test.each([
    ['now/Q', '2025-01-01T05:00:00Z'],
    ['now/Q+1Q', '2025-04-01T04:00:00Z'],
    ['now-1Q/Q', '2024-10-01T04:00:00Z'],
  ])('%s', (text, expected) => {
    expect(formatInstant(placeRelative(text, parseInstant('2025-04-01T03:00:00Z'), zone))).toBe(expected);
  });
});
