import { expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { named, optional } from '../valid-time/days.js';

const SCHEMA = [
  named('Shelf'),
  named('Item', { shelf: 'Shelf', price: 'xsd:int', note: optional('xsd:string') }),
];
const item = (name, price = 1) => ({ name, shelf: 'top', price });
const stocked = (count = 3) =>
  storeWith(SCHEMA, [
    { '@type': 'Shelf', name: 'top' },
    ...Array.from({ length: count }, (_, i) => ({ '@type': 'Item', ...item(`i${i}`, i) })),
  ]);
const put = (verb) =>
  `mutation ($inputs: [ItemInput!]!) { written: ${verb}Items(inputs: $inputs) { count nodes { name price } } }`;

test('creates and upserts in one commit, and gives what stands in the order given', async () => {
  const store = await stocked();
  expect((await data(store, put('create'), { inputs: [item('z'), item('y')] })).written).toEqual({
    count: 2,
    nodes: [
      { name: 'z', price: 1 },
      { name: 'y', price: 1 },
    ],
  });
  expect(
    (await data(store, put('upsert'), { inputs: [item('i0', 7), item('x'), item('i0', 8)] })).written,
  ).toEqual({
    count: 3,
    nodes: [
      { name: 'i0', price: 8 },
      { name: 'x', price: 1 },
    ],
  });
  expect((await data(store, put('create'), { inputs: [] })).written).toEqual({ count: 0, nodes: [] });
  expect(store.graph.head).toBe(3);
});

test('a bad input is named by its place, and nothing is written', async () => {
  const store = await stocked();
  for (const [bad, code] of [
    [item('i1'), 'DUPLICATE_ID'],
    [item('new'), 'DUPLICATE_ID'],
    [{ ...item('lost'), shelf: 'none' }, 'DANGLING_LINK'],
    [item('x'.repeat(2000)), 'INVALID_DOCUMENT'],
  ])
    expect(await failure(store, put('create'), { inputs: [item('new'), bad] })).toMatchObject({
      code,
      message: expect.stringMatching(/^inputs\[1\]/),
    });
  expect(store.graph.head).toBe(1);
});

test('updates and deletes what matches, after the earlier mutations of its request', async () => {
  const found = await data(
    await stocked(),
    `mutation {
      createItem(input: {name: "late", shelf: "top", price: 5}) { id }
      updateItems(where: {price: {gte: 2}}, patch: {note: "dear"}) { count nodes { name note } }
      deleteItems(where: {note: {isNull: true}}) { count nodes { name } }
      rest: deleteItems(all: true) { count }
    }`,
  );
  expect(found).toMatchObject({
    updateItems: {
      count: 2,
      nodes: [
        { name: 'i2', note: 'dear' },
        { name: 'late', note: 'dear' },
      ],
    },
    deleteItems: { count: 2, nodes: [] },
    rest: { count: 2 },
  });
});

test('a condition that is missing, or that a variable left out, is refused', async () => {
  const store = await stocked();
  const refused = async (declared, args, variables = {}) =>
    (await failure(store, `mutation ${declared} { deleteItems${args} { count } }`, variables)).message;
  for (const args of [
    '',
    '(where: {})',
    '(where: null, all: false)',
    '(where: {and: [{}]})',
    '(where: {or: [{}, {price: {eq: 1}}]})',
    '(where: {shelf: {}})',
  ])
    expect(await refused('', args)).toContain('say "all: true"');
  expect(await refused('($w: ItemWhere)', '(where: $w)')).toContain('say "all: true"');
  expect(await refused('($p: Int)', '(where: {price: {gt: 0, lt: $p}}, all: true)')).toContain(
    '$p has no value, so "where.price.lt" is left out',
  );
  expect(await refused('($w: ShelfWhere)', '(where: {price: {gt: 0}, shelf: $w})')).toContain(
    '$w has no value',
  );
  for (const shelf of [{ id: { eq: undefined } }, { name: { gte: null } }, { id: null }])
    expect(await refused('($w: ItemWhere)', '(where: $w)', { w: { price: { gt: 0 }, shelf } })).toContain(
      'would widen the write',
    );
  expect(store.graph.head).toBe(1);
  const allowed = 'mutation ($p: Int = 2) { deleteItems(where: {price: {gte: $p, lt: null}}) { count } }';
  expect((await data(store, allowed)).deleteItems.count).toBe(1);
});

test('a write of more than 10,000 documents is refused whole', async () => {
  const store = await stocked(10_001);
  const inputs = Array.from({ length: 10_001 }, (_, i) => item(`n${i}`));
  expect((await failure(store, put('create'), { inputs })).code).toBe('LIMIT_EXCEEDED');
  expect((await failure(store, 'mutation { deleteItems(all: true) { count } }')).code).toBe('LIMIT_EXCEEDED');
  expect(store.graph.head).toBe(1);
});

test("the added names yield to users' names, and to those derived from them", async () => {
  const store = await storeWith([named('Item'), named('Items'), named('ItemsWritten')]);
  const found = await data(
    store,
    `mutation {
      createItems(input: {name: "a"}) { __typename }
      createItems_(inputs: [{name: "b"}]) { __typename nodes { id } }
    }`,
  );
  expect(found.createItems).toEqual({ __typename: 'Items' });
  expect(found.createItems_).toMatchObject({ nodes: [{ id: 'Item/b' }] });
});

test('a time may be relative, and one request has one `now`', async () => {
  const store = await storeWith([
    named('Shift', { startTime: 'xsd:dateTime', endTime: optional('xsd:dateTime') }),
  ]);
  const found = await data(
    store,
    `mutation {
      createShifts(inputs: [{name: "a", startTime: "now-3h"}, {name: "b", startTime: "now-2h"}]) { count }
      updateShift(id: "a", patch: {endTime: "now"}) { when { duration } }
      deleteShifts(all: true, portion: {start: "now-1h"}) { nodes { when { duration } } }
    }`,
  );
  expect([found.updateShift, ...found.deleteShifts.nodes].map(({ when }) => when.duration)).toEqual([
    'PT3H',
    'PT2H',
    'PT1H',
  ]);
});

test('a property that has the name of an operator is not taken for one', async () => {
  const store = await storeWith(
    [named('Shelf'), named('Item', { shelf: 'Shelf', search: 'xsd:int' })],
    [{ '@type': 'Shelf', name: 'top' }],
  );
  const where = '{ itemsByShelf: { having: { distinct: { search: { eq: 0 } } } } }';
  expect(await data(store, `mutation { deleteShelves(where: ${where}) { count } }`)).toEqual({
    deleteShelves: { count: 1 },
  });
});
