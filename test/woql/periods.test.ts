import { describe, expect, test } from 'vitest';
import { table, toTerm } from '../../src/woql/own-data.js';
import { period, schemaWith } from '../engine/periods/support.js';
import { graphWith } from '../support/stores.js';
import { and, answers, as, node, not, or, run, v, W } from './support.js';

const [ENG, OLD, NEW] = ['', '@2010-01-01', '@2020-01-01'].map((start) => `Department/eng${start}`);
const job = (id, from, to?) => ({ '@type': 'Job', '@id': `Job/${id}`, department: 'eng', from, to });
const open = () =>
  graphWith(schemaWith(), [
    period('eng', 'Engineering', '2010-01-01', '2020-01-01'),
    period('eng', 'Platform', '2020-01-01'),
    period('ops', 'Operations'),
    job('early', '2001-01-01', '2002-01-01'),
    job('past', '2012-01-01', '2015-01-01'),
    job('current', '2018-01-01'),
    { '@type': 'Memo', '@id': 'Memo/1', department: 'ops', copies: ['eng', 'ops'] },
  ]);
const link = (subject = 'v:j', object = 'v:d') => W.triple(subject, 'department', object);
const named = (name = 'v:n') => W.triple('v:d', 'name', name);
const date = (value) => W.literal(value, 'xsd:date');
const GIVEN = [
  ['Job/current', NEW],
  ['Job/early', OLD],
  ['Job/past', OLD],
  ['Memo/1', 'Department/ops@open'],
];

describe('a link to an entity', () => {
  test('joins to the period that it gives, from either end', async () => {
    const graph = await open();
    const ask = (variables, ...clauses) =>
      answers(graph, { '@type': 'Select', variables, query: and(...clauses) });
    expect(await ask(['j', 'd'], link(), named())).toEqual(GIVEN);
    expect(await ask(['j', 'd'], W.isa('v:d', 'Department'), link())).toEqual(GIVEN);
    expect(await ask(['j'], named(W.string('Engineering')), link())).toEqual(['Job/early', 'Job/past']);
    expect(await ask(['n'], link('Job/current'), named())).toEqual(['Platform']);
    expect(await ask(['n'], W.triple('Memo/1', 'v:p', 'v:d'), named())).toEqual([
      'Operations',
      'Operations',
      'Platform',
    ]);
    expect(await ask(['n'], named(), not(link()))).toEqual([]);
    expect(await answers(graph, or(link(), link()))).toEqual(GIVEN);
  });

  test.each(['Link', 'TripleSlice', 'TripleSliceRev', 'AddedTriple'])('is the same in %s', async (type) => {
    const graph = await open();
    expect(await answers(graph, as(type, link()))).toEqual(GIVEN);
    expect(await answers(graph, as(type, link('v:j', OLD)))).toEqual(['Job/early', 'Job/past']);
    expect(await answers(graph, as(type, link('v:j', ENG)))).toHaveLength(3);
  });

  test('is a step of a path to each period that the document meets, or else to the nearest', async () => {
    const graph = await open();
    const expected = [['Job/current', OLD], ...GIVEN];
    expect(await answers(graph, W.path('v:j', 'department', 'v:d'))).toEqual(expected);
    const backward = await answers(graph, W.path('v:d', '<department', 'v:j'));
    expect(backward.map(([d, j]) => [j, d]).sort()).toEqual(expected);
  });
});

test.each([
  ['a subject', W.triple(ENG, 'name', 'v:n')],
  ['a document to read', W.read_document(ENG, 'v:json')],
  ['a side of Equals', and(link('Job/past'), { '@type': 'Equals', left: v('d'), right: node(ENG) })],
  ['a member', and(link(), { '@type': 'Member', member: v('d'), list: { list: [node(ENG)] } })],
  ['a computed object', and(W.idgen('Department/', [W.string('eng')], 'v:d'), link())],
  ['the end of a path', W.path('Job/past', 'department', ENG)],
  ['a subject to edit', W.delete_triple(ENG, 'name', W.string('Platform'))],
  ['a document to delete', W.delete_document(ENG)],
])('an entity is refused as %s', async (_name, query) => {
  await expect(run(await open(), query)).rejects.toThrow(/is an entity.*Department\/eng@2010-01-01/);
});

