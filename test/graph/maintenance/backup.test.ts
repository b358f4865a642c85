import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkFormat } from '../../../src/graph/format/version.js';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { restore } from '../../../src/graph/maintenance/restore.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { deleteRange } from '../../../src/storage/chunks.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { ALL } from '../../../src/order-keys/range.js';
import { DRIVERS } from '../../support/drivers.js';
import { cleanUp, commit, openGraph, tempFolder } from '../../support/stores.js';
import { expectFixture, fixture } from '../format/support.js';
import { dump, load, readings, roundsIn, SCHEMA, SENSOR } from '../support/readings.js';

async function withHistory(location?) {
  const graph = await openGraph(location);
  await commit(graph, { schema: SCHEMA, put: [SENSOR, ...readings(30, 1)] });
  await commit(graph, { put: readings(10, 2), remove: ['Reading/29'] });
  await graph.write({ message: 'é😀\0\n' }, (transaction) => transaction.setNote('é', '😀\0\r\n'));
  return graph;
}

async function restoreTo(location, source) {
  const storage = await openStorage(location, { create: true });
  try {
    return await restore(storage, Buffer.isBuffer(source) ? Readable.from([source]) : source);
  } finally {
    await storage.close();
  }
}

for (const from of DRIVERS) {
  for (const to of DRIVERS) {
    test.skipIf(!from.available || !to.available)(
      `${from.name} to ${to.name}: every entry is kept`,
      async () => {
        const graph = await withHistory(await from.newLocation());
        const location = await to.newLocation();
        expect(await restoreTo(location, backup(await graph.read()))).toMatchObject({ commit: 3 });
        const copy = await openGraph(location);
        expect(await dump(copy.storage)).toEqual(await dump(graph.storage));
        expect((await verify(await copy.read())).problems).toEqual([]);
        expect(await commit(copy, { put: readings(1, 4) })).toBe(4);
        expect(await roundsIn(await (await copy.read()).at(1))).toEqual({ 1: 30 });
      },
    );
  }
}

describe('a backup', () => {
  test('is of one commit, though others land before each of its reads', async () => {
    const graph = await withHistory();
    const { storage } = graph;
    const expected = await dump(storage);
    const snapshot = await graph.read();
    const keys = storage.keys.bind(storage);
    let [round, isWriting] = [10, false];
    storage.keys = async (...args) => {
      if (isWriting) return keys(...args);
      isWriting = true;
      await commit(graph, { put: readings(round, round++) });
      await graph.upkeep.fold();
      await graph.upkeep.idle();
      await graph.upkeep.sweep(0);
      isWriting = false;
      return keys(...args);
    };
    const folder = tempFolder();
    await restoreTo(folder, backup(snapshot));
    storage.keys = keys;
    expect(graph.head).toBeGreaterThan(8);
    expect(await dump((await openGraph(folder)).storage)).toEqual(expected);
  });

  test('leaves out a load that is under way', async () => {
    const graph = await withHistory();
    const expected = await dump(graph.storage);
    const folder = tempFolder();
    await load(graph, readings(50, 3), async () => restoreTo(folder, backup(await graph.read())));
    expect(await dump((await openGraph(folder)).storage)).toEqual(expected);
  });

  test('holds a run of thousands of parts', async () => {
    const graph = await openGraph(tempFolder(), { blockRows: 2, leafEntries: 2 });
    await commit(graph, { schema: SCHEMA, put: [SENSOR, ...readings(1000, 1)] });
    const [folder, expected] = [tempFolder(), await dump(graph.storage)];
    expect((await restoreTo(folder, backup(await graph.read()))).entries).toBeGreaterThan(5000);
    expect(await dump((await openGraph(folder)).storage)).toEqual(expected);
  });

  test('of an empty store restores to one', async () => {
    const folder = tempFolder();
    expect(await restoreTo(folder, backup(await (await openGraph()).read()))).toMatchObject({ commit: 0 });
    expect((await openGraph(folder)).head).toBe(0);
  });

  test('fails, and does not just end, when a read fails', async () => {
    const graph = await withHistory();
    const bytes = backup(await graph.read());
    await graph.close();
    await expect(buffer(bytes)).rejects.toMatchObject({ code: 'STORAGE_ERROR' });
  });
});

