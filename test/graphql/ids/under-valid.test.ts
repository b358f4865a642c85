import { beforeAll, expect, test } from 'vitest';
import { data, storeWith } from '../../support/api.js';

const keyed = (id, fields) => ({
  '@type': 'Class',
  '@id': id,
  '@key': { '@type': 'Lexical', '@fields': ['name'] },
  name: 'xsd:string',
  ...fields,
});
const SCHEMA = [
  keyed('Team', { queue: { '@type': 'List', '@class': 'Task' } }),
  keyed('Member', { team: 'Team' }),
  keyed('Task', {
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    ...{ start: 'xsd:date', end: 'xsd:date', team: 'Team' },
  }),
];
const VALID = 'valid: {at: "2020-02-01"}';
const OPAQUE = expect.stringMatching(/^version:/);

let store;
beforeAll(async () => {
  store = await storeWith(SCHEMA, [
    { '@type': 'Team', name: 'a', queue: ['Task/t'] },
    { '@type': 'Member', name: 'm', team: 'Team/a' },
    { '@type': 'Task', name: 't', team: 'Team/a', start: '2020-01-01', end: '2020-06-01' },
  ]);
});

/** The data from the printer, which must be the same from graphql-js. A request to be explained is not printed. */
async function bothWays(query, variables?) {
  const printed = await data(store, query, variables);
  expect(await data(store, query, variables, { explain: true })).toEqual(printed);
  return printed;
}

test.each([
  ['name', 'Team/a'],
  ['membersByTeam { totalCount nodes { id team { name } } }', 'Team/a'],
  ['membersByTeam(where: {name: {eq: "m"}}) { totalCount }', 'Team/a'],
  ['tasksByTeam(valid: {}) { totalCount }', 'Team/a'],
  ['... on Node { ... on Task { when { before { tasks { totalCount } } } } }', 'Team/a'],
  ['tasksByTeam { totalCount }', OPAQUE],
  ['tasksByTeam(valid: null) { totalCount }', OPAQUE],
  ['tasksByTeam @skip(if: true) { totalCount }', OPAQUE],
  ['queue { name }', OPAQUE],
  ['history { nodes { id } }', OPAQUE],
  ['... on Node { ... on Team { queue { name } } }', OPAQUE],
  ['membersByTeam { nodes { team { queue { name } } } }', OPAQUE],
  ['membersByTeam(where: {or: [{team: {tasksByTeam: {some: {}}}}]}) { totalCount }', OPAQUE],
])('a team with { %s } has the id %s', async (selection, id) => {
  const { team } = await bothWays(`{ team(id: "a", ${VALID}) { id ${selection} } }`);
  expect(team.id).toEqual(id);
});

test('each place in a query has its own answer, from all that is merged there', async () => {
  const found = await bothWays(`{
    tasks(${VALID}) { nodes { ...id when { start } team { ...id } } }
    merged: task(id: "t", ${VALID}) { ...id team { ...id } }
    merged: task(id: "t", ${VALID}) { team { ...queue } }
    related: task(id: "t", ${VALID}) { ...id when { meets { tasks { totalCount } } } }
  }
  fragment id on Node { id }
  fragment queue on Team { queue { ...id } }`);
  expect(found).toMatchObject({
    tasks: { nodes: [{ id: 'Task/t', team: { id: 'Team/a' } }] },
    merged: { id: OPAQUE, team: { id: OPAQUE, queue: [{ id: 'Task/t' }] } },
    related: { id: OPAQUE },
  });
});

test('a variable may have any value of its type', async () => {
  const idWith = async (declared, selection) =>
    (await bothWays(`query (${declared}) { team(id: "a", ${VALID}) { id ${selection} { totalCount } } }`))
      .team.id;
  expect(await idWith('$v: TimeSpanInput', 'tasksByTeam(valid: $v)')).toEqual(OPAQUE);
  expect(await idWith('$v: TimeSpanInput! = {}', 'tasksByTeam(valid: $v)')).toBe('Team/a');
  expect(await idWith('$w: MemberWhere', 'membersByTeam(where: $w)')).toEqual(OPAQUE);
  expect(await idWith('$n: String = "m"', 'membersByTeam(where: {name: {eq: $n}})')).toBe('Team/a');
});

test('a document that is fetched by an opaque id has that id', async () => {
  const { team } = await bothWays(`{ team(id: "a", ${VALID}) { id queue { name } } }`);
  expect(await bothWays(`{ node(id: "${team.id}") { id } }`)).toEqual({ node: { id: team.id } });
});

test("a link's text is not reused in a view where its id differs", async () => {
  const query = `query ($asOf: AsOf, $valid: TimeSpanInput) {
    tasks(asOf: $asOf, valid: $valid) { nodes { team { id queue @skip(if: true) { name } } } }
  }`;
  const ids = [];
  for (const variables of [{}, {}, { asOf: { commit: 1 } }, { valid: { at: '2020-02-01' } }, {}])
    ids.push((await bothWays(query, variables)).tasks.nodes[0].team.id);
  expect(ids).toEqual(['Team/a', 'Team/a', OPAQUE, OPAQUE, 'Team/a']);
});
