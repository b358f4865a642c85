import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openStore } from '../../../src/index.js';
import { meanwhile } from '../../graph/support/cli.js';
import { tempFolder } from '../../support/stores.js';

const LOCKED = { code: 'STORE_LOCKED', message: expect.stringMatching(/already open in this process/) };

test('a folder is open once, under whichever path', async () => {
  const parent = tempFolder();
  const path = (name) => join(parent, name);
  const store = await openStore(path('store'));
  symlinkSync(path('store'), path('link'));
  symlinkSync(parent, path('parent'));
  for (const name of ['store', 'link', 'parent/store'])
    await expect(openStore(path(name))).rejects.toMatchObject(LOCKED);

  renameSync(path('store'), path('moved'));
  await expect(openStore(path('moved'))).rejects.toMatchObject(LOCKED);
  renameSync(path('moved'), path('store'));

  // A refusal must not give up the lock that keeps other processes out.
  expect((await meanwhile(['verify', '--store', path('link')])).stderr).toMatch(/STORE_LOCKED/);
  await store.close();
  await (await openStore(path('link'))).close();
});

test('of two openings at one moment, one is refused', async () => {
  const [folder, link] = [tempFolder(), join(tempFolder(), 'link')];
  symlinkSync(folder, link);
  const [first, second] = await Promise.allSettled([openStore(folder), openStore(link)]);
  await Promise.all([first.value?.close(), second.value?.close()]);
  expect([first.reason, second.reason].filter(Boolean)).toMatchObject([LOCKED]);
});
