import { expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { commit } from '../../support/stores.js';

const setOf = (type, more = {}) => ({ '@type': 'Set', '@class': type, ...more });
const schemaWith = (club = {}) => [
  {
    '@type': 'Class',
    '@id': 'Person',
    '@key': { '@type': 'Lexical', '@fields': ['name'] },
    name: 'xsd:string',
  },
  { '@type': 'Class', '@id': 'Note', '@subdocument': [], text: 'xsd:string' },
  {
    '@type': 'Class',
    '@id': 'Club',
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    ...{ from: 'xsd:date', to: 'xsd:date', members: setOf('Person'), notes: setOf('Note') },
    fees: setOf('xsd:decimal', { '@min_cardinality': 1 }),
    ...club,
  },
];
const club = (id, members) => ({
  ...{ '@type': 'Club', '@id': `Club/${id}`, from: '2025-01-01', to: '2025-02-01' },
  ...{ members, fees: ['1.5', '2'], notes: [{ text: 'a' }, { text: 'b' }] },
});
const DOCUMENTS = [
  ...['ada', 'bob', 'cy'].map((name) => ({ '@type': 'Person', name })),
  club(1, ['ada', 'bob']),
  club(2, []),
];
const update = (patch, fields = 'id') =>
  `mutation { updateClub(id: "Club/1", patch: { ${patch} }) { ${fields} } }`;
const MEMBERS = 'members { nodes { name } }';
const namesIn = ({ members }) => members.nodes.map(({ name }) => name).join();

test('a patch adds and removes links and values, however they are written', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const patch =
    'addMembers: ["cy", "Person/bob"], removeMembers: ["ada"], addFees: ["0.5"], removeFees: ["1.50"]';
  const { updateClub } = await data(store, update(patch, `${MEMBERS} fees`));
  expect([namesIn(updateClub), updateClub.fees]).toEqual(['bob,cy', ['0.5', '2']]);
});

test('a patch that leaves the sets as they are makes no commit', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  await data(
    store,
    update('addMembers: ["ada"], removeMembers: ["ada", "nobody"], addFees: null, addNotes: [{ text: "b" }]'),
  );
  expect(store.graph.head).toBe(1);
});

test('subdocuments are added whole and removed by id', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const [a, b] = (await data(store, '{ club(id: "Club/1") { notes { id text } } }')).club.notes;
  const patch = `removeNotes: ["${a.id}"], addNotes: [{ text: "c" }]`;
  expect((await data(store, update(patch, 'notes { id text }'))).updateClub.notes).toMatchObject([
    b,
    { text: 'c' },
  ]);
});

test('each match, or its portion, keeps its own members', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const args =
    'all: true, patch: { addMembers: ["cy"], removeMembers: ["bob"] }, portion: { start: "2025-01-15" }';
  const { updateClubs } = await data(store, `mutation { updateClubs(${args}) { nodes { ${MEMBERS} } } }`);
  expect(updateClubs.nodes.map(namesIn)).toEqual(['ada,bob', 'ada,cy', '', 'cy']);
});

test('what is added must exist, what is kept must stay, and the set must still fit', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  for (const [mutation, code] of [
    [update('addMembers: ["nobody"]'), 'DANGLING_LINK'],
    [update('addMembers: ["cy"]').replace('{', '{ deletePerson(id: "ada")'), 'STILL_LINKED'],
    [
      update('addMembers: ["nobody"]').replace(
        '{',
        '{ a: updateClub(id: "Club/1", patch: { addMembers: ["nobody"] }) { id }',
      ),
      'DANGLING_LINK',
    ],
    [update('removeFees: ["1.5", "2"]'), 'INVALID_DOCUMENT'],
    [update('members: null, addMembers: ["cy"]'), 'BAD_USER_INPUT'],
  ])
    expect(await failure(store, mutation), mutation).toMatchObject({ code });
  expect(store.graph.head).toBe(1);
});

test('inside a mutation, a set with a link that leads nowhere yet cannot be counted', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  const mutation = update('addMembers: ["di"]', 'members { totalCount }').replace(
    /}$/,
    'createPerson(input: { name: "di" }) { id } }',
  );
  expect((await failure(store, mutation)).code).toBe('DANGLING_LINK');
});

test('links that a set has already are checked again under a new schema', async () => {
  const store = await storeWith(schemaWith(), DOCUMENTS);
  await expect(commit(store.graph, { schema: schemaWith({ members: setOf('Club') }) })).rejects.toThrow(
    /not Club/,
  );
});

test("the new fields yield to a class's own", async () => {
  const store = await storeWith(
    schemaWith({ addMembers: { '@type': 'Optional', '@class': 'xsd:int' } }),
    DOCUMENTS,
  );
  const { updateClub } = await data(
    store,
    update('addMembers: 3, addMembers_: ["cy"]', `addMembers ${MEMBERS}`),
  );
  expect([updateClub.addMembers, namesIn(updateClub)]).toEqual([3, 'ada,bob,cy']);
});
