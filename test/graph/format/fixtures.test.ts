import { createReadStream, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../../src/graph/format/keys.js';
import { restore } from '../../../src/graph/maintenance/restore.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { Store } from '../../../src/store.js';
import { failure } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { hasPostgres } from '../../support/postgres.js';
import { openGraph } from '../../support/stores.js';
import { copyOfDatabase, copyOfFolder, expectFixture, fixture } from './support.js';

// If these fail, stores in use will not open either. Change the code, or add a format; never remake a fixture.
describe.each(Array.from({ length: FORMAT_VERSION }, (_, i) => i + 1))('of format %i', (format) => {
  test('a folder opens, with its history, and takes writes', async () => {
    await expectFixture(await openGraph(copyOfFolder(format)), format);
  });

  for (const { name, available, newLocation } of DRIVERS) {
    test.skipIf(!available)(`a backup restores to ${name}`, async () => {
      const location = await newLocation();
      const storage = await openStorage(location, { create: true });
      await restore(storage, createReadStream(fixture(format, 'store.backup'))).finally(() =>
        storage.close(),
      );
      await expectFixture(await openGraph(location), format);
    });
  }
});

test.skipIf(!hasPostgres)(
  'a PostgreSQL store of format 1 opens, with its history, and takes writes',
  async () => {
    await expectFixture(await openGraph(await copyOfDatabase(1)), 1);
  },
);

test('a cursor that format 1 gave is refused, and says to start again', async () => {
  const store = new Store(await openGraph(copyOfFolder(1)));
  for (const { query, edges } of JSON.parse(readFileSync(fixture(1, 'cursors.json'), 'utf8')))
    expect((await failure(store, query, { after: edges[0].cursor })).code).toBe('BAD_CURSOR');
});
