/** Files that are easy to read wrongly without any error. */
import { describe, expect, test } from 'vitest';
import { inferSchema } from '../../src/formats/infer.js';
import { days } from './days.js';
import { imported, inferred, optional, refused, source } from './support.js';

const classWith = (properties) => ({ schema: [{ '@type': 'Class', '@id': 'T', ...properties }] });

describe('a range of hours is not a time with an offset', () => {
  test.each([
    [['09:00-17:00', '10:00-11:30'], 'xsd:string'],
    [['22:00-06:00'], 'xsd:string'],
    [['2025-03-03 00:00-01:00', '2025-03-03 01:00-02:00', '2025-03-03 02:00-03:00'], 'xsd:string'],
    [['13/03/2025 9:00-10:30'], 'xsd:string'],
    [['09:00:00-10:00', '09:00 -0500'], 'xsd:time'],
    [['2025-03-03T09:00-10:00'], 'xsd:dateTime'],
    [['2025-03-03 00:00-05:00'], 'xsd:dateTime'],
    [['2025-03-03 01:00-05:00', '2025-03-03 09:00-05:00', '2025-03-03 14:00-05:00'], 'xsd:dateTime'],
  ])('%j', async (cells, type) =>
    expect((await inferred({ 't.csv': `when\n${cells.join('\n')}\n` })).T.when).toBe(type),
  );

  test('beside a date, it leaves the record placed by its day', async () => {
    expect((await days({ 't.csv': 'date,time\n2025-03-03,09:00-10:00\n' })).spans).toEqual(['2025-03-03']);
  });

  test('in a written dateTime, it is refused if no zone has such an offset', async () => {
    const error = await refused(
      { 't.csv': 'at\n2025-03-03 09:00-17:00\n' },
      classWith({ at: 'xsd:dateTime' }),
    );
    expect(error.message).toMatch(/impossible offset/);
  });
});

describe('a partial date', () => {
  test('keeps its month when other columns follow it', async () => {
    const byDay = await days([{ 't.csv': 'month,day\n2025-03,4\n' }, { at: 'month+day' }]);
    expect(byDay.spans).toEqual(['2025-03-04']);
    const byTime = await days([
      { 't.csv': 'date,time\n1986-05-##,\n1986-06-07,10:00\n' },
      { at: 'date+time' },
    ]);
    expect(byTime.spans).toEqual(['1986-05-01', '1986-06-07T10:00:00Z']);
  });

  test('is refused if it is a quarter and a day follows it', async () => {
    const error = await refused({ 't.csv': 'quarter,day\n2025-Q2,4\n' }, { at: 'quarter+day' });
    expect(error.message).toMatch(/"2025-Q2" is not a year or a month/);
  });

  test('may be week 53 only in a year that has one', async () => {
    expect((await days([{ 't.csv': 'week\n2026-W53\n' }, { at: 'week' }])).spans).toEqual(['2026-12-28']);
    expect((await refused({ 't.csv': 'week\n2025-W53\n' }, { at: 'week' })).message).toMatch(/"2025-W53"/);
  });
});

describe('written recipes', () => {
  const files = { 't.csv': 'day,clock,length\n2025-01-01,10:00,PT1H\n' };
  const deriving = (derived) =>
    classWith({
      '@metadata': { temporal: { start: 'start', end: 'end' }, derived },
      ...{ day: 'xsd:date', clock: 'xsd:string', length: 'xsd:string' },
      ...{ start: optional('xsd:dateTime'), end: optional('xsd:dateTime') },
    });

  test('may list an end before the start that it is computed from', async () => {
    const options = deriving({ end: { from: ['start'], plus: 'length' }, start: { from: ['day', 'clock'] } });
    expect((await days([files, options])).spans).toEqual(['2025-01-01T10:00:00Z/2025-01-01T11:00:00Z']);
  });

  test('are refused if they name no property', async () => {
    const error = await refused(files, deriving({ start: { from: ['day', 'clok'] } }));
    expect(error.message).toMatch(/"start" is derived from "clok".*Did you mean "clock"/);
  });
});

