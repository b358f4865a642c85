import { Readable } from 'node:stream';
import fc from 'fast-check';
import { Parser } from 'n3';
import { beforeAll, describe, expect, it } from 'vitest';
import { MeanwhileError } from '../../src/errors.js';
import { toRdfQuad } from '../../src/formats/rdf/terms.js';
import { Meter } from '../../src/graph/read/meter.js';
import { collect } from '../../src/graph/read/streams.js';
import { tripleSlice } from '../../src/graph/triples/triple-slice.js';
import { filterFiles } from '../../src/quad-filter/filter-files.js';
import { StoreFilter } from '../../src/quad-filter/filter-store.js';
import { toNQuads } from '../../src/quad-filter/n-quads.js';
import { parseFilter } from '../../src/quad-filter/parse-filter.js';
import { graphWith } from '../support/stores.js';
import { forgetParts } from '../support/keys.js';

const [DBR, DBO] = ['http://dbpedia.org/resource/', 'http://dbpedia.org/ontology/'];
const TYPE = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#type';
const LABEL = 'http://www.w3.org/2000/01/rdf-schema#label';
const XSD = 'http://www.w3.org/2001/XMLSchema#';

const TRIG = String.raw`
  @prefix dbr: <${DBR}>. @prefix dbo: <${DBO}>. @prefix dbc: <${DBR}Category:>.
  @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#>. @prefix xsd: <${XSD}>.
  dbr:Banana a dbo:Fruit, dbo:Plant; dbo:like dbr:Banana; rdfs:label "Banana"@en.
  dbr:Orange a dbo:Colour; dbo:like dbr:Orange, dbr:Banana; rdfs:label "orange"@fr.
  dbr:Fern a dbo:Plant; rdfs:label "Fern"@en-GB, "Farn"@de, "fougère"@fr, "Fern"@enm, "fern; \"x\"".
  dbr:Fern dbo:date "2020-01-01"^^xsd:date, "2020-01-01T00:00:00Z"^^xsd:dateTime, "spring", dbr:Spring.
  dbc:Moss a dbo:Plant. <http://example.org/Oak> a dbo:Plant. dbr:Fig_\(fruit\) a dbo:Fruit.
  dbr:G { _:x a dbo:Plant; dbo:like _:x. dbr:G rdfs:label "g" }
`;
const QUADS = new Parser({ blankNodePrefix: '' }).parse(TRIG);

const file = (text) => ({ name: 'data', open: () => Readable.from([Buffer.from(text)]) });
const lines = async (quads) =>
  (await Readable.from(toNQuads(quads)).toArray()).join('').split('\n').filter(Boolean);
const select = (expression, text = TRIG, options = {}) =>
  lines(filterFiles(parseFilter(expression), [file(text)], options));
const objects = async (expression) =>
  (await collect(filterFiles(parseFilter(expression), [file(TRIG)]))).map(({ object }) => object.value);

describe('the examples of the language', () => {
  const is = (term, iri) => term.termType === 'NamedNode' && term.value === iri;
  const langMatches = ({ language }, range) => language === range || language?.startsWith(`${range}-`);

  // Each function is the example's SPARQL, for one quad.
  it.each([
    [
      '/^dbr:/c; a; dbo:Plant',
      3,
      (s, p, o) => is(p, TYPE) && is(o, `${DBO}Plant`) && s.value.startsWith(DBR),
    ],
    ['$object but not dbr:Banana', 2, (s, _, o) => s.equals(o) && !is(s, `${DBR}Banana`)],
    [
      '; dbo:date; {literal} but not ^xsd:dateTime',
      2,
      (_, p, o) => is(p, `${DBO}date`) && o.termType === 'Literal' && !is(o.datatype, `${XSD}dateTime`),
    ],
    [
      'not dbr:Banana; (a; dbo:Fruit or dbo:Plant | rdfs:label; @en, @de) | dbr:Orange',
      11,
      (s, p, o) =>
        (((is(p, TYPE) && (is(o, `${DBO}Fruit`) || is(o, `${DBO}Plant`))) ||
          (is(p, LABEL) && (langMatches(o, 'en') || langMatches(o, 'de')))) &&
          !is(s, `${DBR}Banana`)) ||
        is(s, `${DBR}Orange`),
    ],
  ])('%s selects what its SPARQL would', async (expression, count, sparql) => {
    const expected = QUADS.filter(({ subject, predicate, object }) => sparql(subject, predicate, object));
    expect(expected).toHaveLength(count);
    expect(await select(expression)).toEqual(await lines([expected]));
  });
});

