import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { View } from '../../../src/engine/view.js';
import { data, storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';

const keyed = { '@type': 'Class', '@key': { '@type': 'Lexical', '@fields': ['code'] }, code: 'xsd:int' };
const SCHEMA = [
  {
    ...keyed,
    '@id': 'Shop',
    '@metadata': {
      temporal: { at: 'opened' },
      access: { clerk: { read: { where: { isOpen: { eq: true } } } } },
    },
    opened: 'xsd:date',
    isOpen: 'xsd:boolean',
    rank: { '@type': 'Optional', '@class': 'xsd:int' },
  },
  { '@type': 'Class', '@id': 'Stall', '@inherits': 'Shop' },
  {
    ...keyed,
    '@id': 'Sale',
    day: 'xsd:date',
    '@metadata': { access: { clerk: { read: {} } } },
    shop: { '@type': 'Optional', '@class': 'Shop' },
  },
];
const shop = (code, shift) => ({
  '@type': code % 4 ? 'Shop' : 'Stall',
  '@id': `${code % 4 ? 'Shop' : 'Stall'}/${code}`,
  code,
  opened: '2020-01-01',
  isOpen: code % 3 > 0,
  rank: code % 7 ? (code + shift) % 5 : null,
});
const SALES = Array.from({ length: 400 }, (_, code) => ({
  code,
  shop: code % 11 ? (code * 37) % 100 : null,
}));
const shops = (shift) => Array.from({ length: 100 }, (_, code) => shop(code, shift));

let store;
beforeAll(async () => {
  const sales = SALES.map((sale) => ({
    '@type': 'Sale',
    day: '2025-01-01',
    code: sale.code,
    shop: sale.shop === null ? null : shop(sale.shop, 0)['@id'],
  }));
  store = await storeWith(SCHEMA, [...shops(0), ...sales]);
  await commit(store.graph, { put: shops(1) });
});

// With 20 sales the shops are fetched one by one, and with all of them the column of ranks is read.
test.each(
  [20, 400].flatMap((count) => [
    [count, 'now', '', 1, undefined],
    [count, 'in the past', 'asOf: {commit: 1}', 0, undefined],
    [count, 'before any shop opened', 'valid: {at: "2000-01-01"}', 1, undefined],
    [count, 'for a role', '', 1, { role: 'clerk' }],
  ]),
)("%i sales are grouped and sorted by their shop's rank %s", async (count, _, args, shift, claims) => {
  const rankOf = (sale) => {
    const found = sale.shop === null ? undefined : shop(sale.shop, shift);
    return found && (found.isOpen || !claims) ? found.rank : null;
  };
  const sales = SALES.slice(0, count);
  const query = `{ sales(where: {code: {lt: ${count}}}, orderBy: [{shop_rank: ASC}, {code: ASC}], first: 15 ${args}) {
    nodes { code }
    groups(by: [shop_rank]) { key { shop_rank } count 
      buckets(every: "1d", start: "2025-01-01", end: "2025-01-02", on: day) { groups(by: [code]) { key { code } } }
    }
  } }`;
  const response = await store.query(query, claims && { claims });
  expect(response.errors).toBeUndefined();
  const groups = [0, 1, 2, 3, 4, null]
    .map((rank) => [rank, sales.filter((sale) => rankOf(sale) === rank)])
    .filter(([, members]) => members.length > 0);
  expect(response.data.sales).toEqual({
    nodes: groups.flatMap(([, members]) => members.map(({ code }) => ({ code }))).slice(0, 15),
    groups: groups.map(([rank, members]) => ({
      key: { shop_rank: rank },
      count: members.length,
      buckets: [{ groups: members.map(({ code }) => ({ key: { code } })) }],
    })),
  });
});

test('the targets of few links are fetched by id, and those of many are not', async () => {
  const documents = vi.spyOn(View.prototype, 'documents');
  onTestFinished(() => documents.mockRestore());
  const fetched = async (count) => {
    documents.mockClear();
    await data(store, `{ sales(where: {code: {lt: ${count}}}) { groups(by: [shop_rank]) { count } } }`);
    return documents.mock.calls.flat(2).length;
  };
  expect(await fetched(20)).toBe(18);
  expect(await fetched(400)).toBeLessThanOrEqual(32);
});
