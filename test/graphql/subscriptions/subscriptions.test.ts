import fc from 'fast-check';

import { expect, test } from 'vitest';
import { Naive } from '../../engine/naive.js';
import { SCHEMA, where, world } from '../../engine/random-world.js';
import { data, storeWith } from '../../support/api.js';
import { prepare } from '../../support/pipeline.js';
import { commit } from '../../support/stores.js';
import { library } from '../library.js';

async function take(stream, count) {
  const events = [];
  while (events.length < count) {
    const { value } = await stream.next();
    expect(value.errors).toBeUndefined();
    events.push(Object.values(value.data)[0]);
  }
  return events;
}

const retitle = (store, id, title) =>
  data(store, `mutation { updateBook(id: "${id}", patch: {title: "${title}"}) { id } }`);

test('a document is added as it enters the filter and removed as it leaves', async () => {
  const store = await library();
  const stream = await store.subscribe(`subscription {
    bookChanges(where: {title: {startsWith: "Sea"}}) { kind id: documentId commit { number } previous { title } document { title } }
  }`);
  for (const title of ['Hills', 'Sea', 'Seas', 'Lakes', 'Sea']) await retitle(store, 'a1', title);
  await data(store, 'mutation { deleteBook(id: "a1") }');
  expect(
    (await take(stream, 5)).map(({ kind, commit, previous, document }) => [
      commit.number,
      kind,
      previous.title,
      document?.title,
    ]),
  ).toEqual([
    [3, 'ADDED', 'Hills', 'Sea'],
    [4, 'UPDATED', 'Sea', 'Seas'],
    [5, 'REMOVED', 'Seas', 'Lakes'],
    [6, 'ADDED', 'Lakes', 'Sea'],
    [7, 'REMOVED', 'Sea', undefined],
  ]);
  const waiting = stream.next();
  await stream.return();
  expect(await waiting).toMatchObject({ done: true });
});

test('afterCommit replays into the live stream with no gap or repeat', async () => {
  const store = await library();
  const writes = (async () => {
    for (let i = 0; i < 30; i++)
      await data(
        store,
        `mutation { a: updateBook(id: "a1", patch: {title: "${i}"}) { id } b: updateBook(id: "b1", patch: {title: "${i}"}) { id } }`,
      );
  })();
  const seen = [];
  for (let after = 1; after < 31; after = seen.at(-1).commit.number) {
    const stream = await store.subscribe(
      `subscription { bookChanges(afterCommit: ${after}) { id: documentId endsCommit commit { number } } }`,
    );
    seen.push(...(await take(stream, 6)));
    await stream.return();
  }
  await writes;
  const events = (number) => [
    { id: 'a1', endsCommit: false, commit: { number } },
    { id: 'b1', endsCommit: true, commit: { number } },
  ];
  expect(seen).toEqual(Array.from({ length: 30 }, (_, i) => events(i + 2)).flat());
});

test('an unknown commit or a bad filter is refused at the start', async () => {
  const store = await library();
  const codeOf = async (args) =>
    (await (await store.subscribe(`subscription { loanChanges(${args}) { id: documentId } }`)).next()).value
      .errors[0].extensions.code;
  expect(await codeOf('afterCommit: 2')).toBe('UNKNOWN_COMMIT');
  expect(await codeOf('where: {when: {during: {of: "nobody"}}}')).toBe('NOT_FOUND');
});

test('a subscriber that falls too far behind is dropped, and told where to resume', async () => {
  const store = await library();
  const request = await prepare(store, 'subscription { bookChanges { id: documentId } }', {}, { lag: 3 });
  const stream = await request.subscribe();
  await retitle(store, 'b1', 'read');
  await take(stream, 1);
  for (let i = 0; i < 5; i++) await retitle(store, 'b1', `unread ${i}`);
  const { errors } = (await stream.next()).value;
  expect(errors[0]).toMatchObject({
    message: expect.stringContaining('"afterCommit": 2'),
    extensions: { code: 'SLOW_SUBSCRIBER' },
  });
  expect(await stream.next()).toMatchObject({ done: true });
});

test('the events of any filter turn its old answer into its new one', async () => {
  const [start, other] = fc.sample(world, { seed: 5, numRuns: 2 });
  // Each commit changes an owner and a few items, so most items enter or leave only through another document.
  const worlds = [start];
  const store = await storeWith(SCHEMA, start);
  for (let step = 0; step < 4; step++) {
    const put = [{ ...start[step], size: 9 - 3 * step }, ...other.slice(4 + 3 * step, 7 + 3 * step)];
    await commit(store.graph, { put });
    worlds.push(worlds.at(-1).map((doc) => put.find((next) => next['@id'] === doc['@id']) ?? doc));
  }
  await commit(store.graph, { put: [{ '@type': 'Task', '@id': 'last' }] });

  const property = fc.asyncProperty(where, async (filter) => {
    const query =
      'subscription ($where: ItemWhere) { itemChanges(where: $where, afterCommit: 1) { kind id: documentId commit { number } } }';
    const events = [];
    for await (const { data } of await store.subscribe(query, {
      variables: { where: { or: [filter, { id: { eq: 'last' } }] } },
    })) {
      if (data.itemChanges.commit.number === 6) break;
      events.push(data.itemChanges);
    }
    const members = new Set(new Naive(start).ids('items', filter));
    for (let number = 2; number <= 5; number++) {
      for (const { kind, id } of events.filter(({ commit }) => commit.number === number)) {
        expect(members.has(id), `${kind} ${id}`).toBe(kind !== 'ADDED');
        members[kind === 'REMOVED' ? 'delete' : 'add'](id);
      }
      expect([...members].sort()).toEqual(new Naive(worlds[number - 1]).ids('items', filter).sort());
    }
  });
  await fc.assert(property, { numRuns: 150 });
});

test('commitAdded gives every commit, whatever it changed', async () => {
  const store = await library();
  const stream = await store.subscribe('subscription { commitAdded(afterCommit: 0) { number } }');
  await retitle(store, 'b1', 'new');
  expect(await take(stream, 2)).toEqual([{ number: 1 }, { number: 2 }]);
  await stream.return();
});
