import { expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { define, keyed, optional } from './shop.js';

const SCHEMA = [
  define('Tally', {
    ...keyed('code'),
    code: 'xsd:int',
    n: 'xsd:int',
    big: 'xsd:integer',
    money: 'xsd:decimal',
    ratio: optional('xsd:double'),
    note: optional('xsd:string'),
  }),
];
const tally = (code) => ({ '@type': 'Tally', code, n: code, big: '9007199254740993', money: '0.1' });
const open = () => storeWith(SCHEMA, [tally(1), tally(2)]);
const update = (args, fields = 'n') => `mutation { updateTally(id: "1"${args}) { ${fields} } }`;

test('it adds exactly, beside a patch, and an absent number counts as 0', async () => {
  const args = ', increment: { n: -3, big: "2", money: "0.2", ratio: 0.5 }, patch: { note: "x" }';
  expect((await data(await open(), update(args, 'n big money ratio note'))).updateTally).toEqual({
    n: -2,
    big: '9007199254740995',
    money: '0.3',
    ratio: 0.5,
    note: 'x',
  });
});

test('concurrent increments are all counted', async () => {
  const store = await open();
  await Promise.all(Array.from({ length: 50 }, () => data(store, update(', increment: { n: 1 }'))));
  expect(await data(store, '{ tally(id: "1") { n } }')).toEqual({ tally: { n: 51 } });
});

test("a bulk update adds to each match's own number", async () => {
  const { updateTallies } = await data(
    await open(),
    'mutation { updateTallies(all: true, increment: { n: 10 }) { nodes { n } } }',
  );
  expect(updateTallies.nodes).toEqual([{ n: 11 }, { n: 12 }]);
});

test.each([
  [update(''), 'needs "patch" or "increment"'],
  [
    'mutation ($p: TallyPatch) { updateTallies(all: true, patch: $p) { count } }',
    'needs "patch" or "increment"',
  ],
  [update(', patch: { n: 1 }, increment: { n: 1 }'), 'in both'],
  [update(', increment: { n: 2147483647 }'), 'outside the range of xsd:int'],
  [update(', increment: { code: 1 }'), 'is not defined'],
])('%s is refused', async (mutation, text) => {
  const store = await open();
  expect((await failure(store, mutation)).message).toContain(text);
  expect(store.graph.head).toBe(1);
});
