import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Store } from '../../../src/store.js';
import { storeWith } from '../../support/api.js';
import { forgetParts } from '../../support/keys.js';
import { ALL_RELATIONS, naiveHolds } from '../../support/naive-time.js';
import { commit, openGraph, SMALL, tempFolder } from '../../support/stores.js';

const SCHEMA = [
  { '@type': 'Class', '@id': 'Site', name: 'xsd:string' },
  { '@type': 'Class', '@id': 'Sensor', site: 'Site' },
  {
    '@type': 'Class',
    '@id': 'Event',
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    start: 'xsd:dateTime',
    end: { '@type': 'Optional', '@class': 'xsd:dateTime' },
    value: 'xsd:int',
    sensor: 'Sensor',
  },
];
/** An event's start, end, id, value and sensor. One that is alone in its block costs a key for each. */
const COLUMNS = 5;
const DAY = 86_400;
const iso = (seconds) => (Number.isFinite(seconds) ? new Date(seconds * 1000).toISOString() : null);

const SENSORS = Array.from({ length: 50 }, (_, i) => [
  { '@type': 'Site', '@id': `Site/${i}`, name: `site ${i}` },
  { '@type': 'Sensor', '@id': `Sensor/${i}`, site: `Site/${i}` },
]).flat();

const events = (spans) =>
  spans.map(([start, end], i) => ({
    '@type': 'Event',
    '@id': `Event/${i}`,
    start: iso(start),
    end: iso(end),
    value: i,
    sensor: `Sensor/${i % 50}`,
  }));

function randomSpans(count, seed) {
  const unit = fc.noBias(fc.integer({ min: 0, max: 1e9 })).map((n) => n / 1e9);
  return fc.sample(fc.tuple(unit, unit, unit), { seed, numRuns: count }).map(([at, length, kind]) => {
    const start = Math.floor(at * 365 * DAY);
    return [
      start,
      kind < 0.001 ? Infinity : kind < 0.02 ? start : start + Math.round(10 * 260_000 ** (length ** 3)),
    ];
  });
}

async function explain(store, query, variables) {
  forgetParts();
  const { data, errors, extensions } = await store.query(query, { variables, extensions: { explain: true } });
  expect(errors).toBeUndefined();
  return { ...data, ...extensions.explain };
}

/** Checks a page of every relation, from both ends, against the bound. */
async function checkBound(store, spans, operand, size = 50) {
  const crossing = spans.filter(([start, end]) => operand.some((at) => start < at && at < end)).length;
  for (const relation of ALL_RELATIONS) {
    const matches = spans.filter((span) => naiveHolds(span, relation, operand)).length;
    for (const side of ['first', 'last']) {
      const query = `query ($span: TimeSpanInput) { events(where: {when: {${relation}: $span}}, ${side}: ${size}) { nodes { value } } }`;
      const { events, keysRead } = await explain(store, query, {
        span: { start: iso(operand[0]), end: iso(operand[1]) },
      });
      expect(events.nodes).toHaveLength(Math.min(size, matches));
      expect(keysRead, `${side} of ${relation} ${operand}`).toBeLessThanOrEqual(4 * (size + crossing) + 500);
    }
  }
}

describe('on 40,000 intervals', () => {
  const spans = randomSpans(40_000, 1);
  let store;
  beforeAll(async () => void (store = await storeWith(SCHEMA, [...SENSORS, ...events(spans)])));

  test('a page of any relation reads within its bound', async () => {
    const windows = [0, 1, 3600, DAY, 90 * DAY].map((length) => [180 * DAY, 180 * DAY + length]);
    for (const operand of [...windows, ...spans.slice(0, 4), [300 * DAY, Infinity], [-Infinity, 20 * DAY]])
      await checkBound(store, spans, operand);
  });

  test.each([
    ['value', { gte: 20_000, lt: 20_007 }, 7],
    [
      'start',
      { gte: iso(DAY), lt: iso(DAY + 7200) },
      spans.filter(([start]) => start >= DAY && start < DAY + 7200).length,
    ],
    [
      'end',
      { gt: iso(99 * DAY), lte: iso(99 * DAY + 7200) },
      spans.filter(([, end]) => end > 99 * DAY && end <= 99 * DAY + 7200).length,
    ],
  ])('a range of %s, ordered by it, reads nothing outside the range', async (field, range, inside) => {
    for (const way of ['ASC', 'DESC']) {
      const query = `query ($where: EventWhere) { events(where: $where, orderBy: [{${field}: ${way}}]) { nodes { value } } }`;
      const { events, keysRead } = await explain(store, query, { where: { [field]: range } });
      expect(events.nodes).toHaveLength(inside);
      expect(keysRead).toBeLessThanOrEqual(COLUMNS * inside + 4);
    }
  });

  test('a page of a wide range reads only the page', async () => {
    const { keysRead } = await explain(
      store,
      '{ events(where: {value: {gte: 5}}, orderBy: [{value: DESC}], first: 10) { nodes { id } } }',
    );
    expect(keysRead).toBeLessThanOrEqual(COLUMNS * 11 + 4);
  });

  test('a narrow filter in the default order does not walk the class', async () => {
    const { events, keysRead } = await explain(
      store,
      '{ events(where: {value: {gte: 7, lt: 12}}) { nodes { id } } }',
    );
    expect(events.nodes).toHaveLength(5);
    expect(keysRead).toBeLessThan(300);
  });

  test('a window on one sensor reads that sensor alone', async () => {
    const where = { sensor: { id: { eq: 'Sensor/7' } }, start: { gte: iso(100 * DAY) } };
    const { keysRead } = await explain(
      store,
      'query ($where: EventWhere) { events(where: $where, first: 20) { nodes { id } } }',
      { where },
    );
    expect(keysRead).toBeLessThanOrEqual(2 * COLUMNS * 21);
  });

  test('a nested link costs a few batches a level, however many documents it leads to', async () => {
    const flat = await explain(store, '{ events { nodes { value } } }');
    const query = '{ events { nodes { sensor { site { name } } } } }';
    // A filter of ids, a directory, leaves, dictionaries and blocks, on each of the two levels.
    expect((await explain(store, query)).batches).toBeLessThanOrEqual(flat.batches + 2 * 5);
    expect((await explain(store, query)).batches).toBe(flat.batches);
  });
});

test('near misses do not count against the bound', async () => {
  const at = 100 * DAY;
  // Thousands end just short of the window, or start just after it, in every tier.
  const near = Array.from({ length: 6000 }, (_, i) => 4 ** (i % 10) + (i % 7)).flatMap((length) => [
    [at - 1 - length, at - 1],
    [at + 11, at + 11 + length],
  ]);
  const spans = [...near, [at - 3 * 4 ** 9, at + 5], [at + 2, at + 4 ** 9], [at - 7, at + 20]];
  await checkBound(await storeWith(SCHEMA, [...SENSORS, ...events(spans)]), spans, [at, at + 10]);
});

test('after every document has been updated 20 times, a page at the head keeps to the bound', async () => {
  const graph = await openGraph(tempFolder(), SMALL);
  let spans = randomSpans(1500, 0);
  await commit(graph, { schema: SCHEMA, put: [...SENSORS, ...events(spans)] });
  for (let round = 1; round <= 20; round++)
    await commit(graph, { put: events((spans = randomSpans(1500, round))) });
  for (const length of [3600, 60 * DAY])
    await checkBound(new Store(graph), spans, [150 * DAY, 150 * DAY + length]);
});
