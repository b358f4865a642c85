/** Conjunctions over enough documents to be joined on the columns, against nested loops. */
import { expect, test, vi } from 'vitest';
import { StarJoin } from '../../../src/engine/stars/star-join.js';
import { dice } from '../../access/worlds.js';
import { ALL_RELATIONS, naiveHolds } from '../../support/naive-time.js';
import { commit, openGraph, SMALL, tempFolder } from '../../support/stores.js';
import { and, json, not, optional, or, plain, rowsOf, run, setOf, sorted, W } from '../../woql/support.js';

const SCHEMA = [
  { '@type': 'Enum', '@id': 'Kind', '@value': ['a', 'b'] },
  {
    '@type': 'Class',
    '@id': 'Team',
    size: optional('xsd:decimal'),
    name: 'xsd:string',
    boss: optional('Team'),
  },
  {
    '@type': 'Class',
    '@id': 'Job',
    '@metadata': { temporal: { start: 'start', end: 'end' } },
    ...{ start: optional('xsd:dateTime'), end: optional('xsd:dateTime'), kind: 'Kind', name: 'xsd:string' },
    ...{ team: optional('Team'), size: optional('xsd:int'), helpers: setOf('Team') },
  },
  { '@type': 'Class', '@id': 'Shift', '@inherits': 'Job' },
];
const iso = (hour) => new Date(Date.UTC(2025, 0, 1, hour)).toISOString().replace('.000', '');

function someDocuments({ int, pick }) {
  const [team, size] = [() => `Team/${Math.min(int(20), int(20))}`, () => pick([0, 1, 2, 3, 4, null])];
  const values = (type, n) => ({ '@type': type, '@id': `${type}/${n}`, size: size(), name: `n${int(6)}` });
  const job = (_, n) => {
    const start = int(30);
    const span = int(10) ? { start: iso(start), end: int(10) ? iso(start + int(5)) : null } : {};
    const links = { team: int(8) ? team() : null, helpers: [...new Set([team(), team()])].slice(int(3)) };
    return { ...values(n % 3 ? 'Job' : 'Shift', n), ...span, ...links, kind: pick(['a', 'b']) };
  };
  const teams = Array.from({ length: 20 }, (_, n) => ({
    ...values('Team', n),
    boss: int(6) ? team() : null,
  }));
  return [...teams, ...Array.from({ length: 44 }, job)];
}

/** A clause is its WOQL, the variables that it binds, and how it extends or refutes one solution. */
function clausesOver(docs) {
  const byId = new Map(docs.map((doc) => [doc['@id'], doc]));
  const objects = (doc, name) =>
    [doc?.[name] ?? []].flat().map((each) => (name === 'kind' ? `@schema:Kind/${each}` : each));
  const subjects = (binding, s) => (s in binding ? [byId.get(binding[s]) ?? []].flat() : docs);
  const test = (woql, holds) => ({ woql, solve: (binding) => (holds(binding) ? [binding] : []) });
  const has = (binding, s, name, holds) => objects(byId.get(binding[s]), name).some(holds);
  const spanOf = ({ start, end }) => start && [Date.parse(start), end ? Date.parse(end) : Infinity];
  return {
    triple: (s, name, o) => ({
      woql: W.triple(`v:${s}`, name, `v:${o}`),
      solve: (binding) =>
        subjects(binding, s).flatMap((doc) => {
          const next = { ...binding, [s]: doc['@id'] };
          return objects(doc, name).flatMap((value) =>
            (next[o] ?? value) === value ? { ...next, [o]: value } : [],
          );
        }),
    }),
    isA: (s, type) =>
      test(W.isa(`v:${s}`, type), (b) =>
        [type, type === 'Job' && 'Shift'].includes(byId.get(b[s])?.['@type']),
      ),
    exactly: (s, type) =>
      test(W.triple(`v:${s}`, 'rdf:type', `@schema:${type}`), (b) => byId.get(b[s])?.['@type'] === type),
    lacks: (s, name, hidden) =>
      test(not(W.triple(`v:${s}`, name, `v:${hidden}`)), (b) => !has(b, s, name, () => true)),
    notLarge: (s, hidden) =>
      test(
        not(and(W.triple(`v:${s}`, 'size', `v:${hidden}`), W.greater(`v:${hidden}`, 2))),
        (b) => !has(b, s, 'size', (size) => size > 2),
      ),
    either: (s) =>
      test(
        or(W.triple(`v:${s}`, 'size', 1), W.triple(`v:${s}`, 'kind', '@schema:Kind/a')),
        (b) => has(b, s, 'size', (size) => size === 1) || byId.get(b[s])?.kind === 'a',
      ),
    below: (x, most) => test(W.less(`v:${x}`, most), (b) => b[x] < most),
    less: (x, y) => test(W.less(`v:${x}`, `v:${y}`), (b) => b[x] < b[y]),
    differ: (x, y) => test(not(W.eq(`v:${x}`, `v:${y}`)), (b) => b[x] !== b[y]),
    related: (x, relation, y) =>
      test(
        {
          '@type': 'TemporalRelation',
          left: { variable: x },
          relation: W.string(relation.replace('By', '_by')),
          right: { variable: y },
        },
        (b) => {
          const spans = [x, y].map((each) => spanOf(byId.get(b[each]) ?? {}));
          return spans.every(Boolean) && naiveHolds(spans[0], relation, spans[1]);
        },
      ),
  };
}

