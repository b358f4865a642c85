import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { LosslessNumber } from 'lossless-json';
import { beforeAll, describe, expect, test } from 'vitest';
import { exportGraph } from '../../src/formats/export.js';
import { importSources } from '../../src/formats/import.js';
import { commit, graphWith, hasRealData, openGraph, realData } from '../support/stores.js';
import { documentsIn, exported, imported, optional, source } from './support.js';

const FORMATS = ['jsonl', 'json', 'csv', 'turtle', 'trig', 'ntriples', 'nquads'];

const awkward = fc.constantFrom(
  ...'a é😀,;\t\n\r"\'=+-@\\<>%#/[{\0\uFEFF\u00a0\u2028',
  '%FF%20',
  'NA',
  'Total',
  '1,234',
  'null',
);
const text = fc.string({ unit: awkward, maxLength: 4 });
const day = fc.constantFrom('2025-03-04', '-0044-03-15', '9999-12-31');
const COLOURS = ['red', 'Red', 'dark blue', 'NA', '=1', ' ', ''];
const json = fc.oneof(
  fc.jsonValue({ maxDepth: 1, stringUnit: awkward }),
  fc.constant({ n: new LosslessNumber('0.10000000000000000001') }),
);
const part = fc.record({ name: text, inner: fc.record({ name: text }) }, { requiredKeys: ['name'] });
const few = (item) => fc.array(item, { maxLength: 3 });
const many = (container, type, more) => ({ '@type': container, '@class': type, ...more });

/** Each property's type, and its values. */
const PROPERTIES = {
  text: [optional('xsd:string'), text],
  'odd name, =1': [optional('xsd:string'), text],
  int: [optional('xsd:int'), fc.integer()],
  big: [optional('xsd:integer'), fc.bigInt().map(String)],
  decimal: [optional('xsd:decimal'), fc.constantFrom('1.234', '-0.10000000000000000001', '1000')],
  double: [optional('xsd:double'), fc.double({ noNaN: true, noDefaultInfinity: true })],
  flag: [optional('xsd:boolean'), fc.boolean()],
  day: [optional('xsd:date'), day],
  at: [
    optional('xsd:dateTime'),
    fc.constantFrom('2025-03-04T05:06:07.000000008Z', '-0001-01-01T00:00:00+01:00'),
  ],
  clock: [optional('xsd:time'), fc.constantFrom('08:30:00', '23:59:59.5Z')],
  length: [optional('xsd:duration'), fc.constantFrom('-P1D', 'P1Y2MT3.5S')],
  month: [optional('xsd:gMonth'), fc.constant('--05')],
  period: [optional('xdd:dateTimeInterval'), fc.constantFrom('2025-01-01/P1D', '../2025-01-01T00:00:00Z')],
  label: [optional('rdf:langString'), fc.record({ '@lang': fc.constantFrom('en', 'pt-br'), '@value': text })],
  json: [optional('sys:JSON'), json],
  unit: [optional('sys:Unit'), fc.constant([])],
  colour: [optional('Colour'), fc.constantFrom(...COLOURS)],
  outside: [optional('Outside'), text.map((each) => `http://example.org/${each}`)],
  tag: [optional('Tag'), fc.constantFrom('Tag/NA', 'Tag/a%20b')],
  part: [optional('Part'), part],
  texts: [many('Set', 'xsd:string'), few(text)],
  order: [many('List', 'xsd:int'), few(fc.nat(2))],
  grid: [many('Array', 'xsd:string', { '@dimensions': 2 }), few(fc.option(few(fc.option(text))))],
  tags: [many('List', 'Tag'), few(fc.constantFrom('Tag/NA', 'Tag/a%20b'))],
  parts: [many('List', 'Part'), few(part)],
  bag: [many('Set', 'Part'), few(part)],
};
const pick = (at) => Object.fromEntries(Object.entries(PROPERTIES).map(([name, pair]) => [name, pair[at]]));
const SCHEMA = [
  { '@type': '@context', '@base': 'https://example.org/data/', '@schema': 'https://example.org/terms#' },
  { '@type': 'Enum', '@id': 'Colour', '@value': COLOURS },
  { '@type': 'Foreign', '@id': 'Outside' },
  { '@type': 'Class', '@id': 'Tag', '@key': { '@type': 'Lexical', '@fields': ['name'] }, name: 'xsd:string' },
  { '@type': 'Class', '@id': 'Part', '@subdocument': [], name: 'xsd:string', inner: optional('Part') },
  { '@type': 'Class', '@id': 'Item', '@metadata': { temporal: { at: 'at' } }, ...pick(0) },
  { '@type': 'Class', '@id': 'Special', '@inherits': 'Item', extra: optional('xsd:string') },
];
const TAGS = ['NA', 'a b'].map((name) => ({ '@type': 'Tag', name }));
const items = fc.uniqueArray(
  fc.record(
    { '@id': text.map((each) => `i${each}`), '@type': fc.constantFrom('Item', 'Special'), ...pick(1) },
    { requiredKeys: ['@id', '@type'] },
  ),
  { selector: (item) => item['@id'], minLength: 1, maxLength: 4 },
);

