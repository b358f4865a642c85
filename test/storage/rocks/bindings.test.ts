import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { MEGABYTE } from '../../../src/memory.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { loadHarperfast } from '../../../src/storage/rocks/harperfast.js';
import { loadNxtedition } from '../../../src/storage/rocks/nxtedition.js';
import { cleanUp, tempFolder } from '../../support/stores.js';
import { entriesIn } from '../support.js';

function loads(load) {
  try {
    return Boolean(load());
  } catch {
    return false;
  }
}
const [hasFirst, hasSecond] = [loadNxtedition, loadHarperfast].map(loads);
if (!hasFirst || !hasSecond)
  console.warn('Skipping the tests of one RocksDB binding: it does not load here.');

afterEach(() => vi.unstubAllEnvs());

/** Writes a batch with a binding, or with any if none is named, and returns all that the store then has. */
async function use(binding, folder, batch = []) {
  vi.stubEnv('MEANWHILE_ROCKSDB', binding);
  const storage = await openStorage(folder, { create: true });
  await storage.write(batch, { sync: true });
  return entriesIn(storage).finally(() => storage.close());
}

const NEEDS_SECOND = {
  code: 'STORE_FORMAT',
  message: expect.stringMatching(/Node\.js 22\.18.*restore it here/),
};

test.skipIf(!hasFirst || !hasSecond)(
  "the second binding opens the first's folder, and then keeps it",
  async () => {
    const folder = tempFolder();
    const entries = [
      ['a', 'é😀'.repeat(2000)],
      ['b', ''],
    ];
    await use('nxtedition', folder, entries[0]);
    expect(await use('harperfast', folder, entries[1])).toEqual(entries);
    await expect(use('nxtedition', folder)).rejects.toMatchObject(NEEDS_SECOND);
    expect(await use('', folder)).toEqual(entries);
  },
);

test.skipIf(!hasFirst)('a folder of a newer RocksDB is not taken for a damaged one', async () => {
  const folder = tempFolder();
  await use('nxtedition', folder);
  writeFileSync(join(folder, 'OPTIONS-999999'), '[Version]\n  rocksdb_version=11.13.2\n  format_version=7\n');
  await expect(use('nxtedition', folder)).rejects.toMatchObject(NEEDS_SECOND);
});

test('a new store has the binding that is named, or else the first that loads', async () => {
  const storage = await openStorage(tempFolder(), { create: true });
  cleanUp(() => storage.close());
  const expected = process.env.MEANWHILE_ROCKSDB || (hasFirst ? 'nxtedition' : 'harperfast');
  expect(storage.handle().address.binding).toBe(expected);
});

test('a binding that does not exist is refused', () =>
  expect(use('leveldb', tempFolder())).rejects.toMatchObject({ code: 'BAD_USER_INPUT' }));

test('the cache and the write buffers keep to their sizes', async () => {
  const storage = await openStorage(tempFolder(), {
    create: true,
    sizes: { blockCache: 8 * MEGABYTE, writeBuffers: 8 * MEGABYTE },
  });
  cleanUp(() => storage.close());
  const { level, rocks } = storage.database;
  const property = (name) => Number(level ? level.getProperty(name) : rocks.getDBProperty(name));
  expect(property('rocksdb.block-cache-capacity')).toBe(8 * MEGABYTE);
  for (let n = 0; n < 100; n++) {
    await storage.write([`k${n}`, 'x'.repeat(MEGABYTE / 4)], { sync: false });
    // A buffer is closed only once it is past its size.
    expect(property('rocksdb.cur-size-all-mem-tables')).toBeLessThan(12 * MEGABYTE);
  }
});
