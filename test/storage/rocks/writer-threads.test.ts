import { expect, test } from 'vitest';
import { openStorage } from '../../../src/storage/open-storage.js';
import { tempFolder } from '../../support/stores.js';

test('stores that share their writing threads keep their own writes, as they are closed and opened again', async () => {
  const folders = [tempFolder(), tempFolder(), tempFolder()];
  const stores = await Promise.all(folders.map((folder) => openStorage(folder, { create: true })));
  const write = (i, key) => stores[i].write([key, `${i}`], { sync: true });
  for (const i of [0, 1, 0, 2, 1]) await write(i, 'in turn');
  await Promise.all(
    folders.map(async (folder, i) => {
      for (let round = 0; round < 4; round++) {
        await write(i, `at once ${round}`);
        await stores[i].close();
        stores[i] = await openStorage(folder, { create: false });
      }
    }),
  );
  const keys = ['in turn', 'at once 0', 'at once 1', 'at once 2', 'at once 3'];
  for (const [i, store] of stores.entries()) {
    expect(await store.getMany(keys)).toEqual(keys.map(() => `${i}`));
    await store.close();
  }
});
