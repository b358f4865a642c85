import { cpSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { Store } from '../../../src/store.js';
import { data } from '../../support/api.js';
import { openGraph, tempFolder } from '../../support/stores.js';
import { openFaulty } from '../support/faulty.js';
import { ERASE, erase, expectForgotten, expectSound, inFiles, person, storeOf, team } from './support.js';

const SECRET = '7c1e9b40d2f6a853';

/** Runs `work` on copies of one store, whose disk fails after no write, then one, and so on, until it succeeds. */
async function* cutShort(work) {
  const original = tempFolder();
  const put = [person(SECRET), team('a', { lead: `Person/${SECRET}` })];
  await (await storeOf(original, put, [person(SECRET, { name: 'Second' })], [team('a')])).close();
  for (let writes = 0, isDone = false; !isDone; writes++) {
    const folder = tempFolder();
    cpSync(original, folder, { recursive: true });
    const { graph, disk } = await openFaulty(folder);
    disk.writesLeft = writes;
    const error = await work(new Store(graph));
    await graph.close();
    isDone = !error;
    yield { folder, error, store: new Store(await openGraph(folder)) };
  }
}

test('an erasure that is cut short at any write either did not happen, or finishes on opening', async () => {
  const variables = { ids: [`Person/${SECRET}`], cascade: true };
  const outcomes = [];
  // The library reports a failure of the store there too.
  vi.spyOn(console, 'error').mockImplementation(() => undefined);
  for await (const { folder, error, store } of cutShort(
    async (each) => (await each.query(ERASE, { variables })).errors?.[0],
  )) {
    if (store.graph.head === 3) {
      expect(
        (await data(store, '{ team(id: "a", asOf: { commit: 1 }) { lead { handle } } }')).team.lead.handle,
      ).toBe(SECRET);
      await expectSound(store.graph);
    } else {
      await expectForgotten(store.graph, [SECRET]);
      expect(inFiles(folder, [SECRET])).toEqual([]);
      if (error) expect(error.message).toMatch(/^Commit 4 erased the documents, but .* will finish it\.$/);
    }
    outcomes.push(store.graph.head);
  }
  expect(outcomes.join('')).toMatch(/^3+4{4,}$/);
});

test('an erasure finds everything after a pruning that was cut short at any write', async () => {
  let tries = 0;
  const prune = (each) =>
    each.graph.forgetter.prune(3).then(
      () => undefined,
      (error) => error,
    );
  for await (const { store } of cutShort(prune)) {
    await erase(store, [`Person/${SECRET}`], true);
    await expectForgotten(store.graph, [SECRET]);
    tries++;
  }
  expect(tries).toBeGreaterThan(4);
});