describe('a restore', () => {
  const released = gunzipSync(readFileSync(fixture(2, 'store.backup'))).toString();
  const lines = released.trimEnd().split('\n');
  let file, plain, target;
  beforeAll(async () => {
    target = await openStorage(tempFolder(), { create: true });
    cleanUp(() => target.close());
    file = await buffer(backup(await (await withHistory()).read()));
    plain = gunzipSync(file);
  });

  const bytewise = (bytes) => Readable.from([...bytes].map((byte) => Buffer.of(byte)));
  const flipped = (bytes, at) => Buffer.from(bytes.map((byte, i) => (i === at ? byte ^ 1 : byte)));

  test.each([
    ['a byte at a time', () => bytewise(file)],
    ['unzipped', () => plain],
  ])('takes the file %s', async (_, source) => {
    const folder = tempFolder();
    await restoreTo(folder, source());
    expect(await (await (await openGraph(folder)).read()).note('é')).toBe('😀\0\r\n');
  });

  test('takes a file of format 2 that was unzipped, and saved with a byte-order mark and CRLF', async () => {
    const folder = tempFolder();
    await restoreTo(folder, Buffer.from(`\ufeff${lines.join('\r\n')}`));
    await expectFixture(await openGraph(folder), 2);
  });

  const edited = (from, to) => Buffer.from(plain.toString('latin1').replace(from, to), 'latin1');

  test.each([
    ['is empty', () => Buffer.alloc(0), /not a backup/],
    ['is something else', () => Buffer.from('id,name\n1,a\n'), /not a backup/],
    ['is something else, gzipped', () => gzipSync('{"@type":"Sensor"}\n'), /not a backup/],
    ['is cut in half', () => file.subarray(0, file.length >> 1), /cut short/],
    ['lacks its last byte', () => file.subarray(0, -1), /cut short/],
    ['has a flipped bit', () => flipped(file, file.length >> 1), /is damaged/],
    ['ends inside an entry', () => plain.subarray(0, -200), /cut short/],
    ['was edited', () => edited('Reading/1', 'Reading/x'), /checksum/],
    ['has format 2 and ends at a line', () => gzipSync(lines.slice(0, -1).join('\n')), /cut short/],
    ['has format 2 and ends inside a line', () => Buffer.from(released.slice(0, -200)), /cut short/],
    ['has format 2 and lacks a line', () => gzipSync(lines.toSpliced(2, 1).join('\n')), /checksum/],
    ['has a line of something else', () => gzipSync(lines.with(2, '["k"]').join('\n')), /line 3 holds no/],
    ['sets the format itself', () => gzipSync(lines.with(2, '["v","1"]').join('\n')), /is damaged/],
    ['is two backups', () => Buffer.concat([file, file]), /more after its end/],
    ['is of a newer format', () => edited('"format":3', '"format":4'), /format 4.*Upgrade/],
  ])('refuses a file that %s, and what it leaves never opens', async (_, source, message) => {
    await deleteRange(target, ALL);
    await expect(restore(target, Readable.from([source()]))).rejects.toThrow(message);
    await expect(checkFormat(target)).rejects.toThrow(/restore into this store has not finished/);
  });

  for (const { name, available, newLocation } of DRIVERS) {
    test.skipIf(!available)(
      `${name}: starts again where one failed, but never replaces a store`,
      async () => {
        const location = await newLocation();
        async function* interrupted() {
          yield Buffer.from(`${lines.slice(0, -1).join('\n')}\n["zombie","entry"]\n`);
          throw new Error('The network is down.');
        }
        await expect(restoreTo(location, interrupted())).rejects.toThrow('The network is down.');
        await expect(openGraph(location)).rejects.toMatchObject({ code: 'STORE_FORMAT' });
        await restoreTo(location, file);
        await expect(restoreTo(location, file)).rejects.toThrow(/a store there already/);
        const graph = await openGraph(location);
        expect(await graph.storage.getMany(['zombie'])).toEqual([undefined]);
        expect(await roundsIn(await graph.read())).toEqual({ 1: 19, 2: 10 });
      },
    );
  }
});
