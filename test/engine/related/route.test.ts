import { beforeAll, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';

const named = (id) => ({
  '@type': 'Class',
  '@id': id,
  '@key': { '@type': 'Lexical', '@fields': ['name'] },
  name: 'xsd:string',
});
const SCHEMA = [
  named('Person'),
  named('Team'),
  {
    ...named('Job'),
    '@metadata': { temporal: { start: 'from', end: 'to' } },
    holder: 'Person',
    team: 'Team',
    from: 'xsd:date',
    to: 'xsd:date',
  },
];
// Ada and Di were in one team, but years apart. Ada worked with Bo twice, and only the second time did Bo know Di.
const JOBS = [
  'ada old 1990 1992',
  'di old 1995 1997',
  'ada a 2000 2002',
  'bo a 2001 2003',
  'ada b 2010 2015',
  'bo b 2011 2016',
  'bo c 2012 2018',
  'di c 2013 2019',
];
const COLLEAGUES = '(<holder,team,<team,holder)+';

let store;
beforeAll(async () => {
  const jobs = JOBS.map((job) => job.split(' ')).map(([holder, team, from, to]) => {
    return {
      '@type': 'Job',
      name: `${holder}-${team}`,
      holder,
      team,
      from: `${from}-01-01`,
      to: `${to}-01-01`,
    };
  });
  const some = (type, names) => names.map((name) => ({ '@type': type, name }));
  store = await storeWith(SCHEMA, [
    ...some('Person', ['ada', 'bo', 'cy', 'di']),
    ...some('Team', ['old', 'a', 'b', 'c']),
    ...jobs,
  ]);
});

async function route(to, more = '', pattern = COLLEAGUES) {
  const query = `{ route(from: "ada", to: "${to}", pattern: "${pattern}" ${more}) { nodes { documentId } held { start end } } }`;
  const found = (await data(store, query)).route;
  return found && [found.nodes.map(({ documentId }) => documentId.split('/')[1]).join(' '), found.held];
}

test('it has the fewest edges, whether or not its documents share any time', async () => {
  expect(await route('di')).toEqual(['ada ada-old old di-old di', null]);
  expect(await route('ada', '', 'holder*')).toEqual(['ada', { start: null, end: null }]);
  expect(await route('cy')).toBeNull();
});

test('a simultaneous route may pass a node that a shorter one reached at another time', async () => {
  expect(await route('di', 'simultaneous: true')).toEqual([
    'ada ada-b b bo-b bo bo-c c di-c di',
    { start: '2013-01-01T00:00:00Z', end: '2015-01-01T00:00:00Z' },
  ]);
});

test('it passes only what is valid, and its ends must exist', async () => {
  expect((await route('di', 'valid: {start: "2005-01-01"}'))[0]).toBe('ada ada-b b bo-b bo bo-c c di-c di');
  expect(await route('di', 'valid: {at: "2001-06-01"}')).toBeNull();
  expect(
    (await failure(store, '{ route(from: "ada", to: "nobody", pattern: "team") { held { start } } }')).code,
  ).toBe('NOT_FOUND');
});