async function copy(from, to, format, classes) {
  const names = format === 'csv' ? classes : [undefined];
  const files = await Promise.all(
    names.map(async (className) => source(`${className}.data`, await exported(from, { format, className }))),
  );
  await importSources(to, files, {
    format,
    schema: source('schema.json', await exported(from, { format: 'schema' })),
  });
}

describe('exporting and importing again', () => {
  const removeItems = async (graph) =>
    commit(graph, { remove: (await documentsIn(graph, 'Item')).map((item) => item['@id']) });

  test('gives the same documents in every format', async () => {
    const [from, to] = [await graphWith(SCHEMA, TAGS), new Map()];
    for (const format of FORMATS) to.set(format, await openGraph());
    await fc.assert(
      fc.asyncProperty(items, async (put) => {
        await commit(from, { put });
        try {
          const expected = await documentsIn(from);
          for (const [format, graph] of to) {
            await copy(from, graph, format, ['Item', 'Tag']);
            expect(await documentsIn(graph), format).toEqual(expected);
          }
        } finally {
          await Promise.all([from, ...to.values()].filter(({ head }) => head > 0).map(removeItems));
        }
      }),
      { numRuns: 60 },
    );
  });

  describe.skipIf(!hasRealData)('gives the same congress', () => {
    let from, expected;
    beforeAll(async () => {
      from = await openGraph();
      await importSources(from, [realData('congress')]);
      expected = await documentsIn(from);
    });

    test.each(FORMATS)('as %s', async (format) => {
      const to = await openGraph();
      await copy(from, to, format, ['Person', 'Term', 'Role', 'Committee']);
      expect(await documentsIn(to)).toEqual(expected);
    });
  });
});

describe('CSV', () => {
  const schema = [{ '@type': 'Class', '@id': 'T', n: 'xsd:int', v: 'xsd:string' }];

  test('has no cell that a spreadsheet would run, and keeps negative numbers as numbers', async () => {
    const texts = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', "'=1", "'tis"];
    const graph = await graphWith(
      schema,
      texts.map((v, i) => ({ '@type': 'T', '@id': `T/${i}`, n: -1, v })),
    );
    const csv = await exported(graph, { format: 'csv' });
    const [header, ...rows] = parse(csv);
    expect(header).toEqual(["'@id", 'n', 'v']);
    expect(rows).toEqual(texts.map((v, i) => [`T/${i}`, '-1', v === "'tis" ? v : `'${v}`]));
    expect((await imported({ 't.csv': csv })).documents).toEqual(await documentsIn(graph));
  });

  test('needs a class where there are several, and says so before any output', async () => {
    const snapshot = await (await graphWith(SCHEMA, [])).read();
    expect(() => exportGraph(snapshot, { format: 'csv' })).toThrow(/--class: Tag, Item, Special/);
    expect(() => exportGraph(snapshot, { format: 'xml' })).toThrow(/not a format/);
    expect(() => exportGraph(snapshot, { format: 'json', className: 'Part' })).toThrow(/is a subdocument/);
  });
});

test('an export reads only as far as its reader has got', async () => {
  const graph = await graphWith([{ '@type': 'Class', '@id': 'T' }], Array(20_000).fill({ '@type': 'T' }), {
    blockRows: 128,
  });
  const snapshot = await graph.read();
  for await (const chunk of exportGraph(snapshot, { format: 'nquads' })) if (chunk) break;
  expect(snapshot.meter.keysRead).toBeGreaterThan(0);
  expect(snapshot.meter.keysRead).toBeLessThan(200);
});
