import { describe, expect, test } from 'vitest';
import { data, storeWith } from '../support/api.js';
import { ADA, claim, dataAs, failureAs, optional } from './support.js';

const codeOf = async (store, field) =>
  (await store.query(`mutation { ${field} }`, { claims: ADA })).errors?.[0].extensions.code;

describe.each([
  ['a string', 'xsd:string', 'sub', 'ada', 'bob'],
  ['an optional string', optional('xsd:string'), 'sub', 'ada', null],
  ['a link', 'Person', 'sub', 'ada', 'bob'],
  ['a foreign id', 'User', 'sub', 'ada', 'bob'],
  ['an enum', 'Name', 'sub', 'ada', 'bob'],
  ['a set', { '@type': 'Set', '@class': 'xsd:string' }, 'teams', ['red'], ['blue']],
])('a claim that is set in %s', (_, range, path, mine, theirs) => {
  const schema = [
    { '@type': 'Foreign', '@id': 'User' },
    { '@type': 'Enum', '@id': 'Name', '@value': ['bob', 'ada'], '@metadata': { ordered: true } },
    {
      '@type': 'Class',
      '@id': 'Person',
      '@key': { '@type': 'Lexical', '@fields': ['name'] },
      '@metadata': { access: { member: { read: {} } } },
      name: 'xsd:string',
    },
    {
      '@type': 'Class',
      '@id': 'Task',
      '@metadata': { access: { member: { read: {}, write: { set: { owner: claim(path) } } } } },
      owner: range,
      title: 'xsd:string',
    },
  ];
  const documents = [
    ...['ada', 'bob'].map((name) => ({ '@type': 'Person', name })),
    { '@type': 'Task', '@id': 'Task/mine', owner: mine, title: 'old' },
    { '@type': 'Task', '@id': 'Task/theirs', owner: theirs, title: 'old' },
  ];

  test('limits writes to the documents that have it', async () => {
    const store = await storeWith(schema, documents);
    for (const field of [
      'updateTask(id: "Task/theirs", patch: { title: "new" }) { id }',
      'upsertTask(input: { id: "Task/theirs", title: "new" }) { id }',
      'upsertTasks(inputs: [{ id: "Task/theirs", title: "new" }]) { count }',
      'deleteTask(id: "Task/theirs")',
    ])
      expect(await codeOf(store, field), field).toBe('FORBIDDEN');
    const writes = `mutation {
      updateTask(id: "Task/mine", patch: { title: "new" }) { title }
      createTask(input: { title: "new" }) { title }
      updateTasks(all: true, patch: { title: "newer" }) { count }
      deleteTasks(all: true) { count }
    }`;
    expect(await dataAs(store, ADA, writes)).toMatchObject({
      updateTasks: { count: 2 },
      deleteTasks: { count: 2 },
    });
    expect((await data(store, '{ tasks { nodes { id title } } }')).tasks.nodes).toEqual([
      { id: 'Task/theirs', title: 'old' },
    ]);
  });
});

describe('a write that the rule forbids', () => {
  const schema = [
    {
      '@type': 'Class',
      '@id': 'Leave',
      '@key': { '@type': 'Lexical', '@fields': ['who', 'start'] },
      '@metadata': {
        temporal: { start: 'start', end: 'end' },
        access: { member: { read: { where: { who: { in: [claim('sub'), 'ada@home'] } } }, write: {} } },
      },
      who: 'xsd:string',
      start: 'xsd:date',
      end: 'xsd:date',
    },
  ];
  const leave = (who, start) => ({ '@type': 'Leave', who, start, end: '2025-12-01' });
  const input = (who, more = '') => `{ who: "${who}", start: "2025-06-01", end: "2025-07-01" ${more} }`;
  const OWN = leave('ada', '2025-01-01');

  test.each([
    `createLeave(input: ${input('bob')}) { id }`,
    `upsertLeave(input: ${input('bob')}) { id }`,
    `createLeaves(inputs: [${input('ada')}, ${input('bob')}]) { count }`,
    `upsertLeaves(inputs: [${input('bob')}, ${input('ada')}]) { count }`,
    `createLeave(input: ${input('bob@work')}) { id }`,
    `upsertLeave(input: ${input('bob@work')}) { id }`,
  ])('is refused alike whether or not its key is taken: %s', async (field) => {
    // The second has the id that TerminusDB would make.
    const others = [
      leave('bob', '2025-06-01'),
      { ...leave('bob@work', '2025-06-01'), '@id': 'Leave/bob@work+2025-06-01' },
    ];
    const [free, taken] = [await storeWith(schema, [OWN]), await storeWith(schema, [OWN, ...others])];
    const refusal = await failureAs(free, ADA, `mutation { ${field} }`);
    expect(refusal.code).toBe('FORBIDDEN');
    expect(await failureAs(taken, ADA, `mutation { ${field} }`)).toEqual(refusal);
    expect((await data(taken, '{ leaves { totalCount } }')).leaves.totalCount).toBe(3);
  });

  test('is refused alike when it splits a document, and a part would take the key of another', async () => {
    const byStart = [{ ...schema[0], '@key': { '@type': 'Lexical', '@fields': ['start'] } }];
    const split =
      'updateLeaves(all: true, patch: { who: "bob" }, portion: { start: "2025-06-01" }) { count }';
    for (const documents of [[OWN], [OWN, leave('bob', '2025-06-01')]])
      expect(await codeOf(await storeWith(byStart, documents), split)).toBe('FORBIDDEN');
  });

  test('does not stop an allowed write from being told that its key is taken', async () => {
    const store = await storeWith(schema, [leave('ada', '2025-06-01')]);
    expect(await codeOf(store, `createLeave(input: ${input('ada')}) { id }`)).toBe('DUPLICATE_ID');
    expect(store.graph.head).toBe(1);
  });
});