describe('a filter over files', () => {
  it.each([
    [';; "spring"', ['spring']],
    [';; "spring"^^xsd:string, "Fern"', ['spring']],
    [';; "Fern"@EN-gb', ['Fern']],
    [String.raw`;; "fern; \"\u0078\""`, ['fern; "x"']],
    [';; "2020-01-01"^xsd:date', ['2020-01-01']],
    [`;; ^<${XSD}date>`, ['2020-01-01']],
    ['dbr:Fern;; @* and !@fr and !@enm', ['Fern', 'Farn']],
    ['; dbo:date; {simple}', ['spring']],
    ['; dbo:date; {named-node, datatyped_literals}', ['2020-01-01', '2020-01-01T00:00:00Z', `${DBR}Spring`]],
    ['{blanks};; {node} but not {named}', ['x']],
    ['_:x; dbo:like', ['x']],
    ['dbr:Orange;; {langs}', ['orange']],
    [';;; not *', [`${DBO}Plant`, 'x', 'g']],
    ['$g', ['g']],
    [';; /^F[a/]/i', ['Farn']],
    [';; /^@de"/c, /^\\^xsd:date"/c', ['Farn', '2020-01-01']],
    ['/^>http/c, /^dbc:/c', [`${DBO}Plant`, `${DBO}Plant`]],
    [String.raw`dbr:Fig_\(fruit\)`, [`${DBO}Fruit`]],
    [';; @de or @fr and /^o/', ['orange', 'Farn']],
    [';; (@de or @fr) and /^o/', ['orange']],
    [';; not @fr and @de', ['Farn']],
    ['(; rdfs:label); {simple}; dbr:G', ['g']],
    ['dbr:Banana; not (a | dbo:like; dbr:Banana)', ['Banana']],
  ])('%s', async (expression, expected) => expect(await objects(expression)).toEqual(expected));

  it('matches everything when it is empty', async () => {
    for (const expression of ['', ' ; ; ; ']) expect(await select(expression)).toHaveLength(QUADS.length);
  });

  it('takes prefixes that are given, before those of the file', async () => {
    const prefixes = new Map([['dbr', 'http://example.org/']]);
    expect(await select('dbr:Oak', TRIG, { prefixes })).toEqual([
      `<http://example.org/Oak> <${TYPE}> <${DBO}Plant> .`,
    ]);
  });

  it('refuses a prefix that it uses and that the files declare in two ways', async () => {
    const run = (expression, options = {}) => {
      const files = ['one', 'two'].map((host) => file(`@prefix ex: <http://${host}.example/>. ex:a a ex:B.`));
      return lines(filterFiles(parseFilter(expression), files, options));
    };
    await expect(run('ex:a')).rejects.toThrow('--prefix ex=IRI');
    expect(await run('; a')).toHaveLength(2);
    expect(await run('ex:a', { prefixes: new Map([['ex', 'http://two.example/']]) })).toHaveLength(1);
  });

  it('keeps the blank nodes of different files apart', async () => {
    const same = '_:a <urn:p> 1.';
    expect(new Set(await lines(filterFiles(parseFilter(''), [file(same), file(same)]))).size).toBe(2);
  });

  it('reads no further than its reader has asked', async () => {
    let chunks = 0;
    async function* endless() {
      for (; ; chunks++) yield Buffer.from('<urn:s> <urn:p> "o" <urn:g> .\n'.repeat(1000));
    }
    expect(
      await collect(filterFiles(parseFilter(';; "o"'), [{ name: 'data', open: endless }]), 10_000),
    ).toHaveLength(10_000);
    expect(chunks).toBeLessThan(20);
  });
});

