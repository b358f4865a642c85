import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { recordsIn } from '../../src/formats/json/layout.js';
import { splitObjects } from '../../src/formats/json/split-json.js';
import { classNameFor, stemsOf } from '../../src/formats/names.js';
import { days } from './days.js';
import { inferred, jsonLines } from './support.js';

const timed = (id) => ({ id, time: '2025-03-03T09:00:00Z' });
const classesOf = async (json, options) => {
  const { notes: _, ...classes } = await inferred({ 'file.json': JSON.stringify(json) }, options);
  return Object.keys(classes).filter((name) => !classes[name]['@subdocument']);
};

describe('the records of a JSON file', () => {
  test.each([
    ['under a key that names them', { total: 1, issues: [{ id: 1 }] }, ['Issue']],
    ['deep in an envelope', { data: { user: { orders: { nodes: [timed(1)] } } }, errors: [] }, ['File']],
    ['in several arrays', { version: 1, entries: [timed(1)], projects: [{ id: 1 }] }, ['Entry', 'Project']],
    ['in the arrays of a graph', { nodes: [{ id: 1 }], edges: [{ from: 1 }] }, ['Node', 'Edge']],
    ['in arrays of arrays', [[timed(1)], [timed(2)]], ['File']],
    [
      'in a FHIR bundle',
      {
        resourceType: 'Bundle',
        id: 'b',
        entry: ['Patient', 'Encounter'].map((resourceType) => ({ resource: { resourceType, id: 1 } })),
      },
      ['Patient', 'Encounter'],
    ],
    ['are not the lines of one order', { customer: 'a', date: '2025-03-03', items: [{ sku: 1 }] }, ['File']],
    ['are not the sessions of its users', { users: [{ name: 'a', sessions: [timed(1)] }] }, ['User']],
  ])('%s', async (_, json, classes) => expect(await classesOf(json)).toEqual(classes));

  test("are OpenTelemetry's spans, each with its resource, on one line or many", async () => {
    const batch = (name, spanId) => ({
      resourceSpans: [
        {
          scopeSpans: [
            {
              spans: [
                { spanId, startTimeUnixNano: '1740992400000000000', endTimeUnixNano: '1740992400000000001' },
              ],
            },
          ],
          resource: { name },
        },
      ],
    });
    const { documents, spans } = await days(
      { 'a.json': JSON.stringify(batch('web', 'a'), null, 2) },
      { 'b.jsonl': jsonLines(batch('db', 'b'), batch('db', 'c')) },
    );
    expect(documents).toMatchObject([
      { '@id': 'Span/a', resource: { name: 'web' } },
      { resource: { name: 'db' } },
      {},
    ]);
    expect(spans[0]).toBe('2025-03-03T09:00:00Z/2025-03-03T09:00:00.000000001Z');
  });

  test("are Jaeger's spans, each with its own process", async () => {
    const span = { traceID: 't', spanID: 'a', startTime: 1740992400000000, duration: 1500, processID: 'p2' };
    const data = [
      { traceID: 't', spans: [span], processes: { p1: { serviceName: 'web' }, p2: { serviceName: 'db' } } },
    ];
    const { documents } = await days({ 'traces.json': JSON.stringify({ data, total: 0, errors: null }) });
    expect(documents).toMatchObject([{ process: { serviceName: 'db' }, end: '2025-03-03T09:00:00.0015Z' }]);
  });

  test('are where --records says, then and later', async () => {
    const board = (id) => ({ 'board.json': JSON.stringify({ id: 7, cards: [timed(id), timed(id + 1)] }) });
    expect((await inferred(board(1))).notes).toContain('To read those in cards, name it with --records.');
    const { documents, notes } = await days([board(1), { records: '$.cards[*]' }], board(3));
    expect(documents.map((each) => each['@id'])).toEqual(['Card/1', 'Card/2', 'Card/3', 'Card/4']);
    expect(notes).toContain('as earlier files were');
    await expect(inferred(board(1), { records: 'lists' })).rejects.toThrow(/nothing there.*"cards"/);
    expect(await classesOf({ count: 1, issues: [timed(1)] }, { records: '.' })).toEqual(['File']);
  });

  test('come with word of what was left out, at any depth', async () => {
    const json = { took: 1, log: { pages: [{ n: 1 }], entries: [timed(1)] } };
    expect((await inferred({ 'site.json': JSON.stringify(json) })).notes).toContain(
      'Left out: took, log.pages.',
    );
  });

  test('may be none, on a later day', async () => {
    const page = (results) => ({ 'events.json': JSON.stringify({ next: null, results }) });
    expect((await days(page([timed(1)]), page([]))).documents).toHaveLength(1);
  });

  test('are the same whatever is around them, and however the text is cut', async () => {
    const record = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });
    const layout = { path: ['a', 'b'] };
    await fc.assert(
      fc.asyncProperty(
        fc.array(record),
        fc.jsonValue(),
        fc.integer({ min: 1, max: 40 }),
        async (records, other, size) => {
          const text = JSON.stringify({ b: other, a: { x: other, b: records, y: other } }, null, 1);
          const found = [];
          for await (const pieces of splitObjects('f', text.match(new RegExp(`[^]{1,${size}}`, 'g')), layout))
            found.push(...pieces.flatMap(({ text, keys }) => recordsIn(JSON.parse(text), keys, layout)));
          expect(JSON.stringify(found.map(({ json }) => json))).toBe(JSON.stringify(records));
        },
      ),
    );
  });

  test('of an envelope that is cut short are not loaded', async () => {
    await expect(
      days({ 'events.json': `{"count":2,"results":[${JSON.stringify(timed(1))},` }),
    ).rejects.toThrow(/events\.json:1/);
  });
});

describe('the rows of a table', () => {
  test.each([
    ['numbers', 'Ada,36\nAlan,41\n'],
    ['years', 'Ada,1815\nAlan,1912\n'],
    ['words that come again', 'North,Visit\nEast,Visit\nNorth,Call\n'],
  ])('start with no header where its first row has %s', (_, text) =>
    expect(inferred({ 't.csv': text })).rejects.toThrow(/--no-header/),
  );

  test.each(['land,1990,2000\nA,5.5,7\n', 'pupil,1,2,3\nA,5,7,6\n', 'land,2025-01-01\nA,5\n'])(
    'may be headed by figures: %j',
    async (text) => {
      expect(Object.values((await inferred({ 't.csv': text })).T)).toContain('xsd:int');
    },
  );

  test('with no header fill a written class in order', async () => {
    const schema = [{ '@type': 'Class', '@id': 'T', name: 'xsd:string', age: 'xsd:int' }];
    expect((await days([{ 't.csv': 'Ada,36\n' }, { schema, noHeader: true }])).documents).toMatchObject([
      { name: 'Ada', age: 36 },
    ]);
  });
});

test.each([
  ['Toggl_time_entries_2024-01-01_to_2024-12-31.csv', 'TogglTimeEntry'],
  ['Report_01_01_2024-12_31_2024.csv', 'Report'],
  ['report_from2024-01-01to2024-12-31.csv', 'Report'],
  ['JC-202401-trips.csv', 'JcTrip'],
  ['Trips_2019_Q1.csv', 'Trip'],
  ['sales_jan_2024.csv', 'Sale'],
  ['trips20240101.csv', 'Trip'],
  ['Jira 2024-01-01T10_00_00+0000.csv', 'Jira'],
  ['2024_march_totals.csv', 'MarchTotal'],
  ['covid19_cases.csv', 'Covid19Case'],
])('the class of %s', (file, name) => expect(classNameFor(stemsOf(file)[1])).toBe(name));
