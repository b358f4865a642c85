import { describe, expect, test } from 'vitest';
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
