import { expect, test } from 'vitest';
import { claim, dataAs, failureAs } from '../../access/support.js';
import { data, failure, storeWith } from '../../support/api.js';
import { shop } from './shop.js';

test('a create writes the documents that link to it, at any depth, in one commit', async () => {
  const store = await storeWith(shop());
  const { createOrder } = await data(
    store,
    `mutation { createOrder(input: {
      code: "a"
      linesByOrder: [{ item: "tea", remarksByLine: [{ text: "loose" }] }, { item: "jam" }]
      ordersByFollows: [{ code: "b" }]
      paymentsByOrder: [{ cash: {} }, { card: { digits: "42" } }]
      batchesByOrders: [{ name: "monday" }]
    }) {
      linesByOrder { nodes { item remarksByLine { nodes { text } } } }
      ordersByFollows { nodes { id } }
      paymentsByOrder { totalCount }
      batchesByOrders { nodes { name } }
    } }`,
  );
  expect(createOrder).toEqual({
    linesByOrder: {
      nodes: [
        { item: 'tea', remarksByLine: { nodes: [{ text: 'loose' }] } },
        { item: 'jam', remarksByLine: { nodes: [] } },
      ],
    },
    ordersByFollows: { nodes: [{ id: 'Order/b' }] },
    paymentsByOrder: { totalCount: 2 },
    batchesByOrders: { nodes: [{ name: 'monday' }] },
  });
  expect(store.graph.head).toBe(2);
});

test('a bulk create gives each input its own documents, and counts only the inputs', async () => {
  const store = await storeWith(shop());
  const inputs = [
    { code: 'a' },
    { code: 'b', linesByOrder: [{ item: 'tea' }] },
    { code: 'c', linesByOrder: null },
  ];
  const query =
    'mutation ($inputs: [OrderInput!]!) { createOrders(inputs: $inputs) { count nodes { linesByOrder { totalCount } } } }';
  const { count, nodes } = (await data(store, query, { inputs })).createOrders;
  expect([count, nodes.map((node) => node.linesByOrder.totalCount)]).toEqual([3, [0, 1, 0]]);
});

test.each([
  [
    'createOrder(input: { code: "a", ordersByFollows: [{ code: "b" }, { code: "a" }] })',
    'DUPLICATE_ID',
    'input.ordersByFollows[1]',
  ],
  [
    'createOrder(input: { code: "a", paymentsByOrder: [{}] })',
    'BAD_USER_INPUT',
    'exactly one of: cash, card',
  ],
  [
    'upsertOrder(input: { code: "a", linesByOrder: [{ item: "tea" }] })',
    'BAD_USER_INPUT',
    'An upsert cannot hold',
  ],
])('%s is refused whole', async (mutation, code, text) => {
  const store = await storeWith(shop());
  expect(await failure(store, `mutation { ${mutation} { id } }`)).toMatchObject({
    code,
    message: expect.stringContaining(text),
  });
  expect(store.graph.head).toBe(1);
});

test('each nested document is held to the rule of its own class', async () => {
  const store = await storeWith(
    shop({
      Order: { clerk: { read: {}, write: {} } },
      Line: { clerk: { read: {}, write: { where: { item: { ne: 'gold' } }, set: { owner: claim('sub') } } } },
      Remark: { clerk: { read: {} } },
    }),
  );
  const ada = { role: 'clerk', sub: 'ada' };
  const create = (line) =>
    `mutation { createOrder(input: { code: "a", linesByOrder: [{ ${line} }] }) { linesByOrder { nodes { owner } } } }`;
  expect((await failureAs(store, ada, create('item: "gold"'))).code).toBe('FORBIDDEN');
  expect((await failureAs(store, ada, create('item: "tea", remarksByLine: []'))).message).toContain(
    'is not defined',
  );
  expect((await dataAs(store, ada, create('item: "tea"'))).createOrder.linesByOrder.nodes).toEqual([
    { owner: 'ada' },
  ]);
});
