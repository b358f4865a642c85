import { expect, test } from 'vitest';
import { Store } from '../../src/store.js';
import { Zone } from '../../src/time/zone.js';
import { openGraph } from '../support/stores.js';

const schemaIn = (timeZone) => [
  { '@type': '@context', '@metadata': { timeZone } },
  { '@type': 'Class', '@id': 'Bell', time: 'xsd:dateTime' },
];
const csv = (name) => ({
  name,
  open: async function* () {
    yield Buffer.from('time\n2025-06-01T12:00:00\n');
  },
});

test.each(['BST', 'ast', 'IST', 'CST', 'ART', 'NST', 'SST'])('the abbreviation %s is refused', (name) => {
  expect(() => Zone.named(name)).toThrow(/is ambiguous. Use one of: \w+\//);
});

test.each(['JST', 'PST', 'CET', 'GMT', 'Europe/London'])('%s is a zone', (name) => {
  expect(Zone.named(name).name).toBe(name);
});

test('a store cannot take on an ambiguous zone', async () => {
  const store = new Store(await openGraph());
  await expect(store.import([], { schema: schemaIn('BST') })).rejects.toThrow('Europe/London');
  await expect(store.import(csv('bell.csv'), { timeZone: 'BST' })).rejects.toThrow('Europe/London');
});
