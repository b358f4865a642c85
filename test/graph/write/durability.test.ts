import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { collect } from '../../../src/graph/read/streams.js';
import { scanIds, scanSlice } from '../../../src/graph/slices/slice.js';
import { ALL } from '../../../src/order-keys/range.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, openGraph, TINY } from '../../support/stores.js';
import { DISK_FULL, openFaulty } from '../support/faulty.js';
import { dump, load, readings, roundsIn, SCHEMA, SENSOR } from '../support/readings.js';

async function expectSound(graph, rounds) {
  const snapshot = await graph.read();
  expect(await roundsIn(snapshot)).toEqual(rounds);
  expect((await verify(snapshot)).problems).toEqual([]);
}

for (const { name, available, newLocation } of DRIVERS) {
  async function filled(count = 20, sizes = {}) {
    const location = await newLocation();
    const { graph, disk } = await openFaulty(location, { sizes });
    await commit(graph, { schema: SCHEMA, put: [SENSOR, ...readings(count, 1)] });
    return { location, graph, disk };
  }

  describe.skipIf(!available)(name, () => {
    test('a full disk fails every commit that shares the write, and leaves the store readable', async () => {
      const { graph, disk } = await filled();
      disk.writesLeft = 0;
      const outcomes = await Promise.allSettled(
        [2, 3, 4].map((round) => commit(graph, { put: readings(20, round) })),
      );
      for (const { reason } of outcomes) expect(reason).toMatchObject(DISK_FULL);
      await expectSound(graph, { 1: 20 });
      disk.writesLeft = Infinity;
      expect(await commit(graph, { put: readings(5, 5) })).toBe(2);
      await expectSound(graph, { 1: 15, 5: 5 });
    });

    test('a load leaves no trace, whichever of its writes the disk fills at', async () => {
      const { graph, disk } = await filled();
      const contents = () => graph.upkeep.sweep(0).then(() => dump(graph.storage));
      const before = await contents();
      let writes = 0;
      for (; ; writes++) {
        disk.writesLeft = writes;
        const error = await load(graph, readings(40, 2)).then(
          () => undefined,
          (reason) => reason,
        );
        if (!error) break;
        expect(error).toMatchObject(DISK_FULL);
        await expectSound(graph, { 1: 20 });
        disk.writesLeft = Infinity;
        expect(await contents()).toEqual(before);
      }
      expect(writes).toBeGreaterThan(4);
      await expectSound(graph, { 2: 40 });
    });

    test('a store with an unfinished load opens, and reads, while the disk is still full', async () => {
      const { location, graph, disk } = await filled();
      disk.writesLeft = 3;
      await expect(load(graph, readings(40, 2))).rejects.toMatchObject(DISK_FULL);
      await graph.close();
      const reopened = await openFaulty(location, { writesLeft: 0 });
      await expectSound(reopened.graph, { 1: 20 });
      await expect(commit(reopened.graph, { put: readings(5, 3) })).rejects.toMatchObject(DISK_FULL);
      reopened.disk.writesLeft = Infinity;
      await commit(reopened.graph, { put: readings(5, 3) });
      await expectSound(reopened.graph, { 1: 15, 3: 5 });
    });

    test('a write that was made, though it reported failure, is built on and not overwritten', async () => {
      const { graph, disk } = await filled();
      Object.assign(disk, { writesLeft: 0, appliesAnyway: true });
      await expect(commit(graph, { put: readings(20, 2) })).rejects.toMatchObject(DISK_FULL);
      disk.writesLeft = Infinity;
      expect(await commit(graph, { put: readings(5, 3) })).toBe(3);
      await expectSound(graph, { 2: 15, 3: 5 });
    });

    test('a long read sees one commit while writes land, a load is taken back, and its runs are merged and deleted', async () => {
      const { graph } = await filled(60, TINY);
      const snapshot = await graph.read();
      const layouts = snapshot.catalog.layoutsOf(snapshot.schema.classNamed('Reading'));
      const scans = (options) => [
        ...[undefined, 'to', 'round'].map((property) => scanSlice(snapshot, { layouts, property }, options)),
        scanIds(snapshot, layouts, [ALL], options),
      ];
      const placesOf = (refs) => refs.map(({ position }) => position);
      const directions = [{ wanted: 1 }, { wanted: 1, reverse: true }];
      const expected = await Promise.all(directions.flatMap(scans).map((scan) => collect(scan)));

      const running = directions.flatMap(scans).map((scan) => ({ scan, refs: [] }));
      for (const write of [
        () => commit(graph, { put: readings(10, 2), remove: ['Reading/30', 'Reading/59'] }),
        () => expect(load(graph, readings(20, 3), () => Promise.reject(DISK_FULL))).rejects.toBe(DISK_FULL),
        () => commit(graph, { put: readings(40, 3) }),
        () => commit(graph, { schema: [SCHEMA[0], { ...SCHEMA[1], round: 'xsd:double' }] }),
        () => load(graph, readings(70, 4)),
      ]) {
        for (const { scan, refs } of running) refs.push(...((await scan.next()).value ?? []));
        await write();
        await graph.upkeep.idle();
        await graph.upkeep.sweep(0);
        expect(await roundsIn(snapshot)).toEqual({ 1: 60 });
      }
      for (const [i, { scan, refs }] of running.entries())
        expect(placesOf([...refs, ...(await collect(scan))])).toEqual(placesOf(expected[i]));
      expect(expected.map((refs) => refs.length)).toEqual(Array(8).fill(60));
      await expectSound(graph, { 4: 70 });
    });

    test('a process that is killed loses no acknowledged commit, and shows no partial one', async () => {
      const location = await newLocation();
      const script = resolve(import.meta.dirname, '../../../scripts/fault.js');
      const { stdout } = await promisify(execFile)(process.execPath, [
        script,
        '--kills=3',
        `--store=${location}`,
      ]);
      expect(JSON.parse(stdout).kills).toBe(3);
      expect((await verify(await (await openGraph(location)).read())).problems).toEqual([]);
    });
  });
}
