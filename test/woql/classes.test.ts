import { existsSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { EXPRESSION_CLASSES } from '../../src/woql/clauses/arithmetic.js';
import { PATH_CLASSES } from '../../src/woql/clauses/paths.js';
import { QUERY_CLASSES } from '../../src/woql/compile.js';
import { commit, realData } from '../support/stores.js';
import { CLIENT_CLASSES } from './client-classes.js';
import {
  and,
  ANN,
  answers,
  as,
  BOB,
  CY,
  DI,
  json,
  node,
  not,
  people,
  rowsOf,
  run,
  string,
  v,
  W,
} from './support.js';

let graph;
beforeAll(async () => void (graph = await people()));

const gives = async (query, expected, on = graph, options = {}) =>
  expect(await answers(on, query, options)).toEqual(expected);
const refuses = (query, message, on = graph, options = {}) =>
  expect(run(on, query, options)).rejects.toThrow(message);
const computes = (expression, expected) => gives(W.eval(expression, 'v:x'), [expected]);
const reaches = (from, pattern, expected) => gives(W.path(from, pattern, 'v:x'), expected);
const ages = W.triple('v:p', 'age', 'v:age');
const byAge = () => W.order_by(['v:age', 'desc'], 'v:p', W.triple('v:p', 'age', 'v:age'));
const days = (...numbers) => numbers.map((day) => `2025-01-0${day}`);

/** Writes to a fresh store, and checks the counts and then one property of everything. */
async function writes(query, [inserts, deletes], property, expected) {
  const own = await people();
  expect(await run(own, query)).toMatchObject({ inserts, deletes, commit: 2 });
  await gives(W.triple('v:s', property, 'v:o'), expected, own);
}

/** A store whose last commit changed Di's age and Cy's parent. */
async function changed() {
  const own = await people();
  const cy = { name: 'Cy', age: 10, mood: 'very cross', parent: ANN, knows: [ANN] };
  await commit(own, {
    put: [cy, { name: 'Di', age: 41 }].map((fields) => ({ '@type': 'Person', ...fields })),
  });
  return own;
}
const finds = async (type, expected) =>
  gives(as(type, W.triple('v:s', 'v:p', 'v:o')), expected, await changed());
const [NEW_PARENT, NEW_AGE] = [
  [CY, '@schema:parent', ANN],
  [DI, '@schema:age', 41],
];
const [OLD_PARENT, OLD_AGE] = [
  [CY, '@schema:parent', BOB],
  [DI, '@schema:age', 40],
];

const files = { 'a.csv': 'who,n\nAnn,1\n"B, C",\nAnn,1\n' };
const get = (...columns) => json(W.get(W.as(...columns)).post('a.csv'));
const call = (name, ...values) => ({ '@type': 'Call', name, arguments: values });
const ANCESTOR = {
  '@type': 'NamedParametricQuery',
  name: 'ancestor',
  parameters: ['x', 'y'],
  query: {
    '@type': 'Or',
    or: [
      json(W.triple('v:x', 'parent', 'v:y')),
      and(W.triple('v:x', 'parent', 'v:z'), call('ancestor', v('z'), v('y'))),
    ],
  },
};

/** One test for each class. */
const TESTS = {
  async Triple() {
    await gives(W.triple('v:p', 'age', 40), [BOB, DI]);
    await gives(W.triple(CY, 'v:p', ANN), ['@schema:knows']);
    await gives(W.triple('terminusdb:///data/Person/Bob', 'terminusdb:///schema#tags', 'v:t'), ['a', 'b']);
    await gives(W.triple('v:p', 'rdf:type', 'Person'), [ANN, BOB, CY, DI]);
    for (const mood of ['very cross', '@schema:Mood/very%20cross', string('very cross')]) {
      await gives(W.triple('v:p', 'mood', mood), [CY]);
    }
    await gives(W.triple('v:p', 'nothing', 'v:o'), []);
    await gives(W.quad('Person', 'sys:inherits', 'v:c', 'schema'), ['@schema:Being']);
  },
  Link: () => gives(as('Link', W.triple(DI, 'v:p', 'v:o')), [['rdf:type', '@schema:Person']]),
  Data: () =>
    gives(as('Data', W.triple(DI, 'v:p', 'v:o')), [
      ['@schema:age', 40],
      ['@schema:name', 'Di'],
    ]),
  TripleSlice: () =>
    gives(W.triple_slice('v:p', 'age', 'v:a', '40', '70'), [
      [BOB, 40],
      [DI, 40],
    ]),
  AddedTriple: () => finds('AddedTriple', [NEW_PARENT, NEW_AGE]),
  AddedLink: () => finds('AddedLink', [NEW_PARENT]),
  AddedData: () => finds('AddedData', [NEW_AGE]),
  DeletedTriple: () => finds('DeletedTriple', [OLD_PARENT, OLD_AGE]),
  DeletedLink: () => finds('DeletedLink', [OLD_PARENT]),
  AddedQuad: () => gives(W.added_quad('v:c', 'rdf:type', 'sys:Enum', 'schema'), ['@schema:Mood']),
  DeletedQuad: async () => gives(W.removed_quad(DI, 'age', 'v:a', 'instance'), [40], await changed()),

  True: () => gives(W.true(), [[]]),
  And: () => gives(W.and(W.triple('v:p', 'age', 40), W.triple('v:p', 'parent', 'v:q')), [[BOB, ANN]]),
  async Or() {
    await gives(W.or(W.triple('v:p', 'age', 40), W.triple('v:p', 'parent', ANN)), [BOB, DI]);
    await gives(W.or(W.triple('v:p', 'age', 10), W.triple('v:q', 'age', 70)), [
      [CY, null],
      [null, ANN],
    ]);
  },
  async Not() {
    // A name may be written as a literal.
    for (const p of [v('p'), v(string('p'))]) {
      const hasParent = { ...json(W.triple('v:p', 'parent', 'v:any')), subject: p };
      await gives(and(not(hasParent), { ...json(W.isa('v:p', 'Person')), element: p }), [
        [ANN, null],
        [DI, null],
      ]);
    }
  },
  Optional: () =>
    gives(W.and(W.triple('v:p', 'age', 40), W.opt(W.triple('v:p', 'parent', 'v:q'))), [
      [BOB, ANN],
      [DI, null],
    ]),
  If() {
    const [test, then, otherwise] = [
      W.triple('v:p', 'parent', 'v:q'),
      W.triple('v:q', 'age', 'v:n'),
      W.eq('v:n', 0),
    ];
    const choice = { '@type': 'If', test: json(test), then: json(then), else: json(otherwise) };
    return gives(and(W.triple('v:p', 'age', 40), choice), [
      [BOB, ANN, 70],
      [DI, null, 0],
    ]);
  },
  async Pin() {
    const clauses = [W.greater('v:age', 50), ages];
    await gives(and(...clauses), [[70, ANN]]);
    await gives({ '@type': 'Pin', query: and(...clauses.toReversed()) }, [[ANN, 70]]);
    await refuses({ '@type': 'Pin', query: and(...clauses) }, 'gives a value to "age"');
  },
  Comment: () => gives(W.and(W.triple('v:p', 'age', 10), W.comment('off', W.triple('v:p', 'age', 40))), [CY]),
  async Select() {
    await gives(W.select('v:age', ages), [10, 40, 40, 70]);
    await gives(W.and(W.select('v:p', W.triple('v:p', 'born', 'v:x')), W.triple('v:p', 'age', 'v:x')), [
      [ANN, 70],
      [BOB, 40],
    ]);
  },
  Distinct: () => gives(W.select('v:age', W.distinct('v:age', ages)), [10, 40, 70]),
  async OrderBy() {
    expect(await rowsOf(graph, byAge())).toEqual([
      [70, ANN],
      [40, BOB],
      [40, DI],
      [10, CY],
    ]);
  },
  async OrderTemplate() {
    const born = W.and(W.isa('v:p', 'Person'), W.opt(W.triple('v:p', 'born', 'v:b')));
    expect(await rowsOf(graph, W.select('v:b', W.order_by('v:b', born)))).toEqual([
      ['1955-03-01'],
      ['1985-06-15'],
      [null],
      [null],
    ]);
  },
  Order: () =>
    refuses(
      { ...json(byAge()), ordering: [{ variable: 'p', order: 'up' }] },
      'At $.ordering[0]: The order is "asc" or',
    ),
  async Limit() {
    expect(await rowsOf(graph, W.limit(2, byAge()))).toEqual([
      [70, ANN],
      [40, BOB],
    ]);
    await gives(W.limit(0, ages), []);
  },
  async Start() {
    expect(await rowsOf(graph, W.limit(2, W.start(1, byAge())))).toEqual([
      [40, BOB],
      [40, DI],
    ]);
    expect(await rowsOf(graph, W.start(1, W.limit(2, byAge())))).toEqual([[40, BOB]]);
  },
  Once: () => gives(W.once(byAge()), [[70, ANN]]),
  async Count() {
    await gives(W.select('v:n', W.count('v:n', ages)), [4]);
    const children = W.count('v:n', W.triple('v:c', 'parent', 'v:p'));
    await gives(W.select('v:p', 'v:n', W.and(W.triple('v:p', 'age', 40), children)), [
      [BOB, 1],
      [DI, 0],
    ]);
  },
  async GroupBy() {
    const grouped = (template) => W.select('v:age', 'v:all', W.group_by('v:age', template, 'v:all', byAge()));
    await gives(grouped('v:p'), [
      [10, [CY]],
      [40, [BOB, DI]],
      [70, [ANN]],
    ]);
    expect((await answers(graph, grouped(['v:p', 'v:age'])))[0]).toEqual([10, [[CY, 10]]]);
  },

  async Equals() {
    await refuses(W.eq('v:a', 'v:b'), 'gives a value to "a"');
    await gives(W.eq(['v:a', 'v:b'], [1, 2]), [[1, 2]]);
    await gives(W.and(W.eq('v:a', 'v:b'), W.eq('v:b', 1.0), W.eq('v:a', W.literal(1, 'xsd:int'))), [[1, 1]]);
    await gives(W.eq(1, 2), []);
    await gives(W.eq(['v:a', 2], [1, 'v:b']), [[1, 2]]);
    await gives(W.eq(['v:a', 2], [1, 'v:a']), []);
    await gives(W.eq(W.doc({ x: 'v:a', y: 2 }), W.doc({ y: 'v:b', x: 1 })), [[1, 2]]);
    await gives(W.eq(W.doc({ x: 'v:a' }), W.doc({ y: 'v:b' })), []);
  },
  Less: () => gives(W.and(ages, W.less('v:age', 40)), [[CY, 10]]),
  Lte: () => gives(W.select('v:p', W.and(ages, W.lte('v:age', 40))), [BOB, CY, DI]),
  Greater: () =>
    gives(W.and(W.triple('v:p', 'born', 'v:b'), W.greater('v:b', '1955-03-01')), [[BOB, '1985-06-15']]),
  Gte: () => gives(W.select('v:p', W.and(ages, W.gte(40, 'v:age'), W.gte('v:age', 40))), [BOB, DI]),
  InRange: () => gives(W.and(ages, W.in_range('v:age', 10, 40)), [[CY, 10]]),

  async Interval() {
    await gives(W.interval(...days(1, 3), 'v:i'), ['2025-01-01/2025-01-03']);
    await gives(W.interval('v:s', 'v:e', '2025-01-01/PT36H'), [['2025-01-01', '2025-01-02T12:00:00Z']]);
    await gives(W.interval('2025-01-01T00:00:00Z', '2025-01-03', '2025-01-01/P2D'), [[]]);
    await refuses(W.interval(...days(3, 1), 'v:i'), 'starts after it ends');
  },
  async IntervalRelation() {
    await gives(W.interval_relation('v:r', ...days(3, 5, 1, 3)), ['met_by']);
    await gives(W.interval_relation('overlapped_by', 2, 10, 1, 3), [[]]);
    await gives(W.interval_relation('before', ...days(1, 3, 3, 5)), []);
    await refuses(W.interval_relation('metBy', 1, 2, 3, 4), 'Did you mean "met_by"?');
  },
  IntervalRelationTyped() {
    const [x, y] = ['2025-01-01/P1M', '2025-01-15/2025-02-01'].map((text) =>
      W.literal(text, 'xdd:dateTimeInterval'),
    );
    return gives(W.interval_relation_typed('v:r', x, y), ['finished_by']);
  },
  TemporalRelation() {
    const [left, right] = [{ time: string('2025-01-02') }, { time: string('2025-01-01/..') }];
    return gives({ '@type': 'TemporalRelation', relation: v('r'), left, right }, ['during']);
  },

  async Path() {
    await gives(W.path('v:x', 'parent+', ANN), [BOB, CY]);
    await gives(W.path('v:x', 'knows+', 'v:x'), [ANN, BOB, CY]);
    const edge = (subject, object) => ({ '@type': 'Edge', subject, predicate: '@schema:parent', object });
    await gives(W.path(CY, 'parent+', ANN, 'v:path'), [[edge(CY, BOB), edge(BOB, ANN)]]);
    await gives(
      W.select('v:n', W.and(W.path(ANN, 'knows+', 'v:x', 'v:path'), W.length('v:path', 'v:n'))),
      [1, 2, 3],
    );
  },
  PathPattern: () =>
    refuses(W.path(CY, { '@type': 'PathPattern' }, 'v:x'), 'At $.pattern: There is no path pattern'),
  async PathPredicate() {
    await reaches(CY, 'parent', [BOB]);
    await reaches(DI, '.', ['@schema:Person', 'Di', 40]);
  },
  InversePathPredicate: () => reaches(BOB, '<parent', [CY]),
  PathSequence: () => reaches(CY, 'parent,parent,home,city', ['Oslo']),
  PathOr: () => reaches(BOB, 'parent|knows', [ANN, CY]),
  PathPlus: () => reaches(ANN, 'knows+', [ANN, BOB, CY]),
  PathStar: () => reaches(BOB, 'parent*', [ANN, BOB]),
  async PathTimes() {
    await reaches(ANN, 'knows{2,3}', [ANN, CY]);
    await reaches(ANN, 'knows{4}', [BOB]);
    await reaches(CY, 'parent{2,}', [ANN]);
  },

  Eval: () => gives(W.and(W.eval(W.times('v:age', 2), 20), ages), [[10, CY]]),
  ArithmeticExpression: () => refuses(W.eval({ '@type': 'Plu' }, 'v:x'), 'Did you mean "Plus"?'),
  ArithmeticValue: () =>
    refuses(W.eval(W.plus(string('a'), 1), 'v:x'), 'The xsd:string "a" is not a number.'),
  Plus: () => computes(W.plus(0.1, 0.2), 0.3),
  Minus: () => computes(W.minus('1e30', 1), '9'.repeat(30)),
  Times: () => computes(W.times('12345678901234567890.5', -2), '-24691357802469135781'),
  async Divide() {
    await computes(W.divide(2, 3), `0.${'6'.repeat(33)}7`);
    await computes(W.times(W.divide(1, W.exp(2, 200)), W.exp(2, 200)), 1);
    await refuses(W.eval(W.divide(1, 0), 'v:x'), 'At $: It divides by zero.');
  },
  async Div() {
    await computes(W.div(7, 2), 3);
    await computes(W.div(-7, 2), -4);
  },
  async Exp() {
    await computes(W.exp(2, 100), String(2n ** 100n));
    await computes(W.exp(2, -2), 0.25);
    await computes(W.exp(9, 0.5), 3);
    await computes(W.exp(0, 0), 1);
    await refuses(W.eval(W.exp(-1, 0.5), 'v:x'), 'not a real number');
  },
  Floor: () => computes(W.floor(-1.5), -2),
  Sum: () => gives(W.sum([0.1, 0.2, 4], 'v:x'), [4.3]),

  Upper: () => gives(W.upper('straße', 'v:x'), ['STRASSE']),
  Lower: () => gives(W.lower('ÉA', 'v:x'), ['éa']),
  Trim: () => gives(W.trim(' a b\n', 'v:x'), ['a b']),
  Pad: () => gives(W.pad('a', '-', 3, 'v:x'), ['a---']),
  Concatenate: () =>
    gives(W.and(W.triple(CY, 'age', 'v:a'), W.concat('Cy is v:a!', 'v:x')), [[10, 'Cy is 10!']]),
  Join: () => gives(W.join(['a', 'b'], ', ', 'v:x'), ['a, b']),
  async Split() {
    await gives(W.split('a.b..c', '.', 'v:x'), [['a', 'b', '', 'c']]);
    await gives(W.split('a=b', '=', ['v:k', 'v:v']), [['a', 'b']]);
  },
  async Substring() {
    await gives(W.substr('a😀ba😀', 'v:before', 'v:length', 'v:after', 'a😀'), [
      [0, 2, 3],
      [3, 2, 0],
    ]);
    await gives(W.substr('hello', 1, 'v:length', 1, 'v:s'), [[3, 'ell']]);
    await gives(W.substr('hello', 4, 2, 'v:after', 'v:s'), []);
    await gives(W.select('v:s', W.substr('ab', 'v:b', 'v:l', 'v:a', 'v:s')), ['', '', '', 'a', 'ab', 'b']);
  },
  async Regexp() {
    await gives(W.re('(\\d+)-(x)?', 'a 12-b', ['v:all', 'v:n', 'v:x']), [['12-', '12', '']]);
    await gives(W.and(W.triple('v:p', 'name', 'v:n'), W.re('^[AB]', 'v:n')), [
      [ANN, 'Ann'],
      [BOB, 'Bob'],
    ]);
  },
  async Like() {
    for (const [other, similarity] of [
      ['hello', 1],
      ['hallo', 0.6],
      ['xyz', -1],
    ]) {
      await gives(W.like('hello', other, 'v:x'), [similarity]);
    }
    await gives(W.like('🙂abc', 'xabc', 'v:x'), [0.5]);
  },

  Length: () => gives(W.length([1, 2, 2], 'v:n'), [3]),
  async Member() {
    await gives(W.member('v:x', [2, 1, 2]), [1, 2, 2]);
    await gives(W.and(ages, W.member('v:age', [10, 11])), [[CY, 10]]);
    await gives(W.member(['v:a', 'v:b'], [[1, 2], [3]]), [[1, 2]]);
  },
  async Dot() {
    const field = (name) => W.select('v:x', W.and(W.read_document(BOB, 'v:d'), W.dot('v:d', name, 'v:x')));
    expect((await run(graph, field('born'))).bindings).toEqual([
      { x: { '@type': 'xsd:date', '@value': '1985-06-15' } },
    ]);
    expect((await run(graph, field('knows'))).bindings).toEqual([{ x: [CY] }]);
    await gives(field('constructor'), []);
  },

  async IsA() {
    await gives(W.select('v:n', W.and(W.isa('v:b', 'Being'), W.triple('v:b', 'name', 'v:n'))), [
      'Ann',
      'Bob',
      'Cy',
      'Di',
      'Rex',
    ]);
    await gives(W.isa(DI, 'v:c'), ['@schema:Being', '@schema:Person']);
    await gives(W.isa('v:m', 'Mood'), ['@schema:Mood/calm', '@schema:Mood/very%20cross']);
    await refuses(W.isa('v:p', 'Persn'), 'Did you mean "Person"?');
  },
  async Subsumption() {
    await gives(W.sub('Being', 'v:c'), ['@schema:Being', '@schema:Person', '@schema:Pet']);
    await gives(W.sub('Pet', 'Being'), []);
  },
  async TypeOf() {
    const types = W.select('v:t', W.and(W.triple(CY, 'v:p', 'v:o'), W.type_of('v:o', 'v:t')));
    await gives(types, [
      '@schema:Mood',
      '@schema:Person',
      '@schema:Person',
      'sys:Top',
      'xsd:int',
      'xsd:string',
    ]);
  },
  async Typecast() {
    const cast = async (value, type) => (await run(graph, W.typecast(value, type, 'v:x'))).bindings[0].x;
    expect(await cast(string('007'), 'xsd:int')).toEqual({ '@type': 'xsd:int', '@value': 7 });
    expect(await cast(W.datetime('2025-01-01T23:00:00-02:00'), 'xsd:date')).toMatchObject({
      '@value': '2025-01-02',
    });
    expect(await cast(1.5, 'xsd:string')).toEqual(string('1.5'));
    expect(await cast(string('calm'), 'Mood')).toBe('@schema:Mood/calm');
    await refuses(W.typecast(1.5, 'xsd:integer', 'v:x'), 'is not a whole number');
  },

  async LexicalKey() {
    await gives(W.idgen('Person/', ['Ann'], 'v:id'), [ANN]);
    await gives(W.idgen('Pair/', ['a b', 7], 'v:id'), ['Pair/a%20b+7']);
  },
  HashKey: () =>
    gives(W.select('v:n', W.and(W.unique('Pet/', ['Rex'], 'v:id'), W.triple('v:id', 'name', 'v:n'))), [
      'Rex',
    ]),
  async RandomKey() {
    const ids = await answers(graph, W.select('v:id', W.and(ages, W.idgen_random('Note/', 'v:id'))));
    expect(new Set(ids.filter((id) => /^Note\/\w{16,}$/.test(id))).size).toBe(4);
  },

  async ReadDocument() {
    const [{ home, ...ann }] = await answers(graph, W.read_document(ANN, 'v:d'));
    expect(ann).toEqual({
      '@id': ANN,
      '@type': 'Person',
      name: 'Ann',
      age: 70,
      born: '1955-03-01',
      mood: 'calm',
      knows: [BOB],
    });
    expect(home).toMatchObject({ '@type': 'Address', city: 'Oslo' });
    await gives(W.read_document('Person/Nobody', 'v:d'), []);
  },
  async InsertDocument() {
    const insert = (name) => W.insert_document(W.doc({ '@type': 'Person', name, parent: 'v:p' }), 'v:id');
    const query = W.and(W.triple('v:p', 'age', 10), insert('Eve'), W.eq('v:id', 'Person/Eve'));
    await writes(query, [3, 0], 'parent', [
      [BOB, ANN],
      [CY, BOB],
      ['Person/Eve', CY],
    ]);
    await refuses(W.insert_document({ '@type': 'Person', name: 'Di' }), 'is taken');
  },
  UpdateDocument: () =>
    writes(W.update_document(W.doc({ '@type': 'Person', name: 'Di', mood: 'calm' })), [1, 1], 'age', [
      [ANN, 70],
      [BOB, 40],
      [CY, 10],
    ]),
  async DeleteDocument() {
    await writes(W.and(ages, W.delete_document(DI)), [0, 3], 'age', [
      [ANN, 70],
      [BOB, 40],
      [CY, 10],
    ]);
    await refuses(W.delete_document(ANN), 'link');
  },
  AddTriple() {
    const eve = ['rdf:type Person', 'name Eve', 'born 2020-02-02'].map((pair) =>
      W.add_triple('Person/Eve', ...pair.split(' ')),
    );
    return writes(W.and(...eve), [3, 0], 'born', [
      [ANN, '1955-03-01'],
      [BOB, '1985-06-15'],
      ['Person/Eve', '2020-02-02'],
    ]);
  },
  async AddLink() {
    await writes(as('AddLink', W.triple(DI, 'parent', ANN)), [1, 0], 'parent', [
      [BOB, ANN],
      [CY, BOB],
      [DI, ANN],
    ]);
    await refuses(as('AddLink', W.triple(DI, 'age', 1)), 'is not a node');
  },
  async AddData() {
    await writes(as('AddData', W.triple(DI, 'tags', string('c'))), [1, 0], 'tags', [
      [BOB, 'a'],
      [BOB, 'b'],
      [DI, 'c'],
    ]);
    await refuses(as('AddData', W.triple(DI, 'parent', ANN)), 'is not a literal');
  },
  DeleteTriple: () => writes(W.delete_triple(BOB, 'tags', string('b')), [0, 1], 'tags', [[BOB, 'a']]),
  DeleteLink: () => writes(as('DeleteLink', W.triple(BOB, 'parent', ANN)), [0, 1], 'parent', [[CY, BOB]]),
  async Immediately() {
    const remove = () => W.delete_triple(BOB, 'parent', ANN);
    expect(await run(graph, W.and(remove(), W.eq(1, 2)))).toMatchObject({ deletes: 0, commit: 1 });
    await writes(W.and(W.immediately(remove()), W.eq(1, 2)), [0, 1], 'parent', [[CY, BOB]]);
  },

  async From() {
    const types = () => W.triple('v:x', 'rdf:type', 'v:t');
    const count = (name) => answers(graph, W.select('v:n', W.count('v:n', W.from(name, types()))));
    await gives(W.from('schema', W.triple('v:x', 'rdf:type', 'sys:Enum')), ['@schema:Mood']);
    expect(await count('*')).toEqual([(await count('schema'))[0] + 6]);
  },
  async Into() {
    await writes(W.into('instance', W.delete_triple(BOB, 'parent', ANN)), [0, 1], 'parent', [[CY, BOB]]);
    await refuses(
      W.into('schema', W.add_triple('A', 'rdf:type', 'sys:Class')),
      'The schema is replaced whole',
    );
  },
  async Using() {
    const own = await changed();
    const then = W.using('admin/db/local/commit/1', W.triple('v:p', 'age', 'v:was'));
    await gives(W.and(ages, then, W.less('v:was', 'v:age')), [[DI, 41, 40]], own);
    await gives(W.and(then, ages, W.less('v:was', 'v:age')), [[DI, 40, 41]], own);
    await gives(W.using('commit/1', W.added_triple(DI, 'age', 'v:a')), [40], own);
    await gives(W.using('admin/db', W.triple(DI, 'age', 'v:a')), [41], own);
    for (const name of ['_system', 'admin/db/local/branch/dev', 'admin/db/_meta'])
      await refuses(W.using(name, ages), 'is not this store');
    await refuses(W.using('admin/other', ages), 'Write "admin/db"', graph, { database: 'admin/db' });
    await refuses(W.using('commit/9', ages), 'There is no commit 9');
    await refuses(W.using('commit/0', W.delete_document(DI)), 'A past commit cannot be changed');
  },
  async TripleCount() {
    const [all] = await answers(graph, W.select('v:n', W.count('v:n', W.triple('v:s', 'v:p', 'v:o'))));
    expect(all).toBe(28);
    await gives(W.triple_count('admin/db', 'v:n'), [all]);
    await gives(W.triple_count('commit/0/instance', 'v:n'), [0]);
  },
  async Size() {
    const own = await people();
    const [before] = await answers(own, W.size('admin/db', 'v:n'));
    await run(own, W.add_triple(BOB, 'tags', string('é')));
    await gives(W.size('admin/db', 'v:n'), [before + ',"é"'.length + 1], own);
  },

  Get: () => gives(get('who', 'v:w'), ['Ann', 'Ann', 'B, C'], graph, { files }),
  async Column() {
    await gives(get('n', 'v:n', 'xsd:int'), [1, 1, null], graph, { files });
    await refuses(get('who', 'v:n', 'xsd:int'), 'a.csv:2', graph, { files });
  },
  async Indicator() {
    await gives(get('WHO', 'v:w'), ['Ann', 'Ann', 'B, C'], graph, { files });
    for (const no of [false, { '@type': 'xsd:boolean', '@value': false }])
      await gives({ ...get(1, 'v:n'), has_header: no }, ['', '1', '1', 'n'], graph, { files });
    await refuses({ ...get(1, 'v:n'), has_header: 'no' }, 'Expected true or false', graph, { files });
    await refuses(get('when', 'v:w'), 'Its columns are ["who","n"]', graph, { files });
  },
  QueryResource: () => refuses(get('who', 'v:w'), 'No file "a.csv" was sent'),
  async Source() {
    await refuses(
      W.get(W.as('who', 'v:w')).remote('http://example.invalid/a.csv'),
      'only files that are sent',
    );
    await refuses(W.get(W.as('who', 'v:w')).post(import.meta.filename), 'was sent with the query', graph, {
      files,
    });
  },
  FormatType() {
    const query = get('who', 'v:w');
    return refuses({ ...query, resource: { ...query.resource, format: 'xml' } }, 'The only format is "csv"');
  },

  async NamedQuery() {
    const own = await people();
    await run(own, { '@type': 'NamedQuery', name: 'forty', query: json(W.triple('v:p', 'age', 40)) });
    await gives(and(call('forty'), W.triple('v:p', 'parent', 'v:q')), [[BOB, ANN]], own);
    await run(own, { '@type': 'NamedQuery', name: 'forty', query: null });
    await refuses(call('forty'), 'There is no named query "forty"', own);
    await gives(call('forty'), [BOB, DI], own, { asOf: 2 });
  },
  async NamedParametricQuery() {
    const own = await people();
    expect(await run(own, ANCESTOR)).toMatchObject({ commit: 2 });
    await gives(call('ancestor', node(CY), v('a')), [ANN, BOB], own);
    await refuses(call('ancestor', v('a')), 'takes 2 arguments, not 1', own);
  },
  Call: () => gives(and(ANCESTOR, call('ancestor', v('a'), node(ANN))), [BOB, CY]),

  Query: () => refuses({ '@type': 'Query' }, 'At $: There is no class of query "Query"'),
  Value: () =>
    refuses(
      { '@type': 'Equals', left: v('a'), right: { node: 'a', variable: 'b' } },
      'At $.right: A value needs exactly one',
    ),
  NodeValue: () =>
    refuses({ ...json(ages), subject: { '@type': 'NodeValue', data: 5 } }, 'At $.subject: Expected a node'),
  async DataValue() {
    const data = { '@language': 'EN', '@value': 'hi' };
    const { bindings } = await run(graph, {
      '@type': 'Equals',
      left: v('a'),
      right: { '@type': 'DataValue', data },
    });
    expect(bindings).toEqual([{ a: { '@language': 'en', '@value': 'hi' } }]);
  },
  DictionaryTemplate: () =>
    gives(
      W.select(
        'v:d',
        W.and(
          W.eq('v:d', W.doc({ who: 'v:p', in: [1, { m: 'v:m' }] })),
          W.triple('v:p', 'mood', 'v:m'),
          W.triple('v:p', 'age', 10),
        ),
      ),
      [{ in: [1, { m: 'very cross' }], who: CY }],
    ),
  FieldValuePair: () => gives(W.eq(W.doc({ a: 'v:a', b: 2 }), W.doc({ b: 2, a: 'x' })), ['x']),
};

describe('each class', () => {
  for (const [name, test] of Object.entries(TESTS)) {
    it(name, async () => {
      expect.hasAssertions();
      await test();
    });
  }
});

describe('the tests', () => {
  it('cover every class that is implemented', () => {
    const classes = Object.keys({ ...QUERY_CLASSES, ...PATH_CLASSES, ...EXPRESSION_CLASSES });
    expect(classes.filter((name) => !(name in TESTS || name in CLIENT_CLASSES))).toEqual([]);
  });

  const spec = realData('../specs/woql-schema.txt');
  it.skipIf(!existsSync(spec))("cover every class of WOQL's schema", () => {
    const classes = [...readFileSync(spec, 'utf8').matchAll(/^### (\w+)/gm)].map(([, name]) => name);
    expect(classes.length).toBeGreaterThan(90);
    expect(classes.filter((name) => !(name in TESTS))).toEqual([]);
  });
});
