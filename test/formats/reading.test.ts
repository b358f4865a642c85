import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { MAX_RECORD } from '../../src/formats/input/file-error.js';
import { readText } from '../../src/formats/input/text.js';
import { splitLines, splitObjects } from '../../src/formats/json/split-json.js';
import { readQuads } from '../../src/formats/rdf/read-quads.js';
import { RowSplitter } from '../../src/formats/table/split-rows.js';
import { imported, refused, source } from './support.js';

async function all(stream) {
  const items = [];
  for await (const item of stream) items.push(item);
  return items;
}

const chunksOf = (text, size) => text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? [];
const chunkSize = fc.integer({ min: 1, max: 12 });
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');

describe('however the chunks fall', () => {
  test('text is decoded the same', async () => {
    const encoding = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be');
    await fc.assert(
      fc.asyncProperty(fc.string({ unit: 'binary' }), encoding, chunkSize, async (rest, name, size) => {
        const text = `x${rest}`;
        const bytes = iconv.encode(text, name, { addBOM: name !== 'utf-8' });
        expect((await all(readText(source('f', bytes, size)))).join('')).toBe(text);
      }),
    );
  });

  test('rows are those that csv-parse finds', () => {
    const cell = fc.string({ unit: fc.constantFrom('a', 'é', ',', '"', ' ', '\n', '\r'), maxLength: 5 });
    const rows = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { minLength: 1 });
    fc.assert(
      fc.property(rows, lineEnd, chunkSize, (written, end, size) => {
        const text = stringify(written, { record_delimiter: end, quoted_match: /\s/ });
        const splitter = new RowSplitter('f', ',');
        const found = [
          ...chunksOf(text, size).flatMap((chunk) => splitter.push(chunk)),
          ...splitter.push('', true),
        ];
        const cells = found
          .filter(({ text }) => text !== '')
          .map(({ cells }) => cells.map((cell) => cell ?? ''));
        expect(cells).toEqual(parse(text, { relax_column_count: true, record_delimiter: end }));
        const lines = text.split(/\r\n?|\n/);
        for (const row of found.slice(0, written.length))
          expect(row.text.split(/[\r\n]/)[0]).toBe(lines[row.line - 1]);
      }),
      { numRuns: 500 },
    );
  });

  test('JSON documents are found, with their lines', async () => {
    const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 }));
    await fc.assert(
      fc.asyncProperty(objects, lineEnd, chunkSize, async (written, end, size) => {
        const texts = written.map((each) => JSON.stringify(each));
        const expected = texts.map((text, i) => ({ line: i + 1, text }));
        expect((await all(splitObjects('f', chunksOf(`[${texts.join(`,${end}`)}]`, size)))).flat()).toEqual(
          expected,
        );
        expect((await all(splitLines('f', chunksOf(texts.join(end), size)))).flat()).toEqual(expected);
      }),
    );
  });

  test('quads are the same, with their lines and prefixes', async () => {
    const text = '@prefix ex: <http://e.org/> .\n_:x ex:p [ ex:q "é" ] .\nex:g { ex:a ex:b ex:c }';
    for (const size of [1, 7, Infinity]) {
      const prefixes = [];
      const batches = await all(
        readQuads(source('f', gzipSync(text), size), { onPrefix: (...each) => prefixes.push(each) }),
      );
      const quads = batches.flatMap(({ quads, lines }) =>
        quads.map((quad, i) => [quad.subject.id, quad.object.id, quad.graph.id, lines[i]]),
      );
      expect(prefixes).toEqual([['ex', 'http://e.org/']]);
      expect(quads).toEqual([
        ['_:anon-0', '"é"', '', 2],
        ['_:x', '_:anon-0', '', 2],
        ['http://e.org/a', 'http://e.org/c', 'http://e.org/g', 3],
      ]);
    }
  });
});

describe('encodings', () => {
  test.each([
    ['windows-1252', '“Café” – €5'],
    ['windows-1251', 'Нижний Новгород'],
    ['gbk', '北京市'],
    ['shift_jis', '東京タワー'],
    ['euc-kr', '서울 특별시'],
    ['utf-16le', 'Ada'],
  ])('%s is refused until it is named', async (encoding, name) => {
    const files = { 't.csv': iconv.encode(`id,name\n1,${name}\n`, encoding) };
    expect((await refused(files)).message).toMatch(/t\.csv: .*--encoding/);
    expect((await imported(files, { encoding })).documents[0].name).toBe(name);
  });

  test.each(['utf-16le', 'utf-16be'])('%s that ends within a character is refused', async (name) => {
    const content = iconv.encode('a,b\nx,yz', name, { addBOM: true }).subarray(0, -1);
    expect((await refused({ 't.csv': content })).message).toMatch(/t\.csv: It is not valid UTF-16/);
  });

  test('a stray byte in UTF-8 is refused, however far into the file it is', async () => {
    const content = Buffer.concat([
      Buffer.from(`a,b\nx,Café\n${'x,y\n'.repeat(20_000)}x,`),
      Buffer.from([0xe9, 10]),
    ]);
    expect((await refused({ 't.csv': content })).message).toMatch('t.csv: It is not valid UTF-8');
  });
});

test.each([
  ['book.xls', '\xd0\xcf\x11\xe0\xa1\xb1', /Excel workbook \(\.xls\)/],
  ['book.ods', 'PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet', /OpenDocument/],
  ['a.csv', '\xff\xfe\0\0a\0\0\0', /UTF-32/],
  ['a.db', 'SQLite format 3\0', /SQLite/],
  ['a.csv', '<!DOCTYPE html><html>', /HTML page/],
  ['a.rdf', '<?xml version="1.0"?><rdf:RDF>', /RDF\/XML/],
  ['a.json', '[{"@type": "@context"}]', /a schema, not data/],
  ['a.csv.gz', gzipSync('a,b\n1,2\n').subarray(0, -9).toString('latin1'), /gzip data is damaged/],
  ['b.json', '[{"@type": "Class", "@id": "Room"}]', /a schema, not data/],
  ['a.csv', ' \n', /It is empty/],
])('%s is recognised for what it is', async (name, content, message) => {
  expect((await refused({ [name]: Buffer.from(content, 'latin1') })).message).toMatch(message);
});

describe('limits', () => {
  const long = 'x'.repeat(MAX_RECORD + 200_000);
  test.each([
    ['t.csv', `a,b\n1,2\n3,"${long}`],
    ['t.jsonl', `{"a":1}\n{"a":2}\n{"a":"${long}"}`],
    ['t.json', `[\n{"a":1},\n{"a":"${long}"}]`],
    ['t.ttl', `\n\n<a:a> <a:b> "${long}" .`],
  ])('a record too long in %s', async (name, content) => {
    expect((await refused({ [name]: content })).problems).toMatchObject([
      { code: 'LIMIT_EXCEEDED', file: name, line: 3 },
    ]);
  });

  test.each(['1', '1.00000000000000000001'])('JSON nested too deep around %s', async (number) => {
    const error = await refused({ 't.jsonl': `{"a":${'['.repeat(100_000)}${number}${']'.repeat(100_000)}}` });
    expect(error.message).toMatch(/t\.jsonl:1: JSON may nest 64 levels/);
  });
});
