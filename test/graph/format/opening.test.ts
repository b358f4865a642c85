import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { FORMAT_KEY, FORMAT_VERSION } from '../../../src/graph/format/keys.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { DRIVERS } from '../../support/drivers.js';
import { cleanUp, openGraph, tempFolder } from '../../support/stores.js';
import { dump } from '../support/readings.js';

const BUILT = new URL('../../../dist/storage/open-storage.js', import.meta.url);
const opening = (folder) =>
  `(await import('${BUILT}')).openStorage(${JSON.stringify(folder)}, { create: true })`;
const script = (text) => ['--input-type=module', '--eval', text];

test('a folder that another process holds is refused, until that process dies', async () => {
  const folder = tempFolder();
  const holding = `globalThis.held = await ${opening(folder)}; console.log('open'); process.stdin.resume();`;
  const holder = spawn(process.execPath, script(holding));
  cleanUp(() => holder.kill());
  await once(holder.stdout, 'data');
  await expect(openGraph(folder)).rejects.toMatchObject({
    code: 'STORE_LOCKED',
    message: expect.stringMatching(/is open in another process\. Stop that process/),
  });
  holder.kill('SIGKILL');
  await once(holder, 'exit');
  expect((await openGraph(folder)).head).toBe(0);
});

test('a folder of other files is refused, and left alone', async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, 'notes.txt'), '');
  await expect(openGraph(folder)).rejects.toMatchObject({ code: 'STORE_NOT_FOUND' });
  expect(readdirSync(folder)).toEqual(['notes.txt']);
});

test('with no RocksDB binary, a folder store explains the options', async () => {
  const folder = tempFolder();
  const text = `await ${opening(folder)}.catch(({ code, message }) => console.log(code, message));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--no-addons', ...script(text)]);
  expect(stdout).toMatch(/^STORAGE_ERROR A folder store needs RocksDB.*postgres:\/\/ URL.*container/);
  expect(readdirSync(folder)).toEqual([]);
});

for (const { name, available, newLocation } of DRIVERS) {
  describe.skipIf(!available)(name, () => {
    test.each([
      [
        'of a newer format',
        [FORMAT_KEY, String(FORMAT_VERSION + 1)],
        /has format 4.*reads formats up to 3\. Upgrade/,
      ],
      ['that holds other data', ['some', 'thing'], /not a Meanwhile store/],
    ])('a store %s is refused, and left as it was', async (_, entry, message) => {
      const location = await newLocation();
      const before = await openStorage(location, { create: true });
      await before.write(entry, { sync: true });
      await before.close();
      await expect(openGraph(location)).rejects.toMatchObject({
        code: 'STORE_FORMAT',
        message: expect.stringMatching(message),
      });
      const after = await openStorage(location, { create: false });
      cleanUp(() => after.close());
      expect([...(await dump(after))]).toEqual([entry]);
    });
  });
}
