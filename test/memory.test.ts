import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { afterEach, expect, test } from 'vitest';
import { DEFAULT_LIMITS, readLimits } from '../src/limits.js';
import { defaultBudget, divide, MEGABYTE, resized, setBudget, shares } from '../src/memory.js';
import { openStore } from '../src/store.js';
import { cleanUp, tempFolder } from './support/stores.js';

const GIGABYTE = 1024 * MEGABYTE;
const DIST = resolve(import.meta.dirname, '../dist');

afterEach(() => setBudget(defaultBudget()));

test.each([384, 512, 1000, 1024, 2048, 8192, 65_536])(
  'the shares of %iM leave room for the runtime',
  (size) => {
    for (const wanted of [1, 2, 4, 64]) {
      const { total, spare, blockCache, writeBuffers, building, threads, heap, ...ofThread } = divide(
        size * MEGABYTE,
        wanted,
      );
      expect(spare).toBe(total - 256 * MEGABYTE);
      const each = Object.values(ofThread).reduce((sum, bytes) => sum + bytes);
      expect(Math.min(...Object.values(ofThread))).toBeGreaterThan(MEGABYTE / 2);
      expect(blockCache + writeBuffers + Math.min(threads, wanted) * each).toBeLessThan(
        total - 280 * MEGABYTE,
      );
      expect(blockCache + writeBuffers + building).toBeLessThan(total - 280 * MEGABYTE);
      expect(heap).toBeGreaterThan(each);
    }
  },
);

test('the default is a share of the container, or else of the machine', () => {
  expect(defaultBudget(2 * GIGABYTE, 64 * GIGABYTE)).toBe(1.5 * GIGABYTE);
  // Each of these is how some system says that there is no limit.
  for (const none of [0, 2 ** 64]) expect(defaultBudget(none, 16 * GIGABYTE)).toBe(8 * GIGABYTE);
  expect(() => setBudget(defaultBudget(128 * MEGABYTE, GIGABYTE))).not.toThrow();
});

test('a store sets the budget for RocksDB, for caches that exist already, and for new threads', async () => {
  const cache = resized('parts', (bytes) => ({ bytes }));
  expect(cache()).toBe(cache());
  const store = await openStore(tempFolder(), { memory: 512 * MEGABYTE });
  cleanUp(() => store.close());
  const expected = divide(512 * MEGABYTE);
  expect(cache().bytes).toBe(expected.parts);
  const { level, rocks } = store.graph.storage.database;
  const capacity = 'rocksdb.block-cache-capacity';
  expect(Number(level ? level.getProperty(capacity) : rocks.getDBProperty(capacity))).toBe(
    expected.blockCache,
  );
  const code = `import(${JSON.stringify(join(DIST, 'memory.js'))})
    .then(({ shares }) => require('node:worker_threads').parentPort.postMessage(shares()))`;
  expect(await once(new Worker(code, { eval: true, execArgv: [] }), 'message')).toEqual([expected]);
});

test.each([
  [512, 'A memory budget of 512 bytes is too small. The least is 384M.'],
  [100 * MEGABYTE, 'A memory budget of 100M is too small. The least is 384M.'],
  ['512M', '"memory" is "512M", but must be a whole number of bytes'],
  [NaN, 'must be a whole number of bytes'],
])('the library refuses %o, and changes nothing', async (memory, message) => {
  const [folder, before] = [join(tempFolder(), 'store'), shares()];
  await expect(openStore(folder, { memory })).rejects.toThrow(message);
  expect(existsSync(folder)).toBe(false);
  expect(shares()).toBe(before);
});

test.each([
  ['serve', ['--memory', '512X'], {}, 'Write it as 512M or 2G.'],
  ['serve', [], { MEANWHILE_MEMORY: '0.25GiB' }, 'A memory budget of 256M is too small.'],
  ['import', ['--memory', '64m'], {}, 'A memory budget of 64M is too small.'],
])('%s refuses %j %j', (command, flags, env, message) => {
  const args = [join(DIST, 'cli/main.js'), command, '--store', tempFolder(), ...flags];
  const { status, stderr } = spawnSync(process.execPath, args, { env, encoding: 'utf8' });
  expect(stderr).toContain(message);
  expect(status).toBe(1);
});

test('the default limits on work in flight follow the budget, and a given limit stands', () => {
  setBudget(512 * MEGABYTE);
  expect(readLimits({ writes: 900 })).toEqual({
    ...DEFAULT_LIMITS,
    ...{ cost: 1_048_576, requests: 256, writes: 900, subscriptions: 4096, sockets: 4096 },
  });
  setBudget(2 * GIGABYTE);
  expect(readLimits()).toEqual(DEFAULT_LIMITS);
});
