import { expect, test } from 'vitest';
import { data } from '../support/api.js';
import { ADA, BOB, booking, dataAs, DOCUMENTS, failureAs, ruledStore, RULES, schemaWith } from './support.js';

test('a patch neither adds nor removes a link to a hidden document', async () => {
  const store = await ruledStore(RULES, [...DOCUMENTS, booking('a3', 'ada', 12, { guests: ['ada', 'bob'] })]);
  const guests = '{ booking(id: "Booking/a3") { guests { nodes { name } } } }';
  for (const target of [
    'updateBooking(id: "Booking/a3"',
    'updateBookings(where: { id: { eq: "Booking/a3" } }',
  ]) {
    const update = (patch) => `mutation { ${target}, patch: { ${patch} }) { __typename } }`;
    expect(await failureAs(store, ADA, update('addGuests: ["bob"]'))).toMatchObject({
      code: 'DANGLING_LINK',
    });
    await dataAs(store, ADA, update('removeGuests: ["ada", "bob"]'));
    expect((await data(store, guests)).booking.guests.nodes).toEqual([{ name: 'bob' }]);
  }
  expect(store.graph.head).toBe(2);
});

test('a long set counts only what the caller can read', async () => {
  const names = Array.from({ length: 200 }, (_, i) => `p${i}`);
  const people = names.map((name, i) => ({ '@type': 'Person', name, team: i % 4 === 0 ? 'red' : 'blue' }));
  const store = await ruledStore(RULES, [
    ...DOCUMENTS,
    ...people,
    booking('a3', 'ada', 12, { guests: names }),
  ]);
  const query = '{ booking(id: "Booking/a3") { guests(first: 2) { totalCount nodes { name } } } }';
  expect((await dataAs(store, ADA, query)).booking.guests).toEqual({
    totalCount: 50,
    nodes: [{ name: 'p0' }, { name: 'p100' }],
  });
});

test('rules follow a rename into the past', async () => {
  const store = await ruledStore();
  const text = JSON.stringify(schemaWith(RULES))
    .replaceAll('"owner"', '"holder"')
    .replaceAll('"cost"', '"price"');
  // The hidden property's old name goes to one that is shown.
  const schema = JSON.parse(text).map((type) => (type.price ? { ...type, cost: type.price } : type));
  await store.import([], { schema, rename: ['Booking.owner=holder', 'Booking.cost=price'] });
  const expected = { bookings: { nodes: [{ id: 'Booking/b1', cost: null, holder: { name: 'bob' } }] } };
  const fields = '{ nodes { id cost holder { name } } }';
  const then = `{ bookings(asOf: { commit: 1 }) { nodes { id: documentId cost } } }`;
  expect(await dataAs(store, BOB, `{ bookings ${fields} }`)).toEqual(expected);
  const past = { bookings: { nodes: [{ id: 'Booking/b1', cost: null }] } };
  expect(await dataAs(store, BOB, then)).toEqual(past);
  const extensions = { asOf: { commit: 1 } };
  expect(
    (await store.query('{ bookings { nodes { id: documentId cost } } }', { claims: BOB, extensions })).data,
  ).toEqual(past);
  const history = '{ booking(id: "Booking/b1") { history { nodes { document { cost } } } } }';
  expect((await dataAs(store, BOB, history)).booking.history.nodes).toEqual([{ document: { cost: null } }]);
});
