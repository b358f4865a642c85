import { expect, test } from 'vitest';
import { ZONE_DATA } from '../../../src/graph/format/manifest.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { Store } from '../../../src/store.js';
import { Zone } from '../../../src/time/zone.js';
import { data } from '../../support/api.js';
import { keysOf } from '../../support/keys.js';
import { commit, openGraph, SMALL, tempFolder } from '../../support/stores.js';
import { dump, readings, SCHEMA, SENSOR } from '../support/readings.js';

const SIZES = { ...SMALL, logChanges: 20 };
const runsIn = async (graph) => (await graph.read()).context.origin.runs;

test('many small commits end up in few runs, and what those replaced is deleted', async () => {
  const graph = await openGraph(tempFolder(), SIZES);
  await commit(graph, { schema: SCHEMA, put: [SENSOR] });
  const all = readings(2000, 1);
  while (all.length > 0) await commit(graph, { put: all.splice(0, 10) }).then(() => graph.upkeep.idle());
  await graph.upkeep.sweep(0);
  const runs = await runsIn(graph);
  expect(runs.length).toBeLessThan(12);
  const stored = [...(await dump(graph.storage)).keys()].filter((key) => 'RG'.includes(key[0]));
  expect(stored.filter((key) => !runs.some(({ id }) => key.startsWith(`R${id}`)))).toEqual([]);
  expect(await verify(await graph.read())).toMatchObject({ documents: 2001, problems: [] });
});

test('a page does not step over the versions of a document that changes all the time', async () => {
  const folder = tempFolder();
  const graph = await openGraph(folder, SIZES);
  const [hot, ...others] = readings(100, 1);
  await commit(graph, { schema: SCHEMA, put: [SENSOR, hot, ...others] });
  for (let round = 2; round <= 1000; round++) await commit(graph, { put: [{ ...hot, round }] });
  await graph.close();
  for (const number of [1, 500, 1000]) {
    const store = new Store(await openGraph(folder));
    const { read } = await keysOf(store, async () => {
      const query = `{ readings(first: 2, asOf: { commit: ${number} }) { nodes { round } } }`;
      expect((await data(store, query)).readings.nodes).toEqual([{ round: number }, { round: 1 }]);
    });
    // Its versions alone fill 62 blocks, of seven columns each.
    expect(read, `commit ${number}`).toBeLessThan(40);
    await store.close();
  }
});

test('changing one integer writes one record, the commit and the head', async () => {
  const graph = await openGraph();
  const all = readings(3000, 1);
  await commit(graph, { schema: SCHEMA, put: [SENSOR, ...all] });
  const { written } = await keysOf({ graph }, () => commit(graph, { put: [{ ...all[7], round: 2 }] }));
  expect(written).toBe(3);
});

test('dates that other zone data placed are placed again, at every commit', async ({ onTestFinished }) => {
  const schema = [
    { '@type': '@context', '@metadata': { timeZone: 'America/Vancouver' } },
    { '@type': 'Class', '@id': 'Holiday', '@metadata': { temporal: { at: 'day' } }, day: 'xsd:date' },
  ];
  const holiday = (day) => ({ '@type': 'Holiday', '@id': 'Holiday/1', day });
  // Under the other data, the zone is an hour further west.
  const { named } = Zone;
  onTestFinished(() => void (Zone.named = named));
  Zone.named = () => named.call(Zone, 'America/Anchorage');
  const folder = tempFolder();
  const graph = await openGraph(folder);
  await commit(graph, { schema, put: [holiday('2020-01-01')] });
  await commit(graph, { put: [holiday('2020-01-02')] });
  const startAt = async (each, number) =>
    (await data(new Store(each), `{ holidays(asOf: { commit: ${number} }) { nodes { when { start } } } }`))
      .holidays.nodes[0].when.start;
  expect(await startAt(graph, 1)).toBe('2020-01-01T09:00:00Z');
  await graph.upkeep.fold(() => ({ zoneData: '2001a' }));
  await graph.close();

  Zone.named = named;
  const reopened = await openGraph(folder);
  expect([await startAt(reopened, 1), await startAt(reopened, 2)]).toEqual([
    '2020-01-01T08:00:00Z',
    '2020-01-02T08:00:00Z',
  ]);
  const head = await reopened.read();
  expect(head.context.origin.manifest.zoneData).toBe(ZONE_DATA);
  expect((await verify(head)).problems).toEqual([]);
});