describe.each(['constructor', 'valueOf'])('a column named %s, as a member of every object is', (name) => {
  test('may be missing from a later file', async () => {
    const { documents } = await days(
      { 't.csv': `id,${name},n\n1,Ferrari,1\n` },
      { 't.csv': 'id,n\n1,2\n2,3\n' },
      { 't.csv': 'id,n\n2,4\n' },
    );
    expect(documents).toEqual([
      { '@id': 'T/1', '@type': 'T', id: 1, [name]: 'Ferrari', n: 2 },
      { '@id': 'T/2', '@type': 'T', id: 2, n: 4 },
    ]);
  });

  test('may be a list', async () => {
    expect((await imported({ 't.csv': `id,${name},${name}\n1,a,b\n` })).documents[0][name]).toEqual([
      'a',
      'b',
    ]);
  });
});

test('a JSON field named __proto__ keeps its value when a later file lacks it', async () => {
  const { documents } = await days(
    { 't.jsonl': '{"id":1,"__proto__":"x","n":1}' },
    { 't.jsonl': '{"id":1,"n":2}' },
  );
  expect(Object.entries(documents[0]).slice(2)).toEqual([
    ['id', 1],
    ['__proto__', 'x'],
    ['n', 2],
  ]);
});

test('in a table of several classes, two columns cannot both fill one property', async () => {
  const error = await refused({ 't.csv': '@type,Name,name\nT,x,y\n' }, classWith({ name: 'xsd:string' }));
  expect(error.problems).toMatchObject([{ line: 2, field: 'Name', value: 'x' }]);
});

test('NA and None are different values of a key that is given with --key', async () => {
  const options = { ...classWith({ code: 'xsd:string', n: 'xsd:int' }), key: 'code' };
  const { documents } = await days([{ 't.csv': 'code,n\nNA,1\n' }, options], {
    't.csv': 'code,n\nNone,2\nNA,3\n',
  });
  expect(documents).toMatchObject([
    { code: 'NA', n: 3 },
    { code: 'None', n: 2 },
  ]);
});

test.each([
  ['t.ttl', '_:anon-0 <http://x/p> 1 . [] <http://x/p> 2 .'],
  ['t.ttl', '[] <http://x/p> 2 . _:anon-0 <http://x/p> 1 .'],
  ['t.jsonld', '[{"@id": "_:anon-0", "http://x/p": 1}, {"http://x/p": 2}]'],
])('a blank node with no label is not merged with one that has a label: %s %s', async (name, text) => {
  expect((await imported({ [name]: text })).documents).toHaveLength(2);
});

describe('long first rows', () => {
  const long = 'x'.repeat(200_000);
  const inChunks = (text) => [source('t.csv', text, 2 ** 16)];

  test('still show the header and the delimiter', async () => {
    const headings = Array.from({ length: 100 }, (_, i) => `q${i}${'x'.repeat(700)}`);
    const { schema } = await inferSchema(
      inChunks(`${headings.join(';')}\n${headings.map(() => 1).join(';')}\n`),
    );
    expect(Object.keys(schema[0]).slice(2)).toEqual(headings);
  });

  test('still show the width of a table with no header', async () => {
    const { schema } = await inferSchema(inChunks(`1,${long}\n2,y\n`), { noHeader: true });
    expect(schema[0]).toMatchObject({ column1: 'xsd:int', column2: 'xsd:string' });
  });

  test('are refused if they have more columns than a table may', async () => {
    await expect(inferSchema(inChunks(`${'a,'.repeat(20_000)}\n`))).rejects.toThrow(/16,384 columns at most/);
  });
});

describe('records within JSON', () => {
  const at = '2025-01-01T00:00:00Z';
  const stations = (...readings) => ({
    't.json': JSON.stringify({ stations: [{ id: 1, name: 'North', readings }] }),
  });
  const options = { records: 'stations.readings' };

  test('keep a field of their group that has the name of one of their own', async () => {
    const { documents } = await imported(stations({ id: 1, at }, { id: 2, at }), options);
    expect(documents).toMatchObject([
      { id: 1, station_id: 1, name: 'North' },
      { id: 2, station_id: 1, name: 'North' },
    ]);
  });

  test('are refused if one of them is not an object', async () => {
    expect((await refused(stations({ id: 1, at }, 7), options)).message).toMatch(/7 is not a document/);
  });

  test("keep a data frame's index beside a column of that name", async () => {
    const frame = { columns: ['index', 'date'], index: ['x'], data: [[5, '2025-01-01']] };
    expect((await imported({ 't.json': JSON.stringify(frame) })).documents).toMatchObject([
      { index: 5, index2: 'x' },
    ]);
  });
});
