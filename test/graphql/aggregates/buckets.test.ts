import { beforeAll, describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const DAYS = 'every: "P1D", start: "2025-01-01", end: "2025-01-04"';

let store;
beforeAll(async () => {
  const stay = (id, from, to, paid, price) => ({
    '@type': 'Stay',
    '@id': `Stay/${id}`,
    from,
    to,
    paid,
    price,
  });
  const time = optional('xsd:dateTime');
  store = await storeWith(
    [
      {
        '@type': 'Class',
        '@id': 'Stay',
        '@metadata': { temporal: { start: 'from', end: 'to' } },
        from: time,
        to: time,
        paid: time,
        price: 'xsd:int',
      },
    ],
    [
      stay('long', '2025-01-01', '2025-01-04', '2025-01-01T20:00', 100),
      stay('short', '2025-01-02', '2025-01-03', '2025-01-01T10:00', 10),
      stay('unplaced', undefined, undefined, '2025-01-01T15:00', 1),
    ],
  );
});

const buckets = async (args, selection) =>
  (await data(store, `{ stays { buckets(${DAYS}${args}) { ${selection} } } }`)).stays.buckets;

describe("a bucket's sum over intervals", () => {
  test.each([
    `buckets(${DAYS}) { sum { price } }`,
    `buckets(${DAYS}, on: null) { ... { total: sum { price } } }`,
    `buckets(${DAYS}) { duration { sum } }`,
    `groups(by: [price]) { buckets(${DAYS}) { sum { price } } }`,
    `buckets(${DAYS}) { groups(by: [price]) { sum { price } } }`,
    `buckets(${DAYS}) { groups(by: [price], having: {sum: {price: {gt: 1}}}) { count } }`,
    `buckets(${DAYS}) { groups(by: [price], orderBy: [{sum: {price: DESC}}]) { count } }`,
  ])('is refused with no "on": %s', async (selection) => {
    const { code, message } = await failure(store, `{ stays { ${selection} } }`);
    expect(code).toBe('BAD_USER_INPUT');
    expect(message).toMatch(/"on: from".*"on: when"/);
  });

  test('has both readings, and other aggregates need neither', async () => {
    const sums = async (on) => (await buckets(`, on: ${on}`, 'sum { price }')).map(({ sum }) => sum.price);
    expect(await sums('from')).toEqual(['100', '10', null]);
    expect(await sums('when')).toEqual(['100', '110', '100']);
    expect((await buckets('', 'avg { price }')).map(({ avg }) => avg.price)).toEqual([100, 55, 100]);
  });

  test('"when" is no key of a group', async () => {
    const { message } = await failure(store, '{ stays { groups(by: [when]) { count } } }');
    expect(message).toContain('use "buckets"');
  });
});

describe('earliest and latest', () => {
  const ENDS = 'earliest { id } latest { id }';
  const ends = (earliest, latest) => ({
    earliest: { id: `Stay/${earliest}` },
    latest: { id: `Stay/${latest}` },
  });

  test('follow "on", in a bucket and in its groups', async () => {
    const [first] = await buckets(', on: paid', `${ENDS} groups(by: []) { ${ENDS} }`);
    expect(first).toEqual({ ...ends('short', 'long'), groups: [ends('short', 'long')] });
  });

  test('pass over documents with no time', async () => {
    const { stays, none } = await data(
      store,
      `{ stays { aggregate { ${ENDS} } } none: stays(where: {price: {eq: 1}}) { groups(by: [price]) { ${ENDS} } } }`,
    );
    expect(stays.aggregate).toEqual(ends('long', 'short'));
    expect(none.groups).toEqual([{ earliest: null, latest: null }]);
  });
});

describe('of points at one instant, the last in the default order holds in timeWeightedAvg', () => {
  test.each([
    ['Sub/a', 'Sub/b', 99],
    ['Sub/z', 'Sub/b', 10],
  ])('%s and %s', async (base, sub, expected) => {
    const at = '2025-01-01T12:00:00Z';
    const points = await storeWith(
      [
        {
          '@type': 'Class',
          '@id': 'Base',
          '@base': 'Sub/',
          '@metadata': { temporal: { at: 'at' } },
          at: 'xsd:dateTime',
          seen: 'xsd:dateTime',
          value: 'xsd:int',
        },
        { '@type': 'Class', '@id': 'Sub', '@inherits': 'Base' },
      ],
      [
        { '@type': 'Base', '@id': base, at, seen: at, value: 10 },
        { '@type': 'Sub', '@id': sub, at, seen: at, value: 99 },
      ],
    );
    for (const args of [
      'start: "2025-01-01"',
      'start: "2025-01-02"',
      'start: "2025-01-01", on: seen',
      'start: "2025-01-02", on: seen',
    ]) {
      const { bases } = await data(
        points,
        `{ bases { buckets(every: "P1D", ${args}, end: "2025-01-03") { timeWeightedAvg { value } } } }`,
      );
      expect(bases.buckets.at(-1).timeWeightedAvg.value).toBe(expected);
    }
  });
});
