import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FORMAT_KEY } from '../../../src/graph/format/keys.js';
import { Graph } from '../../../src/graph/graph.js';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { restore } from '../../../src/graph/maintenance/restore.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { openStore } from '../../../src/index.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { DRIVERS } from '../../support/drivers.js';
import { hasPostgres, newDatabase } from '../../support/postgres.js';
import { openGraph, tempFolder, TINY } from '../../support/stores.js';
import { DISK_FULL, openFaulty } from '../support/faulty.js';
import { dump } from '../support/readings.js';
import {
  copyOfDatabase,
  copyOfFolder,
  expectFixture,
  fixture,
  topLevelIn,
  unpackFormat2,
  withStorage,
} from './support.js';

const HEAD_KEYS = ['m', 'H'];

/** What format 1 had written of a large commit when its process died. */
const UNFINISHED = JSON.parse(readFileSync(fixture(1, 'unfinished.json'), 'utf8'));

describe.each([
  { name: 'a folder of format 1', format: 1, available: true, copy: async () => copyOfFolder(1) },
  { name: 'a folder of format 2', format: 2, available: true, copy: async () => copyOfFolder(2) },
  {
    name: 'a PostgreSQL database of format 1',
    format: 1,
    available: hasPostgres,
    copy: () => copyOfDatabase(1),
  },
  {
    name: 'a PostgreSQL database of format 2',
    format: 2,
    available: hasPostgres,
    copy: async () => unpackFormat2(fixture(2, 'store.backup'), await newDatabase()),
  },
])('an upgrade of $name', ({ format, available, copy }) => {
  const stores = [
    ['a whole store', []],
    ...(format === 1 ? [['a store with an unfinished commit', UNFINISHED]] : []),
  ];
  test.skipIf(!available).each(stores)(
    'of %s can be cut short at every write, and run again',
    async (_, leftovers) => {
      for (let writesLeft = 0; ; writesLeft++) {
        const location = await copy();
        await withStorage(location, (storage) => storage.write(leftovers, { sync: true }));
        const opened = await openFaulty(location, { writesLeft }).catch(
          (error) => void expect(error).toMatchObject(DISK_FULL),
        );
        if (opened) await opened.graph.close();
        else if (writesLeft > 0) {
          // From its first write on, a process of the old format can neither open the store nor read its head.
          const [version, head] = await withStorage(location, (storage) =>
            storage.getMany([FORMAT_KEY, HEAD_KEYS[format - 1]]),
          );
          expect(version).not.toBe(String(format));
          expect(() => JSON.parse(head)).toThrow();
        }
        const graph = await openGraph(location);
        await expectFixture(graph, format);
        await graph.close();
        if (opened) return expect(writesLeft).toBeGreaterThan(3);
      }
    },
  );

  test.skipIf(!available)('leaves no key of the old format', async () => {
    const { storage } = await openGraph(await copy());
    expect([...(await dump(storage, 'vTMLcsR')).keys()].filter((key) => !HEAD_KEYS.includes(key))).toEqual(
      [],
    );
  });

  test.skipIf(!available)('reports its progress, and happens once', async () => {
    const location = await copy();
    const reports = [];
    const open = async () =>
      (await openStore(location, { onUpgrade: (progress) => reports.push(progress) })).close();
    await open();
    expect([reports[0], reports.at(-1)]).toEqual([0, 6].map((done) => ({ done, total: 6 })));
    reports.length = 0;
    await open();
    expect(reports).toEqual([]);
  });
});

test.skipIf(!hasPostgres)('of two gateways that open a database together, one upgrades it', async () => {
  const url = await copyOfDatabase(1);
  let upgrades = 0;
  const onUpgrade = ({ done }) => void (upgrades += Number(done === 0));
  const graphs = await Promise.all(
    [0, 1].map(async () => Graph.open(await openStorage(url, { create: false }), { onUpgrade })),
  );
  try {
    expect(upgrades).toBe(1);
    for (const graph of graphs) expect((await verify(await graph.read())).problems).toEqual([]);
  } finally {
    for (const graph of graphs) await graph.close();
  }
});

test('a backup of an upgraded store restores whole', async () => {
  const [upgraded, folder] = [await openGraph(copyOfFolder(1)), tempFolder()];
  await withStorage(folder, async (storage) => restore(storage, backup(await upgraded.read())));
  await expectFixture(await openGraph(folder), 1);
});

test('a store of format 1 that has no commit opens', async () => {
  const folder = tempFolder();
  await withStorage(folder, (storage) => storage.write([FORMAT_KEY, '1'], { sync: true }));
  expect((await openGraph(folder)).head).toBe(0);
});

describe.each(DRIVERS)('on $name', ({ available, newLocation }) => {
  // The release wrote this store at random, with changes of schema, two erasures and a pruning, and then read it back.
  test.skipIf(!available)(
    'a store of format 2 keeps its history, and what was forgotten stays so',
    async () => {
      const graph = await openGraph(
        await unpackFormat2(fixture(2, 'forgotten.backup'), await newLocation()),
        TINY,
      );
      const head = await graph.read();
      const commits = Object.entries(JSON.parse(readFileSync(fixture(2, 'forgotten.json'), 'utf8')));
      expect([head.oldest, head.commit]).toEqual([commits[0][0], commits.at(-1)[0]].map(Number));
      for (const [number, expected] of commits) {
        const snapshot = await head.at(Number(number));
        expect({ note: await snapshot.note('note'), documents: await topLevelIn(snapshot) }).toEqual(
          expected,
        );
      }
      await expect(head.at(head.oldest - 1)).rejects.toMatchObject({ code: 'HISTORY_PRUNED' });
      expect((await verify(head)).problems).toEqual([]);
    },
  );
});

test('an upgrade that the disk has no room for changes nothing, and says how much it needs', async () => {
  const folder = copyOfFolder(2);
  const before = await withStorage(folder, dump);
  const storage = await openStorage(folder, { create: false });
  storage.space = () => ({ used: 900 * 2 ** 20, free: 100 * 2 ** 20 });
  await expect(Graph.open(storage)).rejects.toThrow(/needs 904 MB free on its disk, which has 100 MB/);
  expect(await withStorage(folder, dump)).toEqual(before);
});
