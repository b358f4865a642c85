import { describe, expect, test, vi } from 'vitest';
import { changesIn } from '../../../src/graph/history/changes.js';
import { stepTo } from '../../../src/graph/history/step.js';
import { commitAt, readCommits } from '../../../src/graph/history/commits.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { collect } from '../../../src/graph/read/streams.js';
import { parseDocument } from '../../../src/model/parse-document.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { parseInstant } from '../../../src/time/iso.js';
import { commit, graphWith, tempFolder } from '../../support/stores.js';
import { openFaulty } from '../support/faulty.js';
import { schemaOf } from '../support/model.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const define = (id, definition = {}) => ({ '@type': 'Class', '@id': id, ...definition });
const doc = (type, id, fields = {}) => ({ '@type': type, '@id': id, ...fields });

const SCHEMA = [
  define('Cat', { lives: optional('xsd:int') }),
  define('Dog'),
  define('Kennel', { dog: optional('Dog'), door: optional('Door') }),
  define('Door', { '@subdocument': [], '@key': { '@type': 'Random' } }),
];

function put(transaction, docs, mode = 'replace') {
  return transaction.put(
    docs.map((json) => parseDocument(transaction.schema, json)),
    mode,
  );
}

const livesOf = async (snapshot, id) => (await snapshot.document(id)).get('lives');

describe('links hold at the end of a commit', () => {
  test('when a document changes class, is linked to as that, and is deleted', async () => {
    const graph = await graphWith(SCHEMA, [doc('Cat', 'rex')]);
    const writing = graph.write({}, async (transaction) => {
      await put(transaction, [doc('Dog', 'rex')]);
      await put(transaction, [doc('Kennel', 'k', { dog: 'rex' })]);
      await transaction.delete(['rex']);
    });
    await expect(writing).rejects.toMatchObject({ code: 'STILL_LINKED' });
  });

  test('when a class gains a parent, and one of its documents is linked to as that, and deleted', async () => {
    const graph = await graphWith(SCHEMA, [doc('Cat', 'tom')]);
    const schema = [{ ...SCHEMA[0], '@inherits': 'Dog', age: optional('xsd:int') }, ...SCHEMA.slice(1)];
    const writing = commit(graph, { schema, put: [doc('Kennel', 'k', { dog: 'tom' })], remove: ['tom'] });
    await expect(writing).rejects.toMatchObject({ code: 'STILL_LINKED' });
  });
});

test('an interval follows a point that is deleted and written again', async () => {
  const schema = [
    define('Event', { time: optional('xsd:dateTime') }),
    define('Phase', { startpoint: 'Event' }),
  ];
  const graph = await graphWith(schema, [doc('Event', 'e'), doc('Phase', 'p', { startpoint: 'e' })]);
  await graph.write({}, async (transaction) => {
    await transaction.delete(['e']);
    await put(transaction, [doc('Event', 'e', { time: '2025-01-01T00:00:00Z' })]);
  });
  expect((await (await graph.read()).document('p')).start).toBe(parseInstant('2025-01-01'));
});

test('a change deep in a subdocument is a change to each that holds it, and to no other', async () => {
  const task = (size) => doc('Task', 't', { steps: [{ detail: { size: 0 } }, { detail: { size } }] });
  const graph = await graphWith(schemaOf({}), [task(1)]);
  await commit(graph, { put: [task(2)] });
  const changes = await collect(changesIn(await stepTo(await graph.read(), 2)));
  expect(changes.map(({ id }) => id)).toEqual(['t', 't/steps/Step/1', 't/steps/Step/1/detail/Detail/0']);
});

describe('ids', () => {
  const pair = [doc('Kennel', 'k', { door: {} }), doc('Cat', 'k/door/Door/0')];

  test.each([[pair], [pair.toReversed()]])('a document cannot share one with a subdocument', async (docs) => {
    const graph = await graphWith(SCHEMA, []);
    await expect(commit(graph, { put: docs })).rejects.toMatchObject({ code: 'DUPLICATE_ID' });
  });

  test('a load takes a document twice only if it is the same both times', async () => {
    const graph = await graphWith(SCHEMA, []);
    const load = (...lives) =>
      graph.write({ bulk: true }, (transaction) =>
        put(
          transaction,
          lives.map((each) => doc('Cat', 'tom', { lives: each })),
          'load',
        ),
      );
    await expect(load(9, 8)).rejects.toMatchObject({ code: 'DUPLICATE_ID' });
    expect((await load(9, 9)).commit).toBe(2);
    await expect(load(8, 9)).rejects.toMatchObject({ code: 'DUPLICATE_ID' });
    await expect(load(9, 8)).rejects.toMatchObject({ code: 'DUPLICATE_ID' });
    expect((await load(9, 9)).commit).toBe(2);
  });
});

