import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { data, failure, storeWith } from '../../support/api.js';
import { keysOf } from '../../support/keys.js';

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

const jobOf = ({ holder, team, from, to }, i) => ({
  '@type': 'Job',
  name: `j${i}`,
  holder: `p${holder}`,
  team: `t${team}`,
  from: `${2000 + from}-01-01`,
  to: `${2000 + to}-01-01`,
});
const numbered = (type, count) =>
  Array.from({ length: count }, (_, n) => ({ '@type': type, name: type[0].toLowerCase() + n }));

/** The fewest pairs of jobs in one team that lead from person 0 to another, or Infinity. */
function fewestHops(jobs, goal) {
  let reached = [0];
  for (let hops = 1; hops <= jobs.length; hops++) {
    const teams = jobs.filter(({ holder }) => reached.includes(holder)).map(({ team }) => team);
    reached = jobs.filter(({ team }) => teams.includes(team)).map(({ holder }) => holder);
    if (reached.includes(goal)) return hops;
  }
  return Infinity;
}

test('it is as short as a plain search finds, and follows real links', async () => {
  const job = fc
    .record({ holder: fc.nat(5), team: fc.nat(5), from: fc.nat(3), years: fc.integer({ min: 1, max: 5 }) })
    .map((each) => ({ ...each, to: each.from + each.years }));
  const property = fc.asyncProperty(fc.array(job, { minLength: 8, maxLength: 14 }), async (jobs) => {
    const own = await storeWith(SCHEMA, [
      ...numbered('Person', 6),
      ...numbered('Team', 6),
      ...jobs.map(jobOf),
    ]);
    const inYears = Array.from({ length: 8 }, (_, year) =>
      jobs.filter(({ from, to }) => from <= year && year < to),
    );
    for (let goal = 0; goal < 6; goal++) {
      for (const simultaneous of [false, true]) {
        const query = `{ route(from: "p0", to: "p${goal}", pattern: "${COLLEAGUES}", simultaneous: ${simultaneous}) {
          nodes { documentId } held { start } } }`;
        const { route: found } = await data(own, query);
        const hops = Math.min(...(simultaneous ? inYears : [jobs]).map((some) => fewestHops(some, goal)));
        expect(found ? found.nodes.length : Infinity).toBe(4 * hops + 1);
        if (!found) continue;
        const names = found.nodes.map(({ documentId }) => documentId.split('/')[1]);
        const passed = names.filter((_, i) => i % 2).map((name) => jobs[name.slice(1)]);
        expect([names[0], names.at(-1)]).toEqual(['p0', `p${goal}`]);
        for (const [i, { holder, team }] of passed.entries())
          expect([names[2 * i], names[2 * i + 2]].sort()).toEqual([`p${holder}`, `t${team}`]);
        const [start, end] = [
          Math.max(...passed.map(({ from }) => from)),
          Math.min(...passed.map(({ to }) => to)),
        ];
        expect(found.held).toEqual(start < end ? { start: `${2000 + start}-01-01T00:00:00Z` } : null);
      }
    }
  });
  await fc.assert(property, { numRuns: 20 });
});

test('two members of a large team are joined without reading its other members', async () => {
  const cost = async (size) => {
    const jobs = Array.from({ length: size }, (_, holder) =>
      jobOf({ holder, team: 0, from: 0, to: 1 }, holder),
    );
    const sizes = { blockRows: 16, leafEntries: 16, recordChanges: 1, logChanges: 1 };
    const own = await storeWith(
      SCHEMA,
      [...numbered('Person', size), ...numbered('Team', 1), ...jobs],
      sizes,
    );
    const query = `{ route(from: "Person/p1", to: "Person/p99", pattern: "${COLLEAGUES}") { nodes { id } } }`;
    return (await keysOf(own, async () => expect((await data(own, query)).route.nodes).toHaveLength(5))).read;
  };
  expect(await cost(2000)).toBeLessThan((await cost(200)) * 1.5);
});