/** Its patterns come first, and bind every variable that its tests use. */
function someConjunction({ int, pick }, clause) {
  const variables = { node: ['a'], size: [], name: [], kind: [], start: [] };
  const some = (sort, fresh) => {
    const known = variables[sort];
    return known.length > 0 && !fresh ? pick(known) : known[known.push(`${sort}${known.length}`) - 1];
  };
  const patterns = Array.from({ length: 1 + int(4) }, (_, i) => {
    const name = pick(['team', 'team', 'team', 'boss', 'helpers', 'size', 'size', 'name', 'kind', 'start']);
    const [sort, isNew] = [
      name in variables ? name : 'node',
      i > 0 && int(2) === 0 && variables.node.length < 3,
    ];
    const object = isNew ? some(sort) : undefined;
    return clause.triple(some('node', isNew), name, object ?? some(sort, int(6) > 0));
  });
  const two = (sort) =>
    variables[sort].length > 1 && [some(sort), some(sort)].filter((x, i, both) => !i || x !== both[0]);
  const tests = Array.from({ length: int(3) }, (_, i) => {
    const [s, nodes, pair] = [some('node'), two('node'), two(pick(['node', 'size', 'name', 'start']))];
    return pick(
      [
        clause.isA(s, pick(['Job', 'Job', 'Team'])),
        clause.exactly(s, 'Job'),
        clause.lacks(s, pick(['helpers', 'end']), `hidden${i}`),
        clause.notLarge(s, `hidden${i}`),
        clause.either(s),
        variables.size.length > 0 && clause.below(some('size'), 2 + int(3)),
        ...(pair.length === 2 ? [clause.less(...pair), clause.differ(...pair), clause.less(...pair)] : []),
        ...(nodes.length === 2
          ? [0, 1, 2].map(() => clause.related(nodes[0], pick(ALL_RELATIONS), nodes[1]))
          : []),
      ].filter(Boolean),
    );
  });
  return { clauses: [...patterns, ...tests], names: Object.values(variables).flat() };
}

test.each([0, 1])('solutions, counts and pages agree with nested loops (seed %i)', async (n) => {
  const random = dice(Number(process.env.SEED ?? 1) * 100 + n);
  const docs = someDocuments(random);
  const graph = await openGraph(tempFolder(), SMALL);
  await commit(graph, { schema: SCHEMA, put: docs.filter((_, i) => i < 20 || i % 2) });
  for (const from of [20, 32, 54])
    await commit(graph, { put: docs.slice(from, from + 22).filter((_, i) => i % 2 === 0) });
  const joins = vi.spyOn(StarJoin.prototype, 'solutions');
  let found = 0;
  for (let i = 0; i < 90; i++) {
    const { clauses, names } = someConjunction(random, clausesOver(docs));
    const solutions = clauses.reduce(
      (all, { solve }) => (all.length > 5000 ? all : all.flatMap(solve)),
      [{}],
    );
    if (solutions.length > 1500) continue;
    const query = { '@type': 'Select', variables: names, query: and(...clauses.map(({ woql }) => woql)) };
    const label = JSON.stringify(query);
    const rows = await rowsOf(graph, query);
    expect(sorted(rows), label).toEqual(sorted(solutions.map((each) => names.map((name) => each[name]))));
    const counted = await run(graph, { '@type': 'Count', query, count: { variable: 'n' } });
    expect(plain(counted.bindings[0].n), label).toBe(rows.length);
    const page = { '@type': 'Limit', limit: 20, query: { '@type': 'Start', start: 3, query: json(query) } };
    expect(await rowsOf(graph, page), label).toEqual(rows.slice(3, 23));
    found += rows.length;
  }
  expect(found).toBeGreaterThan(2000);
  expect(joins.mock.calls.length).toBeGreaterThan(80);
  joins.mockRestore();
});
