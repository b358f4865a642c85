import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { countKept, mostKept } from '../../../src/engine/aggregate/samples.js';
import { View } from '../../../src/engine/view.js';
import { data, failure, served, storeWith } from '../../support/api.js';

const SCHEMA = [
  { '@type': '@context', '@metadata': { timeZone: 'Asia/Tokyo' } },
  { '@type': 'Class', '@id': 'Host', rack: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Ping',
    '@metadata': { temporal: { at: 'at' } },
    at: 'xsd:dateTime',
    ms: 'xsd:int',
    host: 'Host',
  },
];
const HOUR = 3_600_000;
const NOW = Date.now();

let store;
beforeAll(async () => {
  const ping = (ms) => ({
    '@type': 'Ping',
    at: new Date(NOW - (ms + 0.5) * HOUR).toISOString(),
    ms,
    host: 'Host/a',
  });
  store = await storeWith(SCHEMA, [
    { '@type': 'Host', '@id': 'Host/a', rack: 'r1' },
    ...Array.from({ length: 120 }, (_, n) => ping(n)),
  ]);
});
afterEach(() => vi.restoreAllMocks());

test('relative times serve in spans, comparisons and buckets, and move between requests', async () => {
  const query = `{
    span: pings(where: {when: {intersects: {start: "now-24h", end: "now"}}}) { totalCount }
    compared: pings(where: {at: {gte: "now-2d", lt: "now-1h"}}) { totalCount }
    pings { buckets(every: "1h", start: "now-2h", end: "now") { count } }
    a: span(input: {at: "now"}) { start }
    b: span(input: {at: "now"}) { start }
  }`;
  let previous = 0;
  for (let run = 0; run < 4; run++) {
    const { a, b, ...rest } = await data(store, query);
    expect(rest).toEqual({
      span: { totalCount: 24 },
      compared: { totalCount: 47 },
      pings: { buckets: [{ count: 1 }, { count: 1 }] },
    });
    expect(a).toEqual(b);
    expect(Date.parse(a.start)).toBeGreaterThan(previous);
    previous = Date.parse(a.start);
    await new Promise((resolve) => setTimeout(resolve, 3));
  }
});

test("a time is rounded in the field's zone, or else the store's", async () => {
  const start = async (zone) =>
    (
      await data(
        store,
        `{ pings { buckets(every: "1d", start: "now/d", end: "now+1s", ${zone}) { start } } }`,
      )
    ).pings.buckets[0].start;
  expect(await start('')).toMatch(/T15:00:00Z$/);
  expect(await start('timeZone: "+05:30"')).toMatch(/T18:30:00Z$/);
});

test("Grafana's milliseconds and intervals serve as literals and as variables, over HTTP", async () => {
  const url = new URL('/graphql', await served(store));
  const [from, to] = [NOW - 6 * HOUR, NOW];
  const series = (every, start, end) =>
    `{ pings { buckets(every: ${every}, start: ${start}, end: ${end}) { count } } }`;
  const query = `query ($every: Duration!, $from: DateTime!, $to: DateTime!) ${series('$every', '$from', '$to')}`;
  for (const body of [
    { query: series('"2h"', from, to), variables: null },
    { query: series(2 * HOUR, `"${from}"`, `"${to}"`) },
    { query, variables: { every: '2h', from, to } },
    { query, variables: { every: 2 * HOUR, from: String(from), to: String(to) } },
  ]) {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    expect((await response.json()).data).toEqual({
      pings: { buckets: [{ count: 2 }, { count: 2 }, { count: 2 }] },
    });
  }
});

const DAY = 'every: "1h", start: "now-1d", end: "now"';
test.each([
  ['aggregate { percentile(p: 95) { ms } }', '"p" is 95'],
  ['aggregate { duration { percentile(p: -0.1) } }', '"p" is -0.1'],
  [`groups(by: [host]) { buckets(${DAY}) { groups(by: [ms]) { percentile(p: 2) { ms } } } }`, '"p" is 2'],
  ['groups(by: [host], first: -1) { count }', '"first" is -1'],
  ['groups(by: [host], orderBy: [{key: {ms: ASC}}]) { count }', 'not in "by"'],
  ['groups(by: [host], orderBy: [{count: ASC, sum: {ms: ASC}}]) { count }', 'takes one field'],
  ['groups(by: [host], orderBy: [{sum: {}}]) { count }', 'takes one field'],
  ['groups(by: [host], having: {count: {eq: null}}) { count }', '"having.count.eq" is null'],
  [`groups(by: [host]) { buckets(${DAY}, timeZone: "Nowhere") { count } }`, 'Unknown time zone'],
  [`buckets(${DAY}, on: host_rack) { count }`, '"host_rack" is not stored in Ping'],
  ['buckets(every: "0s", start: "now-1d", end: "now") { count }', 'longer than zero'],
  ['buckets(every: "1h", start: "now", end: "now-1d") { count }', 'is after their end'],
  ['buckets(every: "1h", start: "now-1day", end: "now") { count }', 'not a relative time'],
  ['buckets(every: "1h", start: 1735689600, end: "now") { count }', 'If it is seconds'],
  ['buckets(every: "1 hour", start: "now-1d", end: "now") { count }', '1 hour'],
])('%s is refused before any read', async (selection, message) => {
  const { errors, extensions } = await store.query(`{ pings { ${selection} } }`, {
    extensions: { explain: true },
  });
  expect(errors).toMatchObject([
    { message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } },
  ]);
  expect(extensions?.explain?.keysRead ?? 0).toBe(0);
});

test('the groups of one field may have 1,000,000 buckets together', async () => {
  const buckets = 'buckets(every: "1s", start: "now-9000s", end: "now") { count }';
  expect(await failure(store, `{ pings { groups(by: [ms]) { ${buckets} } } }`)).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('120 groups of 9000 buckets'),
  });
});

test.each([
  'aggregate { percentile(p: 0.5) { ms } }',
  'aggregate { distinct { ms } }',
  'groups(by: [ms]) { histogram(of: ms, width: 1) { count } }',
  'buckets(every: "1d", start: "now-6d", end: "now") { cumulative { distinct { ms } } }',
  'gaps(within: {start: "now-6d"}, below: 2) { start }',
  'buckets(every: "1d", start: "now-6d", end: "now") { timeWeightedAvg { ms } }',
])('%s counts against the values that a request may keep', async (selection) => {
  const { select } = View.prototype;
  vi.spyOn(View.prototype, 'select').mockImplementationOnce(function (...args) {
    countKept(this.meter, mostKept() - 100);
    return select.apply(this, args);
  });
  const query = `{ pings { ${selection} } }`;
  expect(await failure(store, query)).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining(`${mostKept().toLocaleString('en-US')} values`),
  });
  await data(store, query);
});
