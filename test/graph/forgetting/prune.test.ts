import { randomBytes } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { restore } from '../../../src/graph/maintenance/restore.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { Store } from '../../../src/store.js';
import { data, failure, served } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, openGraph, tempFolder } from '../../support/stores.js';
import { erase, expectForgotten, expectSound, person, storeOf } from './support.js';

const PRUNED = { code: 'HISTORY_PRUNED' };
const NAME = 'query ($asOf: AsOf) { person(id: "ada", asOf: $asOf) { name } }';
const named = (number) => [person('ada', { name: `version-${number}` })];
const fourVersions = (location = tempFolder()) => storeOf(location, named(1), named(2), named(3), named(4));
const nameAt = async (store, commit) => (await data(store, NAME, { asOf: { commit } })).person.name;

describe.each(DRIVERS)('on $name', ({ available, newLocation }) => {
  test.skipIf(!available)('older versions go, and the commit that is named can still be read', async () => {
    const store = await fourVersions(await newLocation());
    expect(await store.prune({ before: { commit: 3 } })).toEqual({ oldest: 3, versions: 2 });
    await expectForgotten(store.graph, ['version-1', 'version-2']);
    expect([await nameAt(store, 3), await nameAt(store, 4), store.graph.head]).toEqual([
      'version-3',
      'version-4',
      4,
    ]);
    for (const asOf of [{ commit: 2 }, { commit: 0 }, { time: '2001-01-01' }])
      expect(await failure(store, NAME, { asOf })).toMatchObject({
        ...PRUNED,
        message: expect.stringMatching(/is 3\.$/),
      });
    expect(
      await data(
        store,
        '{ commits { totalCount } person(id: "ada") { history { nodes { commit { number } } } } }',
      ),
    ).toEqual({
      commits: { totalCount: 4 },
      person: { history: { nodes: [{ commit: { number: 4 } }] } },
    });
    expect(await store.prune({ before: { commit: 1 } })).toEqual({ oldest: 3, versions: 0 });
  });
});

test('a subscriber that resumes from a pruned commit is told so, as is one that is overtaken', async () => {
  const store = await fourVersions();
  const after = (number) =>
    store.subscribe(`subscription { personChanges(afterCommit: ${number}) { document { name } } }`);
  const slow = await after(0);
  await slow.next();
  await store.prune({ before: { commit: 3 } });
  for (const stream of [slow, await after(2)])
    expect((await stream.next()).value.errors[0].extensions).toMatchObject(PRUNED);
  const resumed = await after(3);
  expect((await resumed.next()).value.data.personChanges.document.name).toBe('version-4');
  await resumed.return();
});

test('a read that is under way fails, and never gives part of a commit', async () => {
  const store = await fourVersions();
  const past = await (await store.graph.read()).at(1);
  await store.prune({ before: { commit: 2 } });
  await expect(past.document('Person/ada')).rejects.toMatchObject(PRUNED);
});

test('ifCommit still holds for a document that has not changed, and is refused where it cannot be told', async () => {
  const store = await storeOf(tempFolder(), [...named(1), person('zoe')], named(2), [person('eve')]);
  await store.prune({ before: { commit: 3 } });
  const update = (id) =>
    `mutation { updatePerson(id: "${id}", ifCommit: 1, patch: { name: "x" }) { history { totalCount } } }`;
  expect(await failure(store, update('ada'))).toMatchObject(PRUNED);
  expect((await data(store, update('zoe'))).updatePerson.history.totalCount).toBe(1);
});

test('a moment that is not in the history is refused', async () => {
  const store = await fourVersions();
  await expect(store.prune({ before: { commit: 5 } })).rejects.toMatchObject({ code: 'UNKNOWN_COMMIT' });
  for (const before of [{ time: '2999-01-01' }, { time: 'soon' }, {}, undefined])
    await expect(store.prune({ before })).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
  expect(await nameAt(store, 1)).toBe('version-1');
});

test('a restored backup has the same horizon', async () => {
  const store = await fourVersions();
  await store.prune({ before: { time: 'now' } });
  const folder = tempFolder();
  const storage = await openStorage(folder, { create: true });
  await restore(storage, backup(await store.graph.read())).finally(() => storage.close());
  const copy = new Store(await openGraph(folder));
  expect(await failure(copy, NAME, { asOf: { commit: 3 } })).toMatchObject(PRUNED);
  await expectSound(copy.graph);
});

test('pruning before now includes the commits of this very millisecond', async () => {
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now());
  onTestFinished(() => clock.mockRestore());
  const store = await fourVersions();
  const pruned = await store.prune({ before: { time: 'now' } });
  expect(pruned).toEqual({ oldest: 4, versions: 3 });
});

test('it frees the disk', async () => {
  const folder = tempFolder();
  const wordy = () => [person('ada', { name: randomBytes(100_000).toString('hex') })];
  const store = await storeOf(folder, ...Array.from({ length: 12 }, wordy));
  const size = () => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  const before = size();
  await store.prune({ before: { time: 'now' } });
  expect(size()).toBeLessThan(before / 5);
});

test('a document that was deleted and pruned leaves no row or boundary for an erasure to miss', async () => {
  const handles = Array.from({ length: 6200 }, (_, i) => `p${10_000 + i}x`);
  const store = await storeOf(
    tempFolder(),
    handles.map((handle) => person(handle)),
  );
  const gone = [handles[0], handles[4096]];
  const ids = gone.map((handle) => `Person/${handle}`);
  await commit(store.graph, { remove: ids });
  await store.graph.forgetter.prune(2);
  expect(await erase(store, ids)).toBe(0);
  await expectForgotten(store.graph, gone);
});

test('a server keeps as much history as it is told to', async () => {
  const store = await fourVersions();
  await served(store, { keepHistory: 'P90D' });
  await store.graph.upkeep.idle();
  expect(await nameAt(store, 1)).toBe('version-1');
  await served(store, { keepHistory: 'PT0.001S' });
  await vi.waitFor(() => expectForgotten(store.graph, ['version-1', 'version-3']), { timeout: 20_000 });
  expect(await nameAt(store, 4)).toBe('version-4');
  for (const options of [
    { keepHistory: '90' },
    { keepHistory: 'P0D' },
    { keepHistory: '-P1D' },
    { keepHistory: 'P1D', readOnly: true },
  ])
    await expect(served(store, options)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
});
