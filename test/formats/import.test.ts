import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { readCommits } from '../../src/graph/history/commits.js';
import { openGraph } from '../support/stores.js';
import { documentsIn, imported, jsonLines, onDisk, optional, refused, source, sources } from './support.js';

const key = { '@type': 'Lexical', '@fields': ['id'] };
const schema = [
  { '@type': 'Class', '@id': 'Room', '@key': key, id: 'xsd:string', within: optional('Room') },
  {
    ...{
      '@type': 'Class',
      '@id': 'Booking',
      '@key': key,
      '@metadata': { temporal: { start: 'start', end: 'end' } },
    },
    ...{ id: 'xsd:int', room: 'Room', start: 'xsd:date', end: optional('xsd:date') },
  },
];
const rooms = jsonLines({ id: 'a' }, { id: 'b' });
const bookings = (...rows) => ['id,room,start,end', ...rows, ''].join('\n');
const many = (count, row = (id) => `${id},a,2025-01-01,`) =>
  Array.from({ length: count }, (_, id) => row(id));

describe('an import', () => {
  test('is one commit, in which links may point ahead and existing ids are replaced', async () => {
    const files = { 'bookings.csv': bookings('1,a,2025-01-01,'), 'rooms.jsonl': rooms };
    const { graph, report } = await imported(files, { schema, author: 'loader', message: 'June' });
    expect(report).toEqual({
      commit: 1,
      documents: 3,
      classes: { Booking: 1, Room: 2 },
      added: { Booking: 1, Room: 2 },
      changed: { Booking: 0, Room: 0 },
      unchanged: { Booking: 0, Room: 0 },
      removed: { Booking: 0, Room: 0 },
      rejected: 0,
      notes: [],
    });
    expect(await readCommits(await graph.read(), [1])).toMatchObject([{ author: 'loader', message: 'June' }]);
    expect((await importSources(graph, sources(files))).commit).toBe(1);
    await importSources(graph, sources({ 'bookings.csv': bookings('1,Room/b,2025-01-01,') }));
    expect(await documentsIn(graph, 'Booking')).toMatchObject([{ room: 'Room/b' }]);
  });

  test('takes a folder, with its schema.json', async () => {
    const folder = onDisk({
      'schema.json': JSON.stringify(schema),
      'rooms.jsonl': rooms,
      'README.md': '# Hi',
      'rejected.jsonl': '{}',
    });
    const graph = await openGraph();
    expect((await importSources(graph, [folder])).classes).toEqual({ Room: 2 });
    await expect(importSources(graph, [join(folder, 'no.csv')])).rejects.toThrow(
      /no\.csv: It cannot be read: no such file/,
    );
  });

  test('of the bundled example makes intervals', async () => {
    const { schema, report } = await imported({ 'bookings.csv': readFileSync('examples/bookings.csv') });
    expect(schema).toMatchObject([
      { '@id': 'Booking', '@key': key, '@metadata': { temporal: { start: 'start', end: 'end' } } },
    ]);
    expect(report.documents).toBe(10);
  });

  test.each([
    ['an array', JSON.stringify([{ id: 'a' }, { id: 'b' }], null, 2)],
    ['lines', rooms],
    ['objects one after another', '{\n"id": "a"\n}\n{\n"id": "b"\n}'],
  ])('reads JSON as %s, whatever the name says', async (_, text) => {
    for (const name of ['rooms.json', 'rooms.jsonl', 'rooms'])
      expect((await imported({ [name]: text }, { schema })).report.classes).toEqual({ Room: 2 });
  });

  test('opens a stream once, reports progress, and stops when it is cancelled', async () => {
    const graph = await openGraph();
    const file = source('t.csv', bookings(...many(20_000)));
    let opened = 0;
    const once = { name: file.name, open: () => (opened++, file.open()) };
    const progress = [];
    await importSources(graph, [once], { onProgress: (each) => progress.push(each) });
    expect(opened).toBe(1);
    expect(progress).toContainEqual({ phase: 'reading', file: 't.csv', records: 20_000 });
    expect(progress.at(-1)).toEqual({ phase: 'loading', file: 't.csv', records: 20_000 });

    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === 'loading' && stop.abort();
    await expect(
      importSources(graph, [file], { className: 'U', signal: stop.signal, onProgress }),
    ).rejects.toMatchObject({ code: 'CANCELLED' });
    expect(graph.head).toBe(1);
  });

  test('as a dry run checks links too, and writes nothing', async () => {
    const { graph, report } = await imported({ 'rooms.jsonl': rooms }, { schema, dryRun: true });
    expect([report.documents, report.commit, (await graph.read()).schema.json]).toEqual([2, 0, []]);
    expect(
      (await refused({ 'bookings.csv': bookings('1,z,2025-01-01,') }, { schema, dryRun: true })).code,
    ).toBe('DANGLING_LINK');
  });
});