describe('a bad filter', () => {
  it.each([
    ['dbr:A dbr:B', 7, 'Expected an operator'],
    ['; party', 3, 'such as :name'],
    ['(a; a', 6, 'but found the end'],
    [';;;; a', 4, 'No position comes after the graph'],
    ['a |', 4, 'Expected a term'],
    [';; {nod}', 5, 'There is no tag "nod"'],
    [';; "open', 4, 'ends with a quote'],
    [';; /(/', 4, "RE2's syntax"],
    ['/a/g', 1, 'flags are i and c'],
    ['$x', 1, '$subject'],
    ['; not dbx:like', 7, 'There is no prefix "dbx". Did you mean'],
    ['/^nowhere:/c', 3, 'pass --prefix'],
    ['('.repeat(100), 66, '64 levels'],
  ])('%s shows the position', async (expression, position, message) => {
    const error = await Promise.resolve()
      .then(() => select(expression))
      .catch((thrown) => thrown);
    expect(error.message).toContain(`At position ${position} of the filter`);
    expect(error.message).toContain(message);
  });

  it('points at the place', () => {
    expect(() => parseFilter('a; a a')).toThrow('\na; a a\n     ^');
    expect(() => parseFilter('a,'.repeat(6000))).toThrow('longer than 10,000');
  });
});

