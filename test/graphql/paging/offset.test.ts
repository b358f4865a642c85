import { beforeAll, expect, test } from 'vitest';
import { data, storeWith } from '../../support/api.js';
import { forgetParts } from '../../support/keys.js';

const SCHEMA = [
  { '@type': 'Class', '@id': 'Shelf' },
  { '@type': 'Class', '@id': 'Box', n: 'xsd:int', shelf: 'Shelf' },
];

let store;
beforeAll(async () => {
  store = await storeWith(SCHEMA, [
    ...[0, 1].map((n) => ({ '@type': 'Shelf', '@id': `Shelf/${n}` })),
    ...Array.from({ length: 10 }, (_, n) => ({ '@type': 'Box', n, shelf: `Shelf/${n % 2}` })),
  ]);
});

const numbers = ({ nodes }) => nodes.map(({ n }) => n);
const page = async (args) =>
  (
    await data(
      store,
      `{ boxes(orderBy: [{n: ASC}], ${args}) { totalCount nodes { n } pageInfo { hasPreviousPage hasNextPage endCursor } } }`,
    )
  ).boxes;

test.each([
  ['offset: 0, first: 2', [0, 1], false, true],
  ['offset: 3, first: 2', [3, 4], true, true],
  ['offset: 8, first: 2', [8, 9], true, false],
  ['offset: 7', [7, 8, 9], true, false],
  ['offset: 9, first: 0', [], true, true],
  ['offset: 100000', [], true, false],
  ['offset: null, last: 1', [9], true, false],
])('%s gives %j', async (args, expected, hasPreviousPage, hasNextPage) => {
  const found = await page(args);
  expect(numbers(found)).toEqual(expected);
  expect(found).toMatchObject({ totalCount: 10, pageInfo: { hasPreviousPage, hasNextPage } });
});

test('an offset counts from the cursor, and for each parent', async () => {
  const { endCursor } = (await page('offset: 1, first: 2')).pageInfo;
  expect(numbers(await page(`after: "${endCursor}", offset: 2, first: 2`))).toEqual([5, 6]);
  const { shelves } = await data(
    store,
    '{ shelves { nodes { boxesByShelf(orderBy: [{n: DESC}], offset: 1, first: 2) { nodes { n } } } } }',
  );
  expect(shelves.nodes.map(({ boxesByShelf }) => numbers(boxesByShelf))).toEqual([
    [6, 4],
    [7, 5],
  ]);
});

test.each([
  ['offset: -1', 'BAD_USER_INPUT'],
  ['offset: 1, last: 1', 'BAD_USER_INPUT'],
  ['offset: 100001', 'LIMIT_EXCEEDED'],
])('%s is refused before any read', async (args, code) => {
  forgetParts();
  const { errors, extensions } = await store.query(`{ boxes(${args}) { nodes { n } } }`, {
    extensions: { explain: true },
  });
  expect(errors).toMatchObject([{ message: expect.stringContaining('"offset"'), extensions: { code } }]);
  expect(extensions.explain.keysRead).toBe(0);
});
