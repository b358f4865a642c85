import { expect, test } from 'vitest';
import { Store } from '../../../src/store.js';
import { data, failure, storeWith } from '../../support/api.js';
import { commit, graphWith } from '../../support/stores.js';
import { optional } from '../library.js';

const schemaOf = (values, ordered = true) => [
  { '@type': 'Enum', '@id': 'Level', '@value': values, '@metadata': { ordered } },
  { '@type': 'Class', '@id': 'Alert', level: optional('Level') },
];
const LEVELS = ['low', 'so-so', 'high'];
const ALERTS = ['high', undefined, 'low', 'so-so'].map((level) => ({ '@type': 'Alert', level }));

const levels = async (store, args) =>
  (await data(store, `{ alerts(orderBy: [{level: ASC}], ${args}) { nodes { level } } }`)).alerts.nodes.map(
    ({ level }) => level,
  );

test('an ordered enum sorts, groups and compares in its declared order', async () => {
  const store = await storeWith(schemaOf(LEVELS), ALERTS);
  expect(await levels(store, '')).toEqual(['low', 'so_so', 'high', null]);
  expect(await levels(store, 'where: {level: {gt: low, lte: high}}')).toEqual(['so_so', 'high']);
  expect(await levels(store, 'where: {level: {lt: so_so}}')).toEqual(['low']);
  expect(await levels(store, 'where: {level: {gt: high}}')).toEqual([]);
  const { alerts } = await data(store, '{ alerts { groups(by: [level]) { key { level } } } }');
  expect(alerts.groups.map(({ key }) => key.level)).toEqual(['low', 'so_so', 'high', null]);
});

test('any other enum sorts by its text, and does not compare', async () => {
  const store = await storeWith(schemaOf(LEVELS, false), ALERTS);
  expect(await levels(store, '')).toEqual(['high', 'low', 'so_so', null]);
  expect((await failure(store, '{ alerts(where: {level: {gt: low}}) { totalCount } }')).message).toContain(
    '"gt" is not defined',
  );
});

test("the past is compared in today's order, even with a value that it did not have", async () => {
  const graph = await graphWith(schemaOf(['high', 'low', 'so-so'], false), ALERTS);
  await commit(graph, { schema: schemaOf(['low', 'mild', 'so-so', 'high']) });
  expect(await levels(new Store(graph), 'where: {level: {gte: mild}}, asOf: {commit: 1}')).toEqual([
    'so_so',
    'high',
  ]);
});

test('an import refuses an "ordered" that is not a boolean, which would leave the values in order of text', async () => {
  const store = await storeWith([]);
  await expect(store.import([], { schema: schemaOf(['low', 'high'], 'true') })).rejects.toThrow(
    'must be true or false',
  );
});
