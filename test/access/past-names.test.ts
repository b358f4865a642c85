import { describe, expect, test } from 'vitest';
import { data, storeWith } from '../support/api.js';
import { commit } from '../support/stores.js';
import { ADA, dataAs, failureAs, optional } from './support.js';

const TEXT = optional('xsd:string');
const THEN = { asOf: { commit: 1 } };
const granted = (name, properties, hide = [], metadata = {}) => ({
  '@type': 'Class',
  '@id': name,
  '@metadata': { access: { member: { read: { history: true, hide } } }, ...metadata },
  ...properties,
});

describe('a property that takes the name of a dropped one', () => {
  const hidden = [granted('Task', { title: 'xsd:string', notes: TEXT }, ['notes'])];
  const without = [granted('Task', { title: 'xsd:string' })];
  const shown = [granted('Task', { title: 'xsd:string', notes: TEXT })];
  const task = { '@type': 'Task', '@id': 'Task/1', title: 't' };
  const drop = ['Task.notes'];

  test.each([
    ['later', [{ schema: without, drop }, { schema: shown }]],
    ['in the same commit', [{ schema: shown, drop }]],
    ['after a drop that left the schema as it was', [{ schema: hidden, drop }, { schema: shown }]],
    ['after the values were cleared', [task, { schema: without }, { schema: shown }]],
    [
      'by a rename',
      [
        { schema: [granted('Task', { title: 'xsd:string', memo: TEXT })], drop },
        { schema: shown, rename: ['Task.memo=notes'] },
      ],
    ],
  ])('%s has no past', async (_, steps) => {
    const store = await storeWith(hidden, [{ ...task, notes: 'secret' }]);
    for (const step of steps)
      await (step.schema ? store.import([], step) : commit(store.graph, { put: [step] }));
    const query = `{
      all: tasks(asOf: { commit: 1 }) { nodes { title notes } }
      task(id: "Task/1") { history { nodes { previous { notes } document { notes } } } }
      between: task(id: "Task/1", asOf: { commit: 2 }) { history { nodes { document { notes } } } }
    }`;
    for (const claims of [ADA, undefined]) {
      const found = await dataAs(store, claims, query);
      expect(JSON.stringify(found)).not.toContain('secret');
      expect(found).toMatchObject({
        all: { nodes: [{ title: 't', notes: null }] },
      });
      // As for any property that came later, a filter on it cannot be put to that commit.
      const guess = '{ tasks(asOf: { commit: 1 }, where: { notes: { eq: "secret" } }) { totalCount } }';
      expect((await failureAs(store, claims, guess)).code).toBe('SCHEMA_MISMATCH');
      const feed = await store.subscribe(
        'subscription { taskChanges(afterCommit: 0) { document { notes } } }',
        claims && { claims },
      );
      expect((await feed.next()).value).toEqual({ data: { taskChanges: { document: { notes: null } } } });
      await feed.return();
    }

    // A role has today's schema at every commit. An admin can still read the old property under the schema of its time.
    const notes = async (claims) =>
      (await store.query('{ tasks { nodes { notes } } }', { ...(claims && { claims }), extensions: THEN }))
        .data;
    expect(await notes(ADA)).toEqual({ tasks: { nodes: [{ notes: null }] } });
    expect(await notes(undefined)).toEqual({ tasks: { nodes: [{ notes: 'secret' }] } });
    const triples = await data(
      store,
      '{ tripleSlice(predicate: "notes", asOf: { commit: 1 }) { nodes { subject } } }',
    );
    expect(triples.tripleSlice.nodes).toEqual([{ subject: 'Task/1' }]);
  });

  test('does not show the subdocuments or the links that the old one held', async () => {
    const note = { '@type': 'Class', '@id': 'Note', '@subdocument': [], text: 'xsd:string' };
    const schema = (hide) => [
      note,
      granted('Task', { notes: optional('Note'), next: optional('Task') }, hide),
    ];
    const store = await storeWith(schema(['notes', 'next']), [
      { '@type': 'Task', '@id': 'Task/1', notes: { text: 'secret' }, next: 'Task/1' },
    ]);
    await store.import([], { schema: schema([]), drop: ['Task.notes', 'Task.next'] });
    const query = `{
      node(id: "Task/1/notes/Note/0") { id }
      task(id: "Task/1") { notes { text } next { id } tasksByNext { totalCount } }
    }`;
    expect(await store.query(query, { claims: ADA, extensions: THEN })).toMatchObject({
      data: { node: null, task: { notes: null, next: null, tasksByNext: { totalCount: 0 } } },
    });
  });
});

test('a class that is dropped and added again has no past', async () => {
  const other = granted('Other', {});
  const store = await storeWith(
    [other, { '@type': 'Class', '@id': 'Case', name: 'xsd:string' }],
    [{ '@type': 'Case', '@id': 'Case/1', name: 'secret' }],
  );
  await commit(store.graph, { schema: [other], remove: ['Case/1'] });
  await commit(store.graph, {
    schema: [other, granted('Case', { name: 'xsd:string' })],
    put: [{ '@type': 'Case', '@id': 'Case/1', name: 'new' }],
  });
  const query = `{
    cases(asOf: { commit: 1 }) { totalCount nodes { name } }
    then: case(id: "Case/1", asOf: { commit: 1 }) { name }
    case(id: "Case/1") { history { nodes { previous { name } document { name } } } }
  }`;
  for (const claims of [ADA, undefined]) {
    const found = await dataAs(store, claims, query);
    expect(found).toMatchObject({ cases: { totalCount: 0, nodes: [] }, then: null });
    expect(JSON.stringify(found)).not.toContain('secret');
  }
  expect(await dataAs(store, ADA, '{ node: case(id: "Case/1", asOf: { commit: 1 }) { id } }')).toEqual({
    node: null,
  });
  expect((await data(store, '{ cases { nodes { name } } }', {}, THEN)).cases.nodes).toEqual([
    { name: 'secret' },
  ]);
});

test('a version whose span came from a property that is now hidden is hidden too', async () => {
  const schema = (at, hide) => [
    granted('Task', { due: 'xsd:date', seen: 'xsd:date' }, hide, { temporal: { at } }),
  ];
  const store = await storeWith(schema('seen', []), [
    { '@type': 'Task', due: '2025-01-01', seen: '2024-07-07' },
  ]);
  const query = '{ tasks(asOf: { commit: 1 }) { nodes { when { start } } } }';
  await store.import([], { schema: schema('due', []) });
  expect((await dataAs(store, ADA, query)).tasks.nodes).toHaveLength(1);
  await store.import([], { schema: schema('due', ['seen']) });
  expect((await dataAs(store, ADA, query)).tasks.nodes).toEqual([]);
});

test('a document enters sight at the change of schema that lets its rule be applied, even if nothing wrote it', async () => {
  const store = await storeWith([granted('Task', {})], [{ '@type': 'Task', '@id': 'Task/1' }]);
  const access = { member: { read: { where: { secret: { isNull: true } }, history: true } } };
  await store.import([], { schema: [granted('Task', { secret: TEXT }, [], { access })] });
  const added = { kind: 'ADDED', commit: { number: 2 } };
  const query = '{ task(id: "Task/1") { history { nodes { kind commit { number } } } } }';
  expect((await dataAs(store, ADA, query)).task.history.nodes).toEqual([added]);
  const feed = await store.subscribe(
    'subscription { taskChanges(afterCommit: 0) { kind commit { number } } }',
    { claims: ADA },
  );
  expect((await feed.next()).value.data.taskChanges).toEqual(added);
  await feed.return();
});
