import { beforeAll, describe, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';

// Eight points a day apart, and intervals named after the points at their ends. No class declares its place in time.
const PAIRS = [
  '12',
  '13',
  '14',
  '15',
  '16',
  '17',
  '18',
  '27',
  '28',
  '36',
  '38',
  '45',
  '48',
  '58',
  '68',
  '78',
];
const date = (n) => `2008-02-0${n}`;
const optional = (type) => ({ '@type': 'Optional', '@class': type });
const SCHEMA = [
  { '@type': '@context', '@metadata': { timeZone: 'America/Los_Angeles' } },
  { '@type': 'Class', '@id': 'Point', time: optional('xsd:dateTime') },
  {
    '@type': 'Class',
    '@id': 'Interval',
    startpoint: optional('Point'),
    endpoint: optional('Point'),
    starttime: optional('xsd:dateTime'),
    endtime: optional('xsd:dateTime'),
  },
];
const POINTS = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => ({ '@type': 'Point', '@id': `p${n}`, time: date(n) }));

const of = (name) => ({ of: name.length === 1 ? `p${name}` : `i${name}` });
const between = ([start, end]) => ({ start: date(start), end: date(end) });

const BETWEEN_INTERVALS = [
  ['before', '68', '12 13 14 15 45'],
  ['meets', '68', '16 36'],
  ['overlaps', '38', '14 15 16 17 27'],
  ['overlaps', '36', '14 15'],
  ['starts', '16', '12 13 14 15'],
  ['during', '27', '36 45'],
  ['during', '36', '45'],
  ['finishes', '38', '48 58 68 78'],
  ['equals', '36', '36'],
  ['equals', '38', '38'],
  ['after', '45', '68 78'],
  ['after', '36', '78'],
  ['metBy', '14', '45 48'],
  ['metBy', '36', '68'],
  ['overlappedBy', '36', '48 58'],
  ['startedBy', '14', '15 16 17 18'],
  ['startedBy', '16', '17 18'],
  ['contains', '36', '17 18 27 28'],
  ['finishedBy', '48', '18 28 38'],
  ['finishedBy', '38', '18 28'],
  ['before', '36', '12'],
  ['meets', '36', '13'],
];

describe.each([
  ['linked points', ([start, end]) => ({ startpoint: `p${start}`, endpoint: `p${end}` })],
  ['times', ([start, end]) => ({ starttime: date(start), endtime: date(end) })],
  [
    'times that win over points',
    ([start, end]) => ({ starttime: date(start), endtime: date(end), startpoint: 'p1', endpoint: 'p1' }),
  ],
])('intervals placed by %s', (_name, ends) => {
  let store;
  beforeAll(async () => {
    store = await storeWith(SCHEMA, [
      ...PAIRS.map((pair) => ({ '@type': 'Interval', '@id': `i${pair}`, ...ends(pair) })),
      ...POINTS,
    ]);
  });
  const names = ({ nodes }) => nodes.map(({ id }) => id.slice(1)).join(' ');
  const select = async (field, when) =>
    names(
      (
        await data(
          store,
          `query ($when: TimeSpanFilter) { found: ${field}(where: {when: $when}) { nodes { id } } }`,
          { when },
        )
      ).found,
    );

  test.each(BETWEEN_INTERVALS)('%s %s', async (relation, pair, expected) => {
    expect(await select('intervals', { [relation]: of(pair) })).toBe(expected);
    expect(await select('intervals', { [relation]: between(pair) })).toBe(expected);
  });

  test.each([
    ['points', { before: of('3') }, '1 2'],
    ['points', { after: of('3') }, '4 5 6 7 8'],
    ['points', { equals: of('3') }, '3'],
    ['points', { after: of('6') }, '7 8'],
    ['points', { before: { at: date(3) } }, '1 2'],
    ['points', { equals: { at: date(3) } }, '3'],
    ['points', { after: { at: date(3) } }, '4 5 6 7 8'],
    ['points', { before: of('36') }, '1 2'],
    ['points', { starts: of('36') }, '3'],
    ['points', { during: of('36') }, '4 5'],
    ['points', { finishes: of('36') }, '6'],
    ['points', { after: of('36') }, '7 8'],
    ['points', { intersects: of('36') }, '3 4 5'],
    ['points', { meets: of('36') }, ''],
    ['points', { after: of('2'), before: of('7') }, '3 4 5 6'],
    ['intervals', { startedBy: of('3') }, '36 38'],
    ['intervals', { finishedBy: of('6') }, '16 36'],
    ['intervals', { before: { at: date(3) } }, '12'],
    ['intervals', { startedBy: { at: date(3) } }, '36 38'],
    ['intervals', { contains: { at: date(3) } }, '14 15 16 17 18 27 28'],
    ['intervals', { finishedBy: { at: date(3) } }, '13'],
    ['intervals', { after: { at: date(3) } }, '45 48 58 68 78'],
    ['intervals', { end: { equals: { startOf: 'i68' } } }, '16 36'],
    ['intervals', { start: { equals: { at: date(4) } } }, '45 48'],
    ['intervals', { end: { equals: { at: date(4) } } }, '14'],
    ['intervals', { start: { before: { startOf: 'i36' } } }, '12 13 14 15 16 17 18 27 28'],
    ['intervals', { start: { before: { endOf: 'i36' } } }, '12 13 14 15 16 17 18 27 28 36 38 45 48 58'],
    ['intervals', { start: { after: of('3') } }, '45 48 58 68 78'],
    ['intervals', { start: { after: { at: date(4) } } }, '58 68 78'],
    ['intervals', { start: { after: { endOf: 'i12' }, before: { startOf: 'i68' } } }, '36 38 45 48 58'],
    ['intervals', { start: { during: between('27') } }, '36 38 45 48 58 68'],
    ['intervals', { end: { during: between('27') } }, '13 14 15 16 36 45'],
  ])('%s %j', async (field, when, expected) => {
    expect(await select(field, when)).toBe(expected);
  });

  test('a span reads left to right, and is placed in the zone of the store', async () => {
    const { interval, span } = await data(
      store,
      `{
        interval(id: "i36") { when { start end duration relationTo(other: {of: "i45"}) during { intervals { nodes { id } } } } }
        span(input: {at: "2008-02-03"}) { before { points { nodes { id } } } }
      }`,
    );
    expect(interval.when).toMatchObject({
      start: '2008-02-03T08:00:00Z',
      end: '2008-02-06T08:00:00Z',
      duration: 'P3D',
      relationTo: 'CONTAINS',
    });
    expect(names(interval.when.during.intervals)).toBe('17 18 27 28');
    expect(names(span.before.points)).toBe('4 5 6 7 8');
  });
});

