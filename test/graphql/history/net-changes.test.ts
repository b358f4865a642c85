import { expect, onTestFinished, test } from 'vitest';
import { ADA, booking, dataAs, failureAs, ruledStore } from '../../access/support.js';
import { data, failure, storeWith } from '../../support/api.js';
import { keysOf } from '../../support/keys.js';
import { commit, TINY } from '../../support/stores.js';

const keyed = { '@key': { '@type': 'Lexical', '@fields': ['name'] }, name: 'xsd:string' };
const SCHEMA = [
  { '@type': 'Class', '@id': 'Team', ...keyed, open: 'xsd:boolean' },
  { '@type': 'Class', '@id': 'Note', '@subdocument': [], text: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Task',
    '@metadata': { temporal: { at: 'due' } },
    team: 'Team',
    size: 'xsd:int',
    due: 'xsd:date',
    note: { '@type': 'Optional', '@class': 'Note' },
  },
  { '@type': 'Class', '@id': 'Chore', '@inherits': 'Task' },
];
const team = (name, open = true) => ({ '@type': 'Team', name, open });
const task = (n, more = {}) => ({
  '@type': 'Task',
  '@id': `Task/${n}`,
  team: 'a',
  size: 0,
  due: '2025-01-01',
  ...more,
});

/** The changes between two results of a query for all matches, worked out plainly. */
function differences(olds, news) {
  const ids = [...new Set([...olds, ...news].map(({ documentId }) => documentId))].sort();
  return ids.flatMap((documentId) => {
    const [was, is] = [olds, news].map((docs) => docs.find((doc) => doc.documentId === documentId));
    if (was?.__typename !== is?.__typename)
      return [was && { kind: 'REMOVED', documentId }, is && { kind: 'ADDED', documentId }].filter(Boolean);
    const fields = ['team', 'size', 'due', 'note'].filter(
      (name) => JSON.stringify(was[name]) !== JSON.stringify(is[name]),
    );
    return fields.length > 0 ? [{ kind: 'UPDATED', documentId, fields }] : [];
  });
}

test('it agrees with two queries under asOf, on every page in both directions', async () => {
  let seed = 7;
  const int = (n) => (seed = (seed * 48271) % 2147483647) % n;
  const store = await storeWith(SCHEMA, [team('a'), team('b')], TINY);
  const stored = new Set<number>();
  for (let i = 0; i < 30; i++) {
    const [gone, ...written] = new Set([int(9), int(9), int(9), int(9)]);
    const put = written.map((n) =>
      task(n, {
        '@type': int(5) ? 'Task' : 'Chore',
        team: 'ab'[int(2)],
        size: int(2),
        due: `2025-01-0${1 + int(2)}`,
        note: int(3) ? null : { text: 'xy'[int(2)] },
      }),
    );
    await commit(store.graph, {
      put: [...put, team('b', int(2) > 0)],
      remove: stored.delete(gone) ? [`Task/${gone}`] : [],
    });
    for (const n of written) stored.add(n);
  }
  const filters = [
    '',
    'where: { size: { eq: 1 } }',
    'where: { team: { open: { eq: true } } }',
    'valid: { start: "2025-01-02" }',
  ];
  const kinds = new Set();
  for (let i = 0; i < 40; i++) {
    const [from, to] = [int(store.graph.head + 1), int(store.graph.head + 1)].sort((a, b) => a - b);
    const filter = filters[i % filters.length];
    const at = async (n) =>
      (
        await data(
          store,
          `{ tasks(asOf: { commit: ${n} } ${filter}) { nodes { __typename documentId team { name } size due note { text } } } }`,
        )
      ).tasks.nodes;
    const expected = differences(await at(from), await at(to));
    const isBackward = int(2) > 0;
    const found = [];
    for (let cursor = null, hasMore = true; hasMore;) {
      const { taskChanges: page } = await data(
        store,
        `query ($cursor: String) { taskChanges(from: { commit: ${from} }, to: { commit: ${to} } ${filter} ${isBackward ? 'last: 2, before' : 'first: 2, after'}: $cursor) {
          totalCount nodes { kind documentId fields }
          pageInfo { ${isBackward ? 'hasMore: hasPreviousPage cursor: startCursor' : 'hasMore: hasNextPage cursor: endCursor'} }
        } }`,
        { cursor },
      );
      expect(page.totalCount).toBe(expected.length);
      found.splice(isBackward ? 0 : found.length, 0, ...page.nodes);
      ({ cursor, hasMore } = page.pageInfo);
    }
    expect(found, `${from} to ${to} ${filter}`).toMatchObject(expected);
    for (const { kind } of found) kinds.add(kind);
  }
  expect(kinds.size).toBe(3);
});

