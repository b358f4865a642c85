import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { data, storeWith } from '../../support/api.js';
import { commit, hasRealData, realData } from '../../support/stores.js';
import {
  AGGREGATES,
  aggregatesOf,
  bucketsOf,
  grouped,
  inWindow,
  PART_NAMES,
  partOf,
  secondsInside,
  shareOf,
  ZONES,
} from './naive-analytics.js';
import { expectSame } from './oracle.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const schemaWith = (temporal) => [
  { '@type': 'Class', '@id': 'Site', name: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Item',
    '@metadata': { temporal },
    from: optional('xsd:dateTime'),
    to: optional('xsd:dateTime'),
    paid: optional('xsd:dateTime'),
    value: optional('xsd:double'),
    label: optional('xsd:string'),
    site: optional('Site'),
  },
];
const SITES = ['a', 'b', 'c'];
const iso = (time) => (Number.isFinite(time) ? new Date(time).toISOString() : undefined);
const documentOf = ({ start, end, paid, value, label, site }) => ({
  '@type': 'Item',
  from: iso(start),
  to: iso(end),
  paid: iso(paid),
  value,
  label,
  site: site && `Site/${site}`,
});

/** Half of the rows come in a later commit, so that they are in two runs. */
async function storeOf(temporal, rows) {
  const sites = SITES.map((name) => ({ '@type': 'Site', '@id': `Site/${name}`, name }));
  const halves = [0, 1].map((half) => rows.filter((_, i) => i % 2 === half).map(documentOf));
  const store = await storeWith(schemaWith(temporal), [...sites, ...halves[0]]);
  await commit(store.graph, { put: halves[1] });
  return store;
}

const [HOUR, ORIGIN] = [3_600_000, Date.UTC(2013, 8, 1)];
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
/** Most fall on a half hour, and so on the edges of buckets. Some are around the night when New York's clocks go back. */
const time = fc
  .tuple(
    fc.oneof(fc.integer({ min: 0, max: 4400 }), fc.integer({ min: 2970, max: 3130 })),
    fc.constantFrom(0, 0, 0, 1, -1, 777_777),
  )
  .map(([halves, more]) => ORIGIN + (halves * HOUR) / 2 + more);
const ROWS = fc
  .sample(
    fc.noBias(
      fc.record({
        start: time,
        hours: fc.constantFrom(0, 0.5, 0.5, 1, 3, 24, 24, 100, 900),
        paid: maybe(time),
        value: maybe(fc.integer({ min: -600, max: 3000 }).map((tenths) => tenths / 10)),
        label: maybe(fc.integer({ min: 0, max: 60 }).map(String)),
        site: maybe(fc.constantFrom(...SITES)),
      }),
    ),
    { seed: 27, numRuns: 400 },
  )
  .map(({ start, hours, ...rest }, i) => ({
    ...rest,
    start: i === 7 ? -Infinity : start,
    end: i % 50 === 0 ? Infinity : start + hours * HOUR,
  }));

const CHARTS = [
  { every: 'P1D', start: '2013-10-01', end: '2013-11-08', length: 7, by: 'P1M' },
  { every: 'PT1H', start: '2013-11-02T21:00', end: '2013-11-04T04:00', length: 3, by: 'P1D' },
  { every: 'PT6H', start: '2013-10-29T00:00Z', end: '2013-11-02T00:00Z', length: 2, by: 'P1M' },
  { every: 'P1M', start: '2013-09-01', end: '2014-01-01', length: 1, by: 'P1M' },
];
const MATCHING = 'matching(where: {site: {name: {ne: "a"}}, value: {gt: 20}})';
const isMatching = ({ site, value }) => site !== undefined && site !== 'a' && value > 20;
const WITH_SECONDS = `${AGGREGATES} seconds ${MATCHING} { count seconds distinct { label } }`;

