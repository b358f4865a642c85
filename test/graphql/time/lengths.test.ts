import { expect, test } from 'vitest';
import { data, storeWith } from '../../support/api.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
// In New York, 9 March 2025 has 23 hours and 2 November has 25.
const STAYS = [
  ['2025-03-09', '2025-03-10'],
  ['2025-06-01', '2025-06-02'],
  ['2025-11-02', '2025-11-03'],
  ['2025-03-01', '2025-04-01'],
];
const day = (at) => ({ '@type': 'Day', '@id': `Day/${at}`, at });

/** Each way to place a class by dates: its definition, and a document's values. */
const PLACINGS = {
  'two dates': [
    { start: 'from', end: 'to' },
    { from: 'xsd:date', to: 'xsd:date' },
    (from, to) => ({ from, to }),
  ],
  'an interval': [
    { interval: 'span' },
    { span: 'xdd:dateTimeInterval' },
    (from, to) => ({ span: `${from}/${to}` }),
  ],
  'links to points': [
    { start: 'from', end: 'to' },
    { from: 'Day', to: 'Day' },
    (from, to) => ({ from: `Day/${from}`, to: `Day/${to}` }),
  ],
  'a date in place of a dateTime': [
    { start: 'from', end: ['left', 'to'] },
    { from: 'xsd:date', left: optional('xsd:dateTime'), to: optional('xsd:date') },
    (from, to) => ({ from, to }),
  ],
};

function stays([temporal, properties, valuesOf], spans) {
  const schema = [
    { '@type': '@context', '@metadata': { timeZone: 'America/New_York' } },
    { '@type': 'Class', '@id': 'Day', '@metadata': { temporal: { at: 'at' } }, at: 'xsd:date' },
    { '@type': 'Class', '@id': 'Stay', '@metadata': { temporal }, ...properties },
  ];
  const documents = spans.map((span, i) => ({ '@type': 'Stay', '@id': `Stay/${i}`, ...valuesOf(...span) }));
  return storeWith(schema, [...STAYS.flat().map(day), ...documents]);
}

test.each(Object.entries(PLACINGS))(
  'a span from %s lasts whole days when the clocks change',
  async (_, placing) => {
    const store = await stays(placing, STAYS);
    for (const zone of ['America/New_York', 'Europe/Paris']) {
      const counted = (duration) =>
        `stays(where: {when: {duration: ${duration}}}, timeZone: "${zone}") { totalCount }`;
      const query = `{
      stays(orderBy: [{duration: ASC}], timeZone: "${zone}") {
        nodes { documentId when { duration } }
        groups(by: [duration]) { key { duration } count }
        aggregate { duration { sum } }
      }
      given: span(input: {start: "2025-03-09", end: "2025-03-10"}) { duration }
      night: ${counted('{eq: "P1D"}')} longer: ${counted('{gt: "P1D"}')} month: ${counted('{eq: "P1M"}')}
    }`;
      const found = await data(store, query);
      expect(found).toMatchObject({
        stays: {
          nodes: ['P1D', 'P1D', 'P1D', 'P31D'].map((duration, i) => ({
            documentId: `Stay/${i}`,
            when: { duration },
          })),
          groups: [
            { key: { duration: 'P1D' }, count: 3 },
            { key: { duration: 'P31D' }, count: 1 },
          ],
        },
        given: { duration: 'P1D' },
        night: { totalCount: 3 },
        longer: { totalCount: 1 },
        month: { totalCount: 1 },
      });
      expect(Number(found.stays.aggregate.duration.sum)).toBe(34 * 86_400);
    }
  },
);

