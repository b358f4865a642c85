import fc from 'fast-check';
import { expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { forgetParts } from '../../support/keys.js';
import { commit } from '../../support/stores.js';
import { named, optional } from './days.js';

const SCHEMA = [
  named('Stop'),
  {
    '@type': 'Class',
    '@id': 'Leg',
    origin: optional('Stop'),
    destination: optional('Stop'),
    fare: 'xsd:int',
    startTime: optional('xsd:dateTime'),
    endTime: optional('xsd:dateTime'),
  },
  { '@type': 'Class', '@id': 'Ferry', '@inherits': 'Leg', boat: optional('xsd:string') },
];
const STOPS = ['a', 'b', 'c', 'd', 'e', 'f'];
const stops = STOPS.map((name) => ({ '@type': 'Stop', name }));

/** Times are in quarters of a second, so that both parts of an instant matter. */
const time = (n) => (n === null ? null : new Date(Date.UTC(2025, 0, 1) + n * 250).toISOString());
const quarter = (text) => text && (Date.parse(text) - Date.UTC(2025, 0, 1)) / 250;
const json = ({ type = 'Leg', start, end, fare = 1, ...rest }) => ({
  '@type': type,
  ...rest,
  fare,
  startTime: time(start),
  endTime: time(end),
});

const rarely = (value) => fc.option(value, { freq: 15 });
const leg = fc
  .record({
    type: fc.constantFrom('Leg', 'Ferry'),
    origin: rarely(fc.constantFrom(...STOPS)),
    destination: rarely(fc.constantFrom(...STOPS)),
    fare: fc.integer({ min: 1, max: 5 }),
    start: rarely(fc.nat(7)),
    length: rarely(fc.constantFrom(0, 0, 0, 1, 2, 3)),
  })
  .map(({ length, ...rest }) => ({ ...rest, end: length === null ? null : (rest.start ?? 0) + length }));

/** Tries every leg again until nothing improves. */
function earliest(legs, { start, end, wait }) {
  const at = {};
  for (let round = 0; round <= STOPS.length; round++) {
    for (const leg of legs) {
      const ready = leg.origin === 'a' ? (start ?? -Infinity) : at[leg.origin] + wait;
      const fits = (leg.start ?? -Infinity) >= ready && leg.end !== null && leg.end <= (end ?? Infinity);
      if (fits && leg.destination && leg.destination !== 'a')
        at[leg.destination] = Math.min(at[leg.destination] ?? Infinity, leg.end);
    }
  }
  return Object.entries(at).sort(([a, x], [b, y]) => x - y || a.localeCompare(b));
}

const REACH = `query ($start: DateTime, $end: DateTime, $wait: Duration, $first: Int, $fare: Int, $asOf: AsOf) {
  legs(where: {fare: {lte: $fare}}, asOf: $asOf) {
    reach(from: "a", source: origin, target: destination, start: $start, end: $end, minWait: $wait, first: $first) {
      node { ... on Stop { name } } at legs { origin { name } destination { name } fare startTime endTime }
    }
  }
}`;

test('arrivals agree with a search that tries everything, and each journey can be made', async () => {
  const store = await storeWith(SCHEMA, stops);
  const worlds = [];
  const request = fc.record({
    start: fc.option(fc.nat(3), { freq: 2 }),
    end: fc.option(fc.integer({ min: 3, max: 9 }), { freq: 2 }),
    wait: fc.constantFrom(0, 0, 1, 2),
    first: fc.option(fc.nat(4), { freq: 2 }),
    fare: fc.option(fc.integer({ min: 3, max: 4 }), { freq: 2 }),
    isPast: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(leg, { minLength: 30, maxLength: 30 }), request, async (fresh, request) => {
      const put = fresh.map((each, i) => json({ ...each, '@id': `Leg/${i}` }));
      worlds.push({ legs: fresh, commit: await commit(store.graph, { put }) });
      const { start, end, wait, first, fare, isPast } = request;
      const world = (isPast && worlds.at(-2)) || worlds.at(-1);
      const variables = {
        start: time(start),
        end: time(end),
        wait: `PT${wait / 4}S`,
        first,
        fare,
        asOf: { commit: world.commit },
      };
      const { reach } = (await data(store, REACH, variables)).legs;
      const expected = earliest(
        world.legs.filter((each) => each.fare <= (fare ?? 5)),
        request,
      );
      expect(reach.map(({ node, at }) => [node.name, quarter(at)])).toEqual(
        expected.slice(0, first ?? Infinity),
      );
      for (const { node, at, legs } of reach) {
        let [place, ready] = ['a', start ?? -Infinity];
        for (const each of legs) {
          expect([each.origin.name, each.fare <= (fare ?? 5)]).toEqual([place, true]);
          expect(quarter(each.startTime) ?? -Infinity).toBeGreaterThanOrEqual(ready);
          [place, ready] = [each.destination.name, quarter(each.endTime) + wait];
        }
        expect([place, legs.at(-1).endTime]).toEqual([node.name, at]);
      }
    }),
    { numRuns: 60 },
  );
});

test('it stops once it has `first` arrivals', async () => {
  const legs = Array.from({ length: 20_000 }, (_, i) =>
    json({ origin: STOPS[i % 6], destination: STOPS[(i + 1) % 6], start: i, end: i + 1 }),
  );
  const store = await storeWith(SCHEMA, [...stops, ...legs]);
  const keys = async (first) => {
    const query = `{ legs { reach(from: "a", source: origin, target: destination, first: ${first}) { at } } }`;
    forgetParts();
    return (await store.query(query, { extensions: { explain: true } })).extensions.explain.keysRead;
  };
  expect(await keys(2)).toBeLessThan((await keys(9)) / 2);
});

test('it refuses what is no journey', async () => {
  const store = await storeWith(SCHEMA, stops);
  for (const [args, message] of [
    ['from: "a", source: origin, target: fare', 'two different links. Choose from: origin, destination'],
    ['from: "a", source: origin, target: origin', 'two different links'],
    ['from: "z", source: origin, target: destination', 'no such document'],
    ['from: "a", source: origin, target: destination, minWait: "P1M"', 'in days or smaller units'],
    ['from: "a", source: origin, target: destination, first: -1', 'from 0 to 10,000'],
    [
      'from: "a", source: origin, target: destination, start: "2021-01-01", end: "2020-01-01"',
      'starts after it ends',
    ],
  ])
    expect((await failure(store, `{ legs { reach(${args}) { at } } }`)).message).toContain(message);
});