function withSeconds(rows, window) {
  const part = rows.filter(isMatching);
  return {
    ...aggregatesOf(rows),
    seconds: secondsInside(rows, window),
    matching: {
      count: part.length,
      seconds: secondsInside(part, window),
      distinct: aggregatesOf(part).distinct,
    },
  };
}

const bucketsField = ({ every, start, end }, more, selection) =>
  `buckets(every: "${every}", start: "${start}", end: "${end}"${more}) { ${selection} }`;
const windowFields = ({ length, by }, selection) =>
  `rolling(buckets: ${length}) { ${selection} } earlier(by: "${by}") { ${selection} } cumulative { ${selection} }`;
const inWindows = (bucket, answer) =>
  Object.fromEntries(['rolling', 'earlier', 'cumulative'].map((name) => [name, answer(bucket[name])]));

async function items(store, zone, selection, where = '{}') {
  return (await data(store, `{ items(timeZone: "${zone}", where: ${where}) { ${selection} } }`)).items;
}

async function expectCalendarParts(store, zone, rows, field, timeOf) {
  for (const part of PART_NAMES) {
    const name = `${field}_${part}`;
    const expected = grouped(rows, (row) => partOf(timeOf(row), part, zone));
    const { groups } = await items(store, zone, `groups(by: [${name}]) { key { ${name} } count }`);
    expect(groups).toEqual(expected.map(([key, { length }]) => ({ key: { [name]: key }, count: length })));
    const [key, { length }] = expected[0];
    expect(await items(store, zone, 'totalCount', `{${field}: {${part}: {eq: ${key}}}}`)).toEqual({
      totalCount: length,
    });
  }
}