describe('spans', () => {
  let store;
  beforeAll(async () => {
    const temporal = (name, placement, properties) => ({
      '@type': 'Class',
      '@id': name,
      '@metadata': { temporal: placement },
      ...properties,
    });
    store = await storeWith(
      [
        { '@type': '@context', '@metadata': { timeZone: 'America/New_York' } },
        ...SCHEMA.slice(1),
        temporal(
          'Stay',
          { start: 'from', end: 'to', endInclusive: true },
          { from: 'xsd:date', to: 'xsd:date' },
        ),
        temporal('Period', { interval: 'period' }, { period: 'xdd:dateTimeInterval' }),
      ],
      [
        { '@type': 'Point', '@id': 'never' },
        { '@type': 'Interval', '@id': 'unplaced', startpoint: 'never', endtime: '2025-01-01' },
        { '@type': 'Interval', '@id': 'open', starttime: '2025-01-01T00:00:00.000000001Z' },
        { '@type': 'Stay', '@id': 'stay', from: '2025-03-09', to: '2025-03-09' },
        { '@type': 'Period', '@id': 'month', period: '2025-01-31T00:00:00/P1M' },
      ],
    );
  });
  const when = async (id) =>
    (await data(store, `{ span(input: {of: "${id}"}) { start end duration } }`)).span;

  test('each way of placing a class gives its span', async () => {
    expect(await when('unplaced')).toBeNull();
    expect(await when('open')).toEqual({
      start: '2025-01-01T00:00:00.000000001Z',
      end: null,
      duration: null,
    });
    expect(await when('stay')).toEqual({
      start: '2025-03-09T05:00:00Z',
      end: '2025-03-10T04:00:00Z',
      duration: 'P1D',
    });
    expect(await when('month')).toEqual({
      start: '2025-01-31T05:00:00Z',
      end: '2025-02-28T05:00:00Z',
      duration: 'P28D',
    });
  });

  test.each([
    ['intervals(where: {when: {intersects: {start: null}}})', 1],
    ['intervals(where: {when: {intersects: {of: "unplaced"}}})', 0],
    ['intervals(where: {when: {finishes: {start: "2020-01-01"}}})', 1],
    ['intervals(where: {when: {after: {at: "2025-01-01T00:00:00Z"}}})', 1],
    ['intervals(where: {starttime: {eq: "2024-12-31"}})', 1],
    ['intervals(where: {starttime: {lte: "2024-12-31"}})', 1],
    ['intervals(where: {starttime: {lt: "2024-12-31"}})', 0],
    ['intervals(where: {starttime: {gt: "2024-12-31"}})', 0],
    ['intervals(where: {starttime: {ne: "2024-12-31"}})', 0],
    ['intervals(where: {starttime: {gte: null}})', 2],
    ['stays(where: {from: {gt: "2025-03-08", lt: "2025-03-10"}})', 1],
    ['stays(where: {from: {gt: "2025-03-09"}})', 0],
    ['stays(where: {when: {duration: {eq: "P1D"}}})', 1],
    ['periods(where: {when: {duration: {eq: "P1M"}}})', 1],
  ])('%s finds %i', async (field, totalCount) => {
    expect(await data(store, `{ found: ${field} { totalCount } }`)).toEqual({ found: { totalCount } });
  });

  test.each([
    [
      '{start: "2025-02-01", end: "2025-01-01"}',
      'BAD_USER_INPUT',
      /"where.when.during" starts after it ends: 2025-02-01 is after 2025-01-01/,
    ],
    ['{}', 'BAD_USER_INPUT', /Give "start" and\/or "end"/],
    ['{at: "2025-01-01", start: "2025-01-01"}', 'BAD_USER_INPUT', /exactly one of/],
    ['{of: "nobody"}', 'NOT_FOUND', /"where.when.during.of" is "nobody"/],
    ['{at: "2025-02-30"}', 'BAD_USER_INPUT', /"2025-02-30" is not a day in the calendar/],
  ])('%s is refused', async (span, code, message) => {
    expect(await failure(store, `{ stays(where: {when: {during: ${span}}}) { totalCount } }`)).toEqual({
      code,
      message: expect.stringMatching(message),
    });
  });
});