test('a span with a time of day at either end lasts for the time that elapses', async () => {
  const [interval, mixed] = [PLACINGS['an interval'], PLACINGS['a date in place of a dateTime']];
  const stores = [
    await stays(interval, [['2025-03-09T00:00:00-05:00', '2025-03-10T00:00:00-04:00']]),
    await stays(
      [mixed[0], mixed[1], (from, left) => ({ from, left })],
      [['2025-03-09', '2025-03-10T00:00:00-04:00']],
    ),
  ];
  const query =
    '{ stays(where: {when: {duration: {lt: "P1D"}}}) { nodes { when { duration } } aggregate { duration { avg } } } }';
  for (const store of stores)
    expect((await data(store, query)).stays).toEqual({
      nodes: [{ when: { duration: 'PT23H' } }],
      aggregate: { duration: { avg: 23 * 3600 } },
    });
});

test('lengths a nanosecond apart are told from each other, in short spans and in long ones', async () => {
  const placing = [
    { start: 'from', end: 'to' },
    { from: 'xsd:dateTime', to: optional('xsd:dateTime') },
    (from, to) => ({ from, to }),
  ];
  for (const [day, days] of [
    ['2000-01-01', 0],
    ['2100-01-01', 36_525],
  ]) {
    const ends = ['499999999', '5', '5', '500000001'].map((digits) => `${day}T00:00:00.${digits}Z`);
    const store = await stays(
      placing,
      [...ends, null].map((end) => ['2000-01-01T00:00:00Z', end]),
    );
    const counts = [];
    for (const operator of ['lt', 'eq', 'gt']) {
      const query = `{ stays(where: {when: {duration: {${operator}: "P${days}DT0.5S"}}}) { totalCount } }`;
      counts.push((await data(store, query)).stays.totalCount);
    }
    expect(counts).toEqual([1, 2, 2]);
  }
});

test('the gap between two dates is whole days when the clocks change', async () => {
  const store = await stays(PLACINGS['two dates'], [
    ['2025-02-10', '2025-03-01'],
    ['2025-03-31', '2025-10-20'],
    ['2025-11-19', '2025-11-20'],
  ]);
  const after = (maxGap) =>
    `stays(where: {when: {some: {stays: {is: succeeds, maxGap: "${maxGap}"}}}}) { totalCount }`;
  const before = (maxGap) => `succeeds { stays(maxGap: "${maxGap}") { totalCount } }`;
  const found = await data(
    store,
    `{ exactly: ${after('30d')} shorter: ${after('P29DT23H')}
      span(input: {start: "2025-11-19", end: "2025-11-20"}) { ${before('30d')} }
      stays {
        nodes { when { ${before('30d')} } }
        gaps(within: {start: "2025-01-12", end: "2025-11-20"}, atLeast: "P30D") { duration }
        coverage { duration }
      } }`,
  );
  expect([found.exactly.totalCount, found.shorter.totalCount]).toEqual([2, 0]);
  expect(found.span.succeeds.stays.totalCount).toBe(1);
  expect(found.stays.nodes.map(({ when }) => when.succeeds.stays.totalCount)).toEqual([0, 1, 1]);
  expect(found.stays.gaps).toEqual([{ duration: 'P30D' }, { duration: 'P30D' }]);
  expect(found.stays.coverage.map(({ duration }) => duration)).toEqual(['P19D', 'P203D', 'P1D']);
});

test("changes across a new zone read valid in each commit's own zone", async () => {
  const bill = { '@type': 'Class', '@id': 'Bill', '@metadata': { temporal: { at: 'on' } }, on: 'xsd:date' };
  const store = await storeWith([bill], [{ '@type': 'Bill', on: '2025-03-01' }]);
  await store.import([], {
    schema: [{ '@type': '@context', '@metadata': { timeZone: 'America/Chicago' } }, bill],
  });
  const kinds = async (start, end) =>
    (
      await data(
        store,
        `{ billChanges(from: {commit: 1}, valid: {start: "${start}", end: "${end}"}) { nodes { kind } } }`,
      )
    ).billChanges.nodes;
  expect(await kinds('2025-03-01', '2025-04-01')).toEqual([{ kind: 'UPDATED' }]);
  expect(await kinds('2025-02-01', '2025-03-01')).toEqual([]);
});