describe.each(ZONES)('seeded intervals in %s', (zone) => {
  let store;
  beforeAll(async () => void (store = await storeOf({ start: 'from', end: 'to' }, ROWS)));

  test.each(CHARTS)('the windows of buckets of $every', async (chart) => {
    const buckets = bucketsOf({ ...chart, zone });
    const selection = `${WITH_SECONDS} ${windowFields(chart, WITH_SECONDS)} atEnd { ${AGGREGATES} } share { value }`;
    const chartOf = (rows, timed) =>
      buckets.map((bucket) => {
        const answer = (window) => withSeconds(inWindow(timed, window), window);
        return {
          ...answer(bucket.own),
          ...inWindows(bucket, answer),
          atEnd: aggregatesOf(inWindow(rows, bucket.atEnd)),
          share: { value: shareOf(rows, bucket.own) },
        };
      });
    const asPaid = (rows) => rows.map((row) => ({ ...row, start: row.paid, end: row.paid }));
    const both = `${bucketsField(chart, '', selection)} paid: ${bucketsField(chart, ', on: paid', selection)}`;
    const expected = (rows) => ({ buckets: chartOf(rows, rows), paid: chartOf(rows, asPaid(rows)) });
    expectSame(await items(store, zone, `${both} groups(by: [site_name]) { ${both} }`), {
      ...expected(ROWS),
      groups: grouped(ROWS, ({ site }) => site ?? null).map(([, rows]) => expected(rows)),
    });
  });

  test("the groups of a bucket, and the buckets of a calendar part's group", async () => {
    const [chart] = CHARTS;
    const windows = bucketsOf({ ...chart, zone }).map(({ own }) => own);
    const inner = bucketsField(chart, '', `groups(by: [site_name]) { ${WITH_SECONDS} }`);
    const { groups } = await items(store, zone, `groups(by: [paid_dayOfWeek]) { ${inner} }`);
    const bucketOf = (rows, window) => ({
      groups: grouped(inWindow(rows, window), ({ site }) => site ?? null).map(([, own]) =>
        withSeconds(own, window),
      ),
    });
    expectSame(
      groups,
      grouped(ROWS, ({ paid }) => partOf(paid, 'dayOfWeek', zone)).map(([, rows]) => ({
        buckets: windows.map((window) => bucketOf(rows, window)),
      })),
    );
  });

  test('calendar parts group and filter, whether or not the times are in order', async () => {
    await expectCalendarParts(store, zone, ROWS, 'paid', ({ paid }) => paid);
    await expectCalendarParts(store, zone, ROWS, 'from', ({ start }) =>
      start > -Infinity ? start : undefined,
    );
  });

  test('aggregates and groups under a relation', async () => {
    for (const window of [
      [ORIGIN + 1000 * HOUR + 250, ORIGIN + 1500 * HOUR + 125],
      [ORIGIN + 2000 * HOUR, Infinity],
    ]) {
      const input = `{start: "${iso(window[0])}", end: ${JSON.stringify(iso(window[1]) ?? null)}}`;
      const selection = `aggregate { ${WITH_SECONDS} } groups(by: [label]) { ${WITH_SECONDS} }`;
      const query = `{ span(input: ${input}, timeZone: "${zone}") { intersects { items { ${selection} } } } }`;
      const rows = inWindow(ROWS, window);
      expectSame((await data(store, query)).span.intersects.items, {
        aggregate: withSeconds(rows, window),
        groups: grouped(rows, ({ label }) => label ?? null).map(([, own]) => withSeconds(own, window)),
      });
    }
  });

  test.each([2, 8, 25])('gaps(below: %i)', async (below) => {
    const [from, to] = [ORIGIN - 10 * HOUR, ORIGIN + 2500 * HOUR];
    function gapsOf(rows) {
      const inside = rows.flatMap(({ start, end }) => [start, end]).filter((at) => at > from && at < to);
      const edges = [...new Set([from, ...inside, to])].sort((a, b) => a - b);
      const isGap = edges.map(
        (at) => at < to && rows.filter(({ start, end }) => start <= at && at < end).length < below,
      );
      return edges.filter((_, i) => isGap[i] !== (isGap[i - 1] ?? false));
    }
    const gaps = `gaps(within: {start: "${iso(from)}", end: "${iso(to)}"}, below: ${below}) { start end }`;
    const found = await items(store, zone, `${gaps} groups(by: [site_name]) { ${gaps} }`);
    const edgesIn = ({ gaps }) => gaps.flatMap(({ start, end }) => [start, end].map(Date.parse));
    expect([found, ...found.groups].map(edgesIn)).toEqual(
      [ROWS, ...grouped(ROWS, ({ site }) => site ?? null).map(([, rows]) => rows)].map(gapsOf),
    );
  });
});

describe.skipIf(!hasRealData)('a year of hourly weather', () => {
  let store, rows;
  beforeAll(async () => {
    rows = parse(readFileSync(realData('weather/weather.csv')), { columns: true })
      .filter(({ origin }) => origin === 'EWR')
      .map(({ time_hour: time, temp, wind_dir: label }) => ({
        start: Date.parse(time),
        end: Date.parse(time),
        value: temp === 'NA' ? undefined : Number(temp),
        label,
      }));
    store = await storeOf({ at: 'from' }, rows);
  });

  test.each(ZONES)('agrees with a naive computation in %s', async (zone) => {
    const chart = { every: 'P1W', start: '2013-01-07', end: '2013-12-30', length: 4, by: 'P1M' };
    const selection = `${windowFields(chart, AGGREGATES)} matching(where: {value: {lt: 32}}) { count } share { value }`;
    expectSame(
      (await items(store, zone, bucketsField(chart, '', selection))).buckets,
      bucketsOf({ ...chart, zone }).map((bucket) => ({
        ...inWindows(bucket, (window) => aggregatesOf(inWindow(rows, window))),
        matching: { count: inWindow(rows, bucket.own).filter(({ value }) => value < 32).length },
        share: { value: shareOf(rows, bucket.own) },
      })),
    );
    await expectCalendarParts(store, zone, rows, 'from', ({ start }) => start);
  });
});
