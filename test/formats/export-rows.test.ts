import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportGraph } from '../../src/formats/export.js';
import { documentsOf } from '../../src/formats/output/documents.js';
import { guard } from '../../src/formats/table/formulas.js';
import { collect } from '../../src/graph/read/streams.js';
import { commit, openGraph, tempFolder, TINY } from '../support/stores.js';

const scaled = (most, places) =>
  fc
    .tuple(fc.integer({ min: -most, max: most }), fc.nat(places))
    .map(([units, scale]) => units / 10 ** scale);
const VALUES = {
  at: [
    'xsd:dateTime',
    fc
      .integer({ min: -7e10, max: 2e11 })
      .map((seconds) => new Date(seconds * 1000).toISOString().replace(/^-00/, '-')),
  ],
  count: ['xsd:int', fc.integer()],
  price: ['xsd:decimal', scaled(2e15, 12).map((number) => number.toFixed(12))],
  level: [
    'xsd:double',
    fc.oneof(scaled(1e16, 9), scaled(100, 8), fc.double({ noNaN: true, noDefaultInfinity: true })),
  ],
  text: ['xsd:string', fc.string({ unit: fc.constantFrom(...'a é😀",;=-\n'), maxLength: 60 })],
};
const SCHEMA = [
  {
    '@type': 'Class',
    '@id': 'Row',
    '@metadata': { temporal: { at: 'at' } },
    ...Object.fromEntries(
      Object.entries(VALUES).map(([name, [type]]) => [name, { '@type': 'Optional', '@class': type }]),
    ),
  },
];

test('text that is made from columns, in several runs, is what the documents would give one by one', async () => {
  const row = fc.record(
    Object.fromEntries(Object.entries(VALUES).map(([name, [, value]]) => [name, fc.option(value)])),
  );
  const rows = fc.sample(row, 600).map((values) => ({ '@type': 'Row', ...values }));
  const graph = await openGraph(tempFolder(), { ...TINY, runRows: 150 });
  while (rows.length > 0) await commit(graph, { schema: SCHEMA, put: rows.splice(0, 119) });
  const head = await graph.read();
  const documents = await head.json(await collect(documentsOf(head, [head.schema.classNamed('Row')])));
  const exported = async (format) => (await Readable.from(exportGraph(head, { format })).toArray()).join('');

  expect(await exported('jsonl')).toBe(documents.map((json) => `${JSON.stringify(json)}\n`).join(''));
  expect(JSON.parse(await exported('json'))).toEqual(documents);
  const names = ['@id', ...Object.keys(VALUES)];
  const cell = (value, name) => (['at', 'text'].includes(name) && value ? guard(value) : value?.toString());
  const table = [names.map(guard), ...documents.map((json) => names.map((name) => cell(json[name], name)))];
  const quoting = (value) => ({ value, quoted: /^$|^\s|\s$|;/.test(value), quoted_empty: value === '' });
  expect(await exported('csv')).toBe(stringify(table, { cast: { string: quoting } }));
});
