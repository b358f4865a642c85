import { expect, onTestFinished, test } from 'vitest';
import { ADA, dataAs, hour, schemaWith } from '../../access/support.js';
import { dice, someRules, someWorld, withPoints } from '../../access/worlds.js';
import { storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';

const P = 'where: {title: {eq: "p"}}';
const FIELDS = [
  `bookings(${P}) { totalCount nodes { id approved } }`,
  `bookings(${P}) { nodes { spare { open } guests { nodes { team } } } }`,
  `bookings(${P}) { nodes { spare { bookingsByRoom { totalCount } } } }`,
  `bookings(${P}) { nodes { when { intersects { bookings { totalCount } } } } }`,
  `bookings(${P}) { nodes { history { totalCount } } }`,
  'bookings(where: {not: {room: {open: {eq: true}}}}) { totalCount }',
  'rooms(where: {bookingsByRoom: {none: {approved: {eq: true}}}}) { nodes { id } }',
  `rooms(where: {bookingsByRoom: {none: {}}}, valid: {at: "${hour(20)}"}) { nodes { id } }`,
];

test.each([0, 1, 2, 3])(
  'after each commit, a live query has the answer of a query: rules %i',
  async (seed) => {
    const random = dice(seed * 7919 + Number(process.env.SEED ?? 0));
    const [schema, claims] =
      seed === 0 ? [[...schemaWith({}), ...withPoints({})]] : [someRules(random).schema, ADA];
    const store = await storeWith(schema, someWorld(random));
    const latest = [];
    for (const [i, field] of FIELDS.entries()) {
      const stream = await store.subscribe(`subscription { ${field.replace('(', '(throttle: 0, ')} }`, {
        claims,
      });
      onTestFinished(() => stream.return());
      void (async () => {
        for await (const { data } of stream) latest[i] = data;
      })();
    }
    for (const doc of someWorld(random).slice(0, 24)) {
      await commit(store.graph, { put: [doc] });
      const expected = await Promise.all(FIELDS.map((field) => dataAs(store, claims, `{ ${field} }`)));
      await expect.poll(() => latest, { interval: 2, timeout: 20_000 }).toEqual(expected);
    }
  },
);
