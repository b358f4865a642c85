import { expect, test } from 'vitest';
import { claim, dataAs, failureAs } from '../../access/support.js';
import { data, failure, storeWith } from '../../support/api.js';
import { shop } from './shop.js';

const order = (code, follows?) => ({ '@type': 'Order', code, follows });
const line = (id, code, owner?) => ({
  '@type': 'Line',
  '@id': `Line/${id}`,
  order: code,
  item: 'tea',
  owner,
});
const DOCUMENTS = [
  ...[order('a', 'a'), order('b', 'a'), line(1, 'a'), line(2, 'b')],
  { '@type': 'Remark', line: 'Line/1', text: 'loose' },
  { '@type': 'Cash', order: 'a' },
  { '@type': 'Batch', name: 'one', orders: ['a'] },
  { '@type': 'Batch', name: 'both', orders: ['a', 'b'] },
  { '@type': 'Route', name: 'north', seen: ['a', 'b'], stops: [{ order: 'a' }, { order: 'b', backup: 'a' }] },
];
const ALL = `{
  orders { nodes { code follows { code } } } lines { nodes { id } } remarks { totalCount } payments { totalCount }
  batches { nodes { name orders { totalCount } } }
  route(id: "north") { seen { totalCount } stops { order { code } backup { code } } }
}`;
const DELETE = 'mutation { deleteOrder(id: "a", cascade: true) }';

test('it deletes what requires the document, and clears the other links to it', async () => {
  const store = await storeWith(shop(), DOCUMENTS);
  const before = await data(store, ALL);
  expect((await failure(store, 'mutation { deleteOrder(id: "a") }')).code).toBe('STILL_LINKED');
  expect(await data(store, DELETE)).toEqual({ deleteOrder: 'Order/a' });
  expect(await data(store, ALL)).toEqual({
    orders: { nodes: [{ code: 'b', follows: null }] },
    lines: { nodes: [{ id: 'Line/2' }] },
    remarks: { totalCount: 0 },
    payments: { totalCount: 0 },
    batches: { nodes: [{ name: 'both', orders: { totalCount: 1 } }] },
    route: { seen: { totalCount: 1 }, stops: [{ order: { code: 'b' }, backup: null }] },
  });
  expect((await data(store, ALL, {}, { asOf: { commit: 1 } })).batches).toEqual(before.batches);
});

test('a bulk delete cascades from all its matches together', async () => {
  const store = await storeWith(shop(), DOCUMENTS);
  expect(await data(store, 'mutation { deleteOrders(all: true, cascade: true) { count } }')).toEqual({
    deleteOrders: { count: 2 },
  });
  expect(await data(store, ALL)).toMatchObject({
    lines: { nodes: [] },
    batches: { nodes: [] },
    route: { stops: [] },
  });
});

const ADA = { role: 'clerk', sub: 'ada' };
const OWN = { owner: { eq: claim('sub') } };
const FREE = { read: {}, write: {} };
const ruled = (Line, documents, Order: object = FREE) =>
  storeWith(shop({ Order: { clerk: Order }, Line: { clerk: Line } }), [order('a'), ...documents]);

test('under access rules, it does what the caller could have done itself', async () => {
  const store = await ruled({ read: { where: OWN }, write: {} }, [line(1, 'a', 'ada'), order('b', 'a')]);
  await dataAs(store, ADA, DELETE);
  expect(await data(store, '{ lines { totalCount } order(id: "b") { follows { id } } }')).toEqual({
    lines: { totalCount: 0 },
    order: { follows: null },
  });
});

test.each([
  ['a hidden document', { read: { where: OWN }, write: {} }, [line(1, 'a', 'bob')], FREE, 'STILL_LINKED'],
  ['a hidden class', FREE, [{ '@type': 'Cash', order: 'a' }], FREE, 'STILL_LINKED'],
  [
    'a document that is read-only',
    { read: {}, write: { where: OWN } },
    [line(1, 'a', 'bob')],
    FREE,
    'FORBIDDEN',
  ],
  ['a class that is read-only', { read: {} }, [line(1, 'a')], FREE, 'FORBIDDEN'],
  [
    'a link that may not be cleared',
    FREE,
    [order('b', 'a')],
    { read: {}, write: { only: ['delete'] } },
    'FORBIDDEN',
  ],
])('%s stops it', async (_name, Line, documents, Order, code) => {
  const store = await ruled(Line, documents, Order);
  const error = await failureAs(store, ADA, DELETE);
  expect([error.code, store.graph.head]).toEqual([code, 1]);
  if (code === 'STILL_LINKED') expect(JSON.stringify(error)).not.toMatch(/Line\/|Cash/);
});