describe('a change of schema', () => {
  test('that documents do not fit names them, and changes nothing', async () => {
    const graph = await graphWith(SCHEMA, [doc('Cat', 'tom'), doc('Cat', 'kit', { lives: 9 })]);
    const schema = [define('Cat', { lives: 'xsd:int' }), ...SCHEMA.slice(1)];
    await expect(commit(graph, { schema })).rejects.toMatchObject({
      code: 'SCHEMA_MISMATCH',
      problems: [{ id: 'tom', field: 'lives' }],
    });
    expect((await graph.read()).schema.json).toEqual(SCHEMA);
    expect(await commit(graph, { schema, put: [doc('Cat', 'tom', { lives: 1 })] })).toBe(2);
  });

  test('can be read in the past by a later transaction that shares its sync', async () => {
    const graph = await graphWith(SCHEMA, [doc('Cat', 'tom', { lives: 9 })]);
    const schema = [{ ...SCHEMA[0], age: optional('xsd:int') }, ...SCHEMA.slice(1)];
    const [, , past] = await Promise.all([
      commit(graph, {}),
      graph.write({}, async (transaction) => transaction.setSchema(parseSchema(schema))),
      graph.write({}, async (transaction) => livesOf(await (await transaction.read()).at(2), 'tom')),
    ]);
    expect(past.result).toBe(9);
  });
});

test('a transaction reads its own commit as it will be stored', async () => {
  const graph = await graphWith(SCHEMA, []);
  const { result } = await graph.write({ author: 'me', message: 'A cat' }, async (transaction) => {
    await put(transaction, [doc('Cat', 'tom')]);
    const snapshot = await transaction.read();
    expect(await commitAt(snapshot, parseInstant('9999-01-01'))).toBe(2);
    return readCommits(snapshot, [2]);
  });
  expect(result).toEqual([{ number: 2, author: 'me', message: 'A cat', time: expect.any(String) }]);
  expect(await readCommits(await graph.read(), [2])).toEqual(result);
  expect((await graph.write({}, (transaction) => transaction.read())).commit).toBe(2);
});

describe('concurrent transactions', () => {
  test('are serialisable, share syncs, and fail one at a time', async () => {
    const { graph, disk } = await openFaulty(tempFolder());
    await commit(graph, { schema: SCHEMA, put: [doc('Cat', 'tom', { lives: 0 })] });
    disk.syncs = 0;
    const increment = (i) =>
      graph.write({}, async (transaction) => {
        await put(transaction, [
          doc('Cat', 'tom', { lives: (await livesOf(await transaction.read(), 'tom')) + 1 }),
        ]);
        if (i % 4 === 3) throw new Error('changed its mind');
      });
    const outcomes = await Promise.allSettled(Array.from({ length: 40 }, (_, i) => increment(i)));
    expect(outcomes.flatMap(({ value }) => value?.commit ?? [])).toEqual(
      Array.from({ length: 30 }, (_, i) => i + 2),
    );
    expect(disk.syncs).toBeLessThanOrEqual(2);
    expect(await livesOf(await graph.read(), 'tom')).toBe(30);
    expect((await verify(await graph.read())).problems).toEqual([]);
  });

  test.each([true, false])(
    'run during a sync, and stand or fall with it (it succeeds: %s)',
    async (succeeds) => {
      const { graph, disk } = await openFaulty(tempFolder());
      await commit(graph, { schema: SCHEMA, put: [doc('Cat', 'tom', { lives: 0 })] });
      const seen = [];
      const increment = () =>
        graph.write({}, async (transaction) => {
          const lives = await livesOf(await transaction.read(), 'tom');
          await put(transaction, [doc('Cat', 'tom', { lives: lives + 1 })]);
          seen.push(lives);
        });
      const later = [];
      disk.beforeWrite = async () => {
        disk.beforeWrite = async () => undefined;
        later.push(increment(), increment());
        await vi.waitUntil(() => seen.length === 3);
        expect(await livesOf(await graph.read(), 'tom')).toBe(0);
        disk.writesLeft = succeeds ? Infinity : 0;
      };
      const outcomes = [...(await Promise.allSettled([increment()])), ...(await Promise.allSettled(later))];
      expect(seen).toEqual([0, 1, 2]);
      expect(outcomes.map(({ value, reason }) => value?.commit ?? reason.code)).toEqual(
        succeeds ? [2, 3, 4] : Array(3).fill('STORAGE_ERROR'),
      );
      disk.writesLeft = Infinity;
      await increment();
      expect(await livesOf(await graph.read(), 'tom')).toBe(succeeds ? 4 : 1);
      expect((await verify(await graph.read())).problems).toEqual([]);
    },
  );

  test('get times of their own, by which they can be found', async () => {
    const graph = await graphWith(SCHEMA, []);
    const write = (id) => graph.write({ author: 'me', message: id }, (each) => put(each, [doc('Cat', id)]));
    await Promise.all(['a', 'b', 'c'].map(write));
    const head = await graph.read();
    const commits = await readCommits(head, [2, 3, 4]);
    expect(commits.map(({ author, message }) => author + message)).toEqual(['mea', 'meb', 'mec']);
    for (const { number, time } of commits) expect(await commitAt(head, parseInstant(time))).toBe(number);
    expect(await commitAt(head, parseInstant('2000-01-01'))).toBe(0);
  });
});