describe('a filter over a store', () => {
  const set = (type) => ({ '@type': 'Set', '@class': type });
  const SCHEMA = [
    {
      '@type': '@context',
      '@base': 'http://ex.org/',
      '@schema': 'http://ex.org/schema#',
      dbr: DBR,
      dbc: `${DBR}Category:`,
    },
    {
      '@type': 'Class',
      '@id': 'Plant',
      like: set('Plant'),
      name: set('xsd:string'),
      'rdfs:label': set('rdf:langString'),
      size: set('xsd:int'),
    },
  ];
  const plant = (id, fields) => ({ '@type': 'Plant', '@id': id, ...fields });
  const label = (value, language) => ({ '@value': value, '@lang': language });

  let graph, nquads;
  beforeAll(async () => {
    graph = await graphWith(SCHEMA, [
      plant('dbr:Fern', {
        like: ['dbr:Fern', 'Oak', '_:b'],
        name: ['Fern', 'http://ex.org/x'],
        size: [1, 12],
      }),
      plant('dbc:Moss', { like: ['dbr:Fern'], 'rdfs:label': [label('Moss', 'en-GB'), label('Moos', 'de')] }),
      plant('Oak', { name: ['Oak', 'F'], size: [12], 'rdfs:label': [label('Fir', 'en')] }),
      plant('Oak tree', { like: ['Oak tree'] }),
      plant('_:b', { name: ['b'] }),
    ]);
    const snapshot = await graph.read();
    nquads = `${(await print(snapshot, await collect(tripleSlice(snapshot, {})))).join('\n')}\n`;
  });

  const print = ({ schema }, triples) => lines([triples.map((triple) => toRdfQuad(schema.context, triple))]);

  const TERMS = [
    ...[
      'dbr:Fern',
      'dbc:Moss',
      '<http://ex.org/Oak>',
      '_:b',
      'a',
      ':like',
      ':name',
      ':size',
      'rdfs:label',
      ':Plant',
      '*',
    ],
    ...[
      '"Fern"',
      '"Moss"@en-gb',
      '"12"^xsd:int',
      '"12"^xsd:long',
      '"12"',
      '@en',
      '^xsd:int',
      '^xsd:string',
      '^dbr:no',
    ],
    ...['{node}', '{blank}', '{literal}', '{simple, lang}', '{datatype}', '$s', '$p', '$o', '$g'],
    ...[
      '/^dbr:/c',
      '/^dbc:M/c',
      '/^dbr:Fx?/c',
      '/^:n/c',
      '/^F/',
      '/^1/',
      '/^b/',
      '/^f/i',
      '/^Fi|^O/',
      '/^Fx*/',
      '/ss$/',
    ],
    ...[
      String.raw`/^http:\/\/ex\.org\/Oak%/`,
      String.raw`/^http:\/\/ex/`,
      String.raw`/^http:\/\/ex\.org\/schema#l/`,
    ],
  ];
  const { either, union } = fc.letrec((tie) => ({
    either: fc.oneof(
      { maxDepth: 3, depthSize: 'small' },
      { weight: 3, arbitrary: fc.constantFrom(...TERMS) },
      fc
        .tuple(tie('either'), fc.constantFrom('or', ',', 'or', 'and', 'but not'), tie('either'))
        .map((parts) => `(${parts.join(' ')})`),
    ),
    sequence: fc
      .array(fc.oneof(fc.constant(''), tie('either')), { minLength: 2, maxLength: 4 })
      .map((parts) => parts.join(' ; ')),
    union: fc.array(tie('sequence'), { minLength: 1, maxLength: 4 }).map((parts) => parts.join(' | ')),
  }));

  it('selects what it would in a file of the same triples, and resumes after any of them', async () => {
    const snapshot = await graph.read();
    const prefixes = new Map([['', 'http://ex.org/schema#'], ...snapshot.schema.context.prefixes]);
    const single = fc.tuple(fc.nat(3), either).map(([position, term]) => ';'.repeat(position) + term);
    let matched = 0;
    const property = fc.asyncProperty(fc.oneof(single, union), fc.nat(), async (expression, pick) => {
      const filter = new StoreFilter(snapshot, parseFilter(expression));
      const triples = await collect(filter.triples({ wanted: 2 }));
      expect((await print(snapshot, triples)).sort()).toEqual(
        (await select(expression, nquads, { prefixes })).sort(),
      );
      if (triples.length === 0) return;
      matched++;
      const from = pick % triples.length;
      const keys = triples.map(({ key }) => key);
      expect(keys).toEqual(keys.toSorted());
      expect((await collect(filter.triples({ after: keys[from] }))).map(({ key }) => key)).toEqual(
        keys.slice(from + 1),
      );
    });
    await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 1000) });
    expect(matched).toBeGreaterThan(300);
  });

  it('turns fixed terms and prefixes into slices', async () => {
    const many = Array.from({ length: 2000 }, (_, i) =>
      plant(i < 5 ? `dbr:${i}` : `P${i}`, { name: [`n${i}`], size: [i] }),
    );
    const large = await graphWith(SCHEMA, many);
    for (const [expression, count] of [
      ['/^dbr:/c; a; :Plant', 5],
      ['/^dbr:/c; :name', 5],
      ['<P7>, dbr:1', 6],
      [';; "007"^xsd:int', 1],
      ['; :name; /^n199/', 11],
      ['not <P8>; (:size; "9"^xsd:int | :name; "n8", "n10") | <P11>; a', 3],
      ['; rdfs:label', 0],
    ]) {
      forgetParts();
      const meter = new Meter();
      const filter = new StoreFilter(await large.read({ meter }), parseFilter(expression));
      expect(await collect(filter.triples()), expression).toHaveLength(count);
      expect(meter.keysRead, expression).toBeLessThan(40);
    }
  });

  it("never fails with anything but a user's error, whatever is typed", async () => {
    const snapshot = await graph.read();
    const token = fc.oneof(
      fc.constantFrom(...TERMS, ...' ;;;,|()!{}<>"/\\^@$:[', ' or ', ' and ', 'not '),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    const outcomes = { ran: 0, refused: 0 };
    const property = fc.asyncProperty(fc.array(token, { maxLength: 6 }), async (tokens) => {
      try {
        await collect(new StoreFilter(snapshot, parseFilter(tokens.join(''))).triples());
        outcomes.ran++;
      } catch (error) {
        if (!(error instanceof MeanwhileError) || !error.message.startsWith('At position')) throw error;
        outcomes.refused++;
      }
    });
    await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 5000) });
    expect(Math.min(outcomes.ran, outcomes.refused)).toBeGreaterThan(100);
  });
});