test('its cost follows what changed, and not the size of the class or the writes to other classes', async () => {
  const cost = async (size) => {
    const store = await storeWith(SCHEMA, [team('a'), ...Array.from({ length: size }, (_, n) => task(n))], {
      blockRows: 16,
      leafEntries: 16,
      recordChanges: 1,
      logChanges: 1,
    });
    await commit(store.graph, { put: [task(1, { size: 1 }), task('new')], remove: ['Task/2'] });
    await commit(store.graph, { put: Array.from({ length: size }, (_, n) => team(`t${n}`)) });
    const { read } = await keysOf(store, async () => {
      const { taskChanges } = await data(
        store,
        '{ taskChanges(from: { commit: 1 }) { totalCount nodes { kind fields } } }',
      );
      expect(taskChanges.nodes.map(({ kind }) => kind)).toEqual(['UPDATED', 'REMOVED', 'ADDED']);
    });
    return read;
  };
  const [small, large] = [await cost(300), await cost(3000)];
  expect(small).toBeGreaterThan(0);
  expect(large).toBeLessThan(small * 1.5);
});

test('a page of many changes, and their count, read few documents', async () => {
  const tasks = Array.from({ length: 3000 }, (_, n) => task(n + 1000, { size: n % 10 }));
  const sizes = { blockRows: 16, leafEntries: 256, recordChanges: 1, logChanges: 1 };
  const store = await storeWith(SCHEMA, [team('a'), ...tasks], sizes);
  const ask = async (args, fields) => {
    let answer;
    const query = `{ taskChanges(from: { commit: 0 } ${args}) { ${fields} } }`;
    const { read } = await keysOf(store, async () => (answer = (await data(store, query)).taskChanges));
    return { ...answer, read };
  };
  const page = await ask('last: 2', 'totalCount nodes { documentId }');
  expect(page).toMatchObject({
    totalCount: 3000,
    nodes: [{ documentId: 'Task/3998' }, { documentId: 'Task/3999' }],
  });
  // Each column of the documents has 188 blocks.
  expect(page.read).toBeLessThan(100);
  const filtered = await ask('where: { size: { eq: 3 } }', 'totalCount');
  expect(filtered.totalCount).toBe(300);
  expect(filtered.read).toBeLessThan(250);
});

test.each([
  ['from: { commit: 1 }, to: { commit: 0 }', 'BAD_USER_INPUT', 'is after "to"'],
  ['from: {}', 'BAD_USER_INPUT', '"from" takes exactly one'],
  ['from: { commit: 9 }', 'UNKNOWN_COMMIT', 'no commit 9'],
  ['from: { commit: 0 }, where: { when: { intersects: { of: "Task/none" } } }', 'NOT_FOUND', 'Task/none'],
])('%s is refused', async (args, code, text) => {
  const error = await failure(await storeWith(SCHEMA), `{ taskChanges(${args}) { totalCount } }`);
  expect(error).toMatchObject({ code, message: expect.stringContaining(text) });
});

test('`fields` is the same in a history, a subscription and a query, and net changes have ids of their own', async () => {
  const store = await storeWith(SCHEMA, [team('a'), task(1, { note: { text: 'x' } })]);
  await commit(store.graph, { put: [task(1, { size: 2, note: { text: 'y' } })] });
  await commit(store.graph, { put: [task(1, { size: 3, note: { text: 'y' } })] });
  const expected = [['team', 'size', 'due', 'note'], ['size', 'note'], ['size']];
  const { task: one, taskChanges } = await data(
    store,
    '{ task(id: "Task/1") { history { nodes { id fields } } } taskChanges(from: { commit: 1 }) { nodes { id fields } } }',
  );
  expect(one.history.nodes.map(({ fields }) => fields)).toEqual(expected);
  expect(taskChanges.nodes[0].fields).toEqual(expected[1]);
  expect(taskChanges.nodes[0].id).not.toBe(one.history.nodes[2].id);
  const stream = await store.subscribe('subscription { taskChanges(afterCommit: 0) { fields } }');
  onTestFinished(() => stream.return());
  for (const fields of expected)
    expect((await stream.next()).value.data).toEqual({ taskChanges: { fields } });
});

test('a role sees no change to what is hidden from it, and needs the history', async () => {
  const store = await ruledStore();
  const a1 = { speakers: ['bob', 'ada'], note: { text: 'mine' } };
  await commit(store.graph, {
    put: [
      booking('a1', 'ada', 0, { ...a1, title: 'new', cost: 99 }),
      booking('a2', 'ada', 4, { approved: true, cost: 99 }),
    ],
    remove: ['Booking/b1'],
  });
  expect(
    await dataAs(
      store,
      ADA,
      '{ bookingChanges(from: { commit: 1 }) { totalCount nodes { documentId fields } } }',
    ),
  ).toEqual({
    bookingChanges: { totalCount: 1, nodes: [{ documentId: 'Booking/a1', fields: ['title'] }] },
  });
  const { booking: own } = await dataAs(
    store,
    ADA,
    '{ booking(id: "Booking/a1") { history(last: 1) { nodes { fields } } } }',
  );
  expect(own.history.nodes).toEqual([{ fields: ['title'] }]);
  expect(
    (await failureAs(store, ADA, '{ personChanges(from: { commit: 1 }) { totalCount } }')).message,
  ).toContain('Cannot query field');
});
