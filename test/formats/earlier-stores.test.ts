import { createReadStream, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { Graph } from '../../src/graph/graph.js';
import { restore } from '../../src/graph/maintenance/restore.js';
import { openStorage } from '../../src/storage/open-storage.js';
import { tempFolder } from '../support/stores.js';
import { spansIn } from './days.js';
import { documentsIn, sources } from './support.js';

const FOLDER = 'test/fixtures/imported-by-0.1.0';
const textOf = (path) => readFileSync(`${FOLDER}/${path}`, 'utf8');

async function earlierStore() {
  const storage = await openStorage(tempFolder(), { create: true });
  await restore(storage, createReadStream(`${FOLDER}/store.backup`));
  const graph = await Graph.open(storage);
  onTestFinished(() => graph.close());
  return { graph, load: (files, options) => importSources(graph, sources(files), options) };
}

test('classes that version 0.1.0 inferred know every row that they have', async () => {
  const { graph } = await earlierStore();
  for (const paths of [['day1', 'day1/team.ics'], ['day2']]) {
    const { added, removed } = await importSources(
      graph,
      paths.map((path) => `${FOLDER}/${path}`),
    );
    expect(new Set(Object.values({ ...added }).concat(Object.values(removed)))).toEqual(new Set([0]));
  }
  expect(await documentsIn(graph)).toHaveLength(13);
});

test("they take tomorrow's files, read as the earlier ones were", async () => {
  const { graph, load } = await earlierStore();
  const report = await load({
    'sales.csv': 'date,item,amount,pin,shop\n05/04/2025,tea,3,9,north\n06/04/2025,tea,3.5,9,south\n',
    'calls.csv': `${textOf('day1/calls.csv')}2025-03-14,10:00,00:30:00,late\n`,
    'facts.csv': `${textOf('day1/facts.csv')}fair,1939,1940\n`,
    'credits.csv': `${textOf('day1/credits.csv')}Moss,a\n`,
    'customers.csv':
      'customer_id,tier,valid_from,valid_to\n1,basic,2024-01-01,2025-03-01\n1,gold,2025-03-01,\n',
    'team.ics': readFileSync('test/fixtures/cases/imports/ics-series-moved/day2/team.ics'),
  });
  expect(report.added).toEqual({ Sale: 1, Call: 1, Fact: 1, Credit: 1, Customer: 1, Event: 2 });
  expect((await spansIn(graph, 'Sale')).at(-1)).toBe('2025-04-06');
  expect((await documentsIn(graph, 'Sale')).filter((sale) => 'pin' in sale)).toEqual([]);
  expect((await spansIn(graph, 'Call')).at(-1)).toBe('2025-03-14T10:00:00Z/2025-03-14T10:30:00Z');
  expect(await spansIn(graph, 'Customer')).toEqual(['2024-01-01/2025-03-01', '2025-03-01/+∞']);
  expect(await documentsIn(graph, 'Event')).toHaveLength(2);

  // Rows from before the column came are still known when a file has it for them.
  const again = await load({ 'sales.csv': 'date,item,amount,shop\n14/03/2025,jam,4,west\n' });
  expect(again).toMatchObject({ added: { Sale: 0 }, changed: { Sale: 1 } });
});

test('a key that it inferred is not trusted with ids that start again', async () => {
  const { load } = await earlierStore();
  await expect(load({ 'tickets.csv': 'id,time,amount\n1,2025-03-02T09:00Z,1\n' })).rejects.toThrow(
    /--key id/,
  );
});