describe('bad input', () => {
  test('has each problem placed by file, line, field and value', async () => {
    const files = {
      'bookings.csv': bookings(
        'x,a,2025-01-01,',
        '2,a,2025-01-02,2025-01-01',
        '3,a,2025-01-01,',
        '3,b,2025-01-01,',
      ),
      'rooms.jsonl': `${rooms}{"id": 7}\n{"id": "c",}\n`,
    };
    expect((await refused(files, { schema })).problems).toMatchObject([
      { file: 'bookings.csv', line: 2, field: 'id', value: 'x' },
      { file: 'bookings.csv', line: 3, field: 'end', value: '2025-01-01' },
      { file: 'bookings.csv', line: 5, code: 'DUPLICATE_ID', value: 'Booking/3' },
      { file: 'rooms.jsonl', line: 3, field: 'id', value: 7 },
      { file: 'rooms.jsonl', line: 4, message: expect.stringContaining('trailing comma') },
    ]);
  });

  test('shows twenty problems, and reads no further', async () => {
    let records = 0;
    const files = { 'bookings.csv': bookings(...many(50_000, (id) => `${id},a,soon,`)) };
    const { message } = await refused(files, { schema, onProgress: (progress) => ({ records } = progress) });
    expect(message.split('\n')).toHaveLength(21);
    expect(records).toBe(0);
  });

  test('at the end of a long file leaves the store as it was', async () => {
    const { graph, documents } = await imported(
      { 'rooms.jsonl': rooms, 'bookings.csv': bookings('1,b,2025-01-01,') },
      { schema },
    );
    const files = sources({ 'bookings.csv': bookings(...many(15_000), '-1,z,2025-01-01,') });
    await expect(importSources(graph, files)).rejects.toThrow(
      /bookings\.csv:15002, Booking\/-1, field "room": "Room\/z" does not exist/,
    );
    expect([graph.head, await documentsIn(graph)]).toEqual([1, documents]);
  });

  test.each([
    ['[\n{"id": "a"},\n{\n"id": b}]', /rooms\.json:4: It is not valid JSON/],
    ['[\n{"id": "a"},\n', /rooms\.json:3: The array has no closing/],
    ['[\n{"id": "a"},\n{"id": "b', /rooms\.json:3: It is not valid JSON/],
    ['{"id": NaN}', /JSON has no NaN/],
    ['// rooms\n[]', /rooms\.json:1: JSON cannot have comments/],
    ['[\n"a"]', /rooms\.json:2: Expected a JSON object/],
  ])('in JSON is placed: %j', async (text, message) => {
    expect((await refused({ 'rooms.json': text }, { schema })).message).toMatch(message);
  });

  test('in a schema file is placed by line and field', async () => {
    const text = JSON.stringify(schema, null, 2).replace('"start": "xsd:date"', '"start": "xsd:dat"');
    const line = text.split('\n').findIndex((each) => each.includes('xsd:dat"')) + 1;
    const error = await refused({}, { schema: source('s.json', text) });
    expect(error.problems).toMatchObject([{ code: 'INVALID_SCHEMA', file: 's.json', line, field: 'start' }]);
    expect(error.message).toContain('Did you mean "xsd:date"?');
    expect((await refused({}, { schema: source('s.json', '[{\n"@type": Class}]') })).message).toMatch(
      /^s\.json:2: It is not valid JSON/,
    );
    expect((await refused({}, { schema: source('s.json', '') })).message).toMatch(/no definitions/);
  });

  test('of a class that the given schema lacks is not inferred', async () => {
    expect((await refused({ 'bookins.csv': bookings() }, { schema })).message).toMatch(
      /Did you mean "Booking"\?.*--class/,
    );
  });
});

describe('skipping what is invalid', () => {
  async function skipping(files, options = { schema }) {
    const rejections = [];
    const result = await imported(files, {
      ...options,
      skipInvalid: true,
      onReject: (each) => void rejections.push(each),
    });
    expect(result.report).toMatchObject({ rejected: rejections.length, documents: result.documents.length });
    return { ids: result.documents.map((each) => each['@id']), rejections };
  }

  test('loads the rest, and hands over each rejected record once, as it was written', async () => {
    const rows = [
      '1,a,2025-01-01,',
      '2,a,2025-01-02,2025-01-01',
      '3,z,2025-01-01,',
      '1,b,2025-01-01,',
      '"5,a',
      '6,z,2025-01-01,',
      '7,b,2025-01-01,',
    ];
    const { ids, rejections } = await skipping({ 'bookings.csv': bookings(...rows), 'rooms.jsonl': rooms });
    expect(ids).toEqual(['Booking/1', 'Booking/7', 'Room/a', 'Room/b']);
    expect(
      rejections
        .sort((a, b) => a.line - b.line)
        .map(({ line, record, problems }) => [line, record, problems[0].code]),
    ).toEqual([
      [3, rows[1], 'INVALID_DOCUMENT'],
      [4, rows[2], 'DANGLING_LINK'],
      [5, rows[3], 'DUPLICATE_ID'],
      [6, rows[4], 'INVALID_FILE'],
      [7, rows[5], 'DANGLING_LINK'],
    ]);
  });

  test('leaves out what links to something left out', async () => {
    const chain = jsonLines(
      { id: 'a', within: 'b' },
      { id: 'b', within: 'c' },
      { id: 'c', floor: 1 },
      { id: 'd' },
    );
    expect((await skipping({ 'rooms.jsonl': chain })).ids).toEqual(['Room/d']);
  });

  test('leaves out an interval whose linked points are the wrong way round, though it has no id', async () => {
    const linked = [
      { '@type': 'Class', '@id': 'P', time: 'xsd:date' },
      { '@type': 'Class', '@id': 'I', startpoint: 'P', endpoint: 'P' },
    ];
    const points = jsonLines({ '@id': 'p1', time: '2025-01-01' }, { '@id': 'p2', time: '2025-01-02' });
    const { ids, rejections } = await skipping(
      { 'I.csv': 'startpoint,endpoint\np1,p2\np2,p1\n', 'P.jsonl': points },
      { schema: linked },
    );
    expect(ids).toHaveLength(3);
    expect(rejections).toMatchObject([{ file: 'I.csv', line: 3 }]);
  });

  test('writes nothing if the rejected records cannot be kept', async () => {
    const graph = await openGraph();
    const options = { schema, skipInvalid: true, onReject: () => Promise.reject(new Error('disk full')) };
    await expect(importSources(graph, sources({ 'rooms.jsonl': `${rooms}{}\n` }), options)).rejects.toThrow(
      'disk full',
    );
    expect(graph.head).toBe(0);
  });
});
