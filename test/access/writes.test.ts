import { describe, expect, test } from 'vitest';
import { data, storeWith } from '../support/api.js';
import { commit } from '../support/stores.js';
import {
  ADA,
  booking,
  claim,
  dataAs,
  DOCUMENTS,
  failureAs,
  hour,
  optional,
  ruledStore,
  RULES,
} from './support.js';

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

describe('a member who writes back the links that it has read', () => {
  const { read, write } = RULES.Booking.member;
  const rules = { ...RULES, Booking: { member: { read: { where: read.where }, write } } };
  const people = ['cy', 'di'].map((name) => ({ '@type': 'Person', name, team: 'red' }));
  const links = { spare: 'Vault', guests: ['ada', 'bob'], speakers: ['ada', 'bob', 'cy'] };
  const GIVEN = 'spare: null, guests: ["di"], speakers: ["cy", "ada", "di"]';
  const span = `start: "${hour(20)}", end: "${hour(22)}"`;
  const stored = async (store) => {
    const query = `{ bookings(where: { start: { gte: "${hour(20)}" } }) {
      nodes { spare { name } guests { nodes { name } } speakers { name } }
    } }`;
    const names = (docs) => docs.map(({ name }) => name).join();
    const { nodes } = (await data(store, query)).bookings;
    return nodes.map(({ spare, guests, speakers }) => [spare?.name, names(guests.nodes), names(speakers)]);
  };
  const open = () => ruledStore(rules, [...DOCUMENTS, ...people, booking('x', 'ada', 20, links)]);
  const KEPT = ['Vault', 'bob,di', 'cy,bob,ada,di'];
  const UNCHANGED = ['Vault', 'ada,bob', 'ada,bob,cy'];

  test.each([
    [`updateBooking(id: "Booking/x", patch: { ${GIVEN} })`, [KEPT]],
    [`updateBookings(where: { id: { eq: "Booking/x" } }, patch: { ${GIVEN} })`, [KEPT]],
    [`updateBookings(all: true, patch: { ${GIVEN} }, portion: { start: "${hour(21)}" })`, [UNCHANGED, KEPT]],
    [
      `upsertBooking(input: { id: "Booking/x", room: "A", title: "t", approved: false, ${span}, ${GIVEN} })`,
      [KEPT],
    ],
    ['updateBooking(id: "Booking/x", patch: { title: "t" })', [UNCHANGED]],
    ['updateBooking(id: "Booking/x", patch: { spare: "B", speakers: [] })', [['B', 'ada,bob', 'bob']]],
  ])('loses none to hidden documents: %s', async (field, expected) => {
    const store = await open();
    await dataAs(store, ADA, `mutation { ${field} { __typename } }`);
    expect(await stored(store)).toEqual(expected);
  });

  test('can remove a link to what it has just deleted', async () => {
    const store = await open();
    await commit(store.graph, {
      put: [{ '@type': 'Room', name: 'C', open: true }, booking('x', 'ada', 20, { ...links, spare: 'C' })],
    });
    const request =
      'mutation { deleteRoom(id: "C") updateBooking(id: "Booking/x", patch: { spare: null }) { id } }';
    await dataAs(store, ADA, request);
    expect((await stored(store))[0][0]).toBeUndefined();
  });
});
