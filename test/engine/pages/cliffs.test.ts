/** Queries for which a plan that looks reasonable reads most of the class, or takes a round trip for each row. */
import { beforeAll, describe, expect, test } from 'vitest';
import { Store } from '../../../src/store.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, openGraph } from '../../support/stores.js';

const SCHEMA = [
  { '@type': 'Class', '@id': 'Station', name: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Trip',
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    start: 'xsd:dateTime',
    end: 'xsd:dateTime',
    kind: 'xsd:string',
    fare: 'xsd:int',
    station: 'Station',
  },
];
const TRIPS = 8000;
const iso = (seconds) => new Date(Date.UTC(2025, 0, 1) + seconds * 1000).toISOString();

/** The first hundred stations have most of the trips, and the second hundred have a few each. */
function documents() {
  let state = 1;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const id = (n) => `Station/${String(n).padStart(3, '0')}`;
  const trips = Array.from({ length: TRIPS }, (_, n) => {
    const start = Math.floor(random() * 30 * 86_400);
    return {
      '@type': 'Trip',
      start: iso(start),
      end: iso(start + Math.round(10 * 20_000 ** (random() ** 3))),
      kind: 'abc'[n % 3],
      fare: Math.floor(random() * 10_000),
      station: id(n < 500 ? 100 + (n % 100) : Math.floor(random() * 100)),
    };
  });
  return [
    ...Array.from({ length: 200 }, (_, n) => ({ '@type': 'Station', '@id': id(n), name: id(n) })),
    ...trips,
  ];
}

const ARMS = Array.from(
  { length: 20 },
  (_, n) => `{station: {id: {eq: "Station/${100 + n}"}}, kind: {eq: "a"}}`,
);
const children = (parents, selection) => `{ stations(first: ${parents}) { nodes { ${selection} } } }`;
const TOP_THREE = 'tripsByStation(orderBy: [{fare: DESC}], first: 3) { nodes { fare } }';
const QUERIES = {
  twoFilters: '{ trips(where: {fare: {lt: 5000}, kind: {eq: "a"}}) { totalCount nodes { fare } } }',
  arms: `{ trips(where: {or: [${ARMS}]}) { totalCount nodes { fare } } }`,
  twoKeys: '{ trips(orderBy: [{kind: ASC}, {fare: DESC}], first: 20) { nodes { fare } } }',
  window: `{ trips(where: {when: {intersects: {start: "${iso(15 * 86_400)}", end: "${iso(17 * 86_400)}"}}}) { nodes { fare } } }`,
  narrow: '{ trips(where: {fare: {lt: 9}}) { nodes { fare } } }',
};

for (const { name, available, newLocation } of DRIVERS) {
  describe.skipIf(!available)(`on ${name}`, () => {
    let location;
    beforeAll(async () => {
      const graph = await openGraph((location = await newLocation()));
      await commit(graph, { schema: SCHEMA, put: documents() });
      await graph.close();
    });

    /** On a store that has just been opened, so that nothing is in memory. */
    async function explain(query) {
      const graph = await openGraph(location);
      const { data, errors, extensions } = await new Store(graph).query(query, {
        extensions: { explain: true },
      });
      await graph.close();
      expect(errors).toBeUndefined();
      return { ...data, ...extensions.explain };
    }

    test('20 arms of a rare link and a common value read little more than the links', async () => {
      const { trips, keysRead } = await explain(QUERIES.arms);
      expect(trips.nodes).toHaveLength(trips.totalCount);
      expect(keysRead).toBeLessThan(1500);
    });

    test('an order by two keys does not read all that tie on the first', async () => {
      const { trips, keysRead } = await explain(QUERIES.twoKeys);
      expect(trips.nodes).toHaveLength(20);
      expect(keysRead).toBeLessThan(1000);
    });

    test.each([
      ['the top 3 children', TOP_THREE, 3],
      ['the counts of children', 'tripsByStation(where: {kind: {eq: "a"}}) { totalCount }', 0],
    ])('%s of 100 parents take no more batches than those of 10', async (_, selection, rows) => {
      const [few, many] = [await explain(children(10, selection)), await explain(children(100, selection))];
      expect(many.batches).toBeLessThanOrEqual(Math.max(few.batches, 12));
      expect(many.keysRead).toBeLessThan(100 * (2 + rows) + 500);
    });

    test.runIf(name === 'PostgreSQL')('a page of a window takes a few round trips', async () => {
      const { trips, batches } = await explain(QUERIES.window);
      expect(trips.nodes).toHaveLength(100);
      expect(batches).toBeLessThanOrEqual(10);
    });

    test.each(Object.keys(QUERIES))('the keys of the steps of the query "%s" add up', async (query) => {
      // The documents of a page are fetched together with those of other fields, in no field's step.
      const { steps, keysRead } = await explain(
        QUERIES[query].replace('nodes { fare }', 'pageInfo { endCursor }'),
      );
      const total = (some) => some.reduce((sum, { keys }) => sum + keys, 0);
      const checkInside = ({ keys, steps: inner = [] }) => {
        expect(total(inner)).toBeLessThanOrEqual(keys);
        inner.forEach(checkInside);
      };
      expect(total(steps.trips)).toBe(keysRead);
      steps.trips.forEach(checkInside);
    });
  });
}