describe("an entity's id that the query computes", () => {
  const key = (variable) => W.idgen('Department/', [W.string('eng')], variable);
  const dot = (variable) =>
    and(W.read_document('Job/past', 'v:json'), W.dot('v:json', 'department', variable));
  const cast = (variable) => W.typecast(W.string(ENG), 'sys:Top', variable);
  const list = (...items) => ({ '@type': 'Value', list: items });
  const equals = (left, right) => ({ '@type': 'Equals', left, right });
  /** A `Limit` is a stage, so what it holds is bound before the clauses that follow it. */
  const first = (query) => ({ '@type': 'Limit', limit: 100, query: and(query) });
  const among = (type, [item, all]) =>
    and(key('v:e'), equals(v('all'), list(v('e'))), { '@type': type, [item]: v('d'), [all]: v('all') });

  const SOURCES = {
    LexicalKey: () => key('v:d'),
    Dot: () => dot('v:d'),
    Typecast: () => cast('v:d'),
    Equals: () => and(key('v:e'), equals(v('e'), v('d'))),
    'Equals of lists': () => and(dot('v:e'), equals(v('l'), list(v('e'))), equals(v('l'), list(v('d')))),
    Member: () => among('Member', ['member', 'list']),
    SetMember: () => among('SetMember', ['element', 'set']),
    table: () => table(['d', 'n'], [[toTerm(ENG, 'node'), 1]]),
  };
  const PATTERNS = {
    'one link': () => link('Job/past'),
    'every link': () => link(),
    'a subject': () => named(W.string('Platform')),
    'a class': () => W.isa('v:d', 'Department'),
    'a change': () => as('AddedTriple', link()),
    'the subject of a change': () => as('AddedTriple', named('v:name')),
    'a reverse slice': () => as('TripleSliceRev', link()),
    'the end of a path': () => W.path('Job/past', 'department', 'v:d'),
    'the end of a route': () => W.path('Job/past', 'department', 'v:d', 'v:route'),
  };

  test.each(Object.keys(SOURCES))('by %s is refused where it meets a period, in any order', async (name) => {
    const graph = await open();
    const source = SOURCES[name];
    for (const [where, pattern] of Object.entries(PATTERNS)) {
      const orders = [
        and(source(), pattern()),
        and(pattern(), source()),
        and(first(source()), pattern()),
        and(first(pattern()), source()),
      ];
      for (const [order, query] of orders.entries())
        await expect(run(graph, query), `${where}, order ${order}`).rejects.toThrow(
          /"Department\/eng" is an entity.*Department\/eng@20/,
        );
    }
  });

  test('is refused under Not, and in a difference of sets', async () => {
    const graph = await open();
    await expect(run(graph, and(link('Job/past'), not(key('v:d'))))).rejects.toThrow(/is an entity/);
    const difference = {
      '@type': 'SetDifference',
      list_a: list(v('d')),
      list_b: list(v('e')),
      result: v('r'),
    };
    await expect(run(graph, and(link('Job/past'), key('v:e'), difference))).rejects.toThrow(/is an entity/);
  });

  test('may be returned, compared with another, and written as a link', async () => {
    const graph = await open();
    const ask = (variables, ...clauses) =>
      answers(graph, { '@type': 'Select', variables, query: and(...clauses) });
    expect(await ask(['e', 'd'], link('Job/past'), dot('v:e'), key('v:e'))).toEqual([[ENG, OLD]]);
    expect(await ask(['d'], first(link('Memo/1')), key('v:d'))).toEqual([]);
    expect(await ask(['j'], link(), equals(v('d'), node(NEW)))).toEqual(['Job/current']);
    const move = [
      W.delete_triple('Memo/1', 'department', 'v:d'),
      W.add_triple('Memo/1', 'department', 'v:e'),
    ];
    await run(graph, and(link('Memo/1'), key('v:e'), ...move));
    expect(await answers(graph, link('Memo/1'))).toEqual([NEW]);
  });
});

describe('a write', () => {
  test('moves the links that a pattern found', async () => {
    const graph = await open();
    const move = [
      W.delete_triple('v:j', 'department', 'v:d'),
      W.add_triple('v:j', 'department', 'Department/ops@open'),
    ];
    expect(await run(graph, and(named(W.string('Engineering')), link(), ...move))).toMatchObject({
      inserts: 2,
      deletes: 2,
    });
    expect(await answers(graph, link('v:j', 'Department/ops'))).toEqual(['Job/early', 'Job/past', 'Memo/1']);
  });

  test("moves a period's start, and may not make periods overlap", async () => {
    const graph = await open();
    const move = (id, from, to) =>
      and(W.delete_triple(id, 'from', date(from)), W.add_triple(id, 'from', date(to)));
    await expect(run(graph, move(NEW, '2020-01-01', '2019-01-01'))).rejects.toMatchObject({
      code: 'OVERLAP',
    });
    expect(await run(graph, move(OLD, '2010-01-01', '2000-01-01'))).toMatchObject({ inserts: 5, deletes: 5 });
    expect(await answers(graph, link('Job/past'))).toEqual([`${ENG}@2000-01-01`]);
  });

  test("may not move a period's start onto another period", async () => {
    const graph = await open();
    const onto = and(
      W.delete_triple(NEW, 'from', date('2020-01-01')),
      W.add_triple(NEW, 'from', date('2010-01-01')),
    );
    await expect(run(graph, onto)).rejects.toMatchObject({ code: 'OVERLAP' });
  });
});
