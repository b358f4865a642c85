import { beforeAll, describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { findDate, isoDate } from '../../src/values/written/dates.js';
import { openGraph } from '../support/stores.js';
import { days, spansIn } from './days.js';
import { inferred, sources } from './support.js';

let graph;
let count = 0;
beforeAll(async () => void (graph = await openGraph()));

/** The spans that a table or some JSON records get, as a class of their own in a store that these tests share. */
async function spans(content, options) {
  const className = `T${count++}`;
  const files = typeof content === 'string' ? { 't.csv': content } : { 't.json': JSON.stringify(content) };
  await importSources(graph, sources(files), { className, ...options });
  return spansIn(graph, className);
}

const HOUR = '2025-03-13T09:00:00Z/2025-03-13T10:00:00Z';
const NINE = '2025-03-13T09:00:00Z';

test.each([
  ['13/Mar/2025:10:00:00 +0100', '2025-03-13T10:00:00+01:00'],
  ['Thu Mar 13 09:00:00 +0000 2025', '2025-03-13T09:00:00+00:00'],
  ['Thu Mar 13 09:00:00 2025 -0500', '2025-03-13T09:00:00-05:00'],
  ['Thu Mar 13 09:00:00 PDT 2025', '2025-03-13T09:00:00-07:00'],
  ['Thu Mar 13 2025 09:00:00 GMT+0100 (Central European Time)', '2025-03-13T09:00:00+01:00'],
  ['2025-03-13T09:00:00+01:00[Europe/Paris]', '2025-03-13T09:00:00+01:00'],
  ['20250313T090000Z', '2025-03-13T09:00:00Z'],
  ['2025-Mar-13', '2025-03-13'],
  ['13. März 2025', '2025-03-13'],
  ['13 de marzo de 2025', '2025-03-13'],
  ['1er août 2025', '2025-08-01'],
  ['13 jui 2025', undefined],
  ['2025-03-13 09:00 CST', undefined],
])('the date %s', (text, iso) => {
  const date = findDate(text);
  expect(date && isoDate(date, 'dmy')).toBe(iso);
});

describe('the time of a record is found', () => {
  test.each([
    ['in milliseconds', 'ts\n1741856400250\n', ['2025-03-13T09:00:00.25Z']],
    ['in seconds with a fraction', 'time\n1741856400.000000001\n', ['2025-03-13T09:00:00.000000001Z']],
    [
      'with 0 for no end',
      'start,end\n1741856400,1741860000\n1741860000,0\n',
      [HOUR, '2025-03-13T10:00:00Z/+∞'],
    ],
    ['in eight digits, as a data frame writes them', 'date\n20250313.0\n', ['2025-03-13']],
    ['in fourteen digits', 'date\n20250313090000\n', [NINE]],
    ['not in a quantity', 'volume,cpu_time,open\n1741856400,1741856400,20250313\n', [null]],
    ['not in when it was last changed', 'name,last_updated\na,2025-03-13\n', [null]],
    ['in a year', 'country,year,updated\nA,1952,2025-03-13\n', ['1952-01-01']],
    ['in a year, a month and a day', 'year,month,day\n2013,12,31\n', ['2013-12-31']],
    [
      'in partial dates',
      'since,until\n19##-##-##,1986-02-##\n1990-05-03,1990-##-##\n1995,####-##-##\n',
      ['1900-01-01/1986-03-01', '1990-05-03/1991-01-01', '1995-01-01/+∞'],
    ],
    ['in quarters', 'period\n2024-Q2\n', ['2024-04-01']],
    [
      'over midnight',
      'Datum;Von;Bis\n13.03.2025;22:00;2:00\n14.03.2025;9:00;\n',
      ['2025-03-13T22:00:00Z/2025-03-14T02:00:00Z', '2025-03-14T09:00:00Z/+∞'],
    ],
    [
      'with an end that is only a day',
      'Start date,Start time,End date\n2025-03-13,09:00,2025-03-13\n',
      [`${NINE}/2025-03-14`],
    ],
    [
      'in French',
      'Date de début;Heure de début;Date de fin;Heure de fin\n13/03/2025;09:00;13/03/2025;10:00\n',
      [HOUR],
    ],
    ['in Dutch', 'begindatum,einddatum\n2025-03-13,2025-03-14\n', ['2025-03-13/2025-03-14']],
    ['in Polish', 'Data od,Data do\n2025-03-13,2025-03-14\n', ['2025-03-13/2025-03-14']],
    ['with a length', 'start,duration\n2025-03-13 09:00,01:00:00\n', [HOUR]],
    ['with a length in words', 'start,duration\n2025-03-13 09:00,0h 60m\n', [HOUR]],
    ['with a length whose name has its unit', 'started_at,Duration (min)\n2025-03-13 09:00,60\n', [HOUR]],
    ['with nights', 'arrival,nights\n2025-03-13,2\n', ['2025-03-13/2025-03-15']],
    ['without a length in no unit', 'start,duration\n2025-03-13 09:00,60\n', [NINE]],
    ['without a length from a bare date', 'date,duration\n2025-03-13,01:00:00\n', ['2025-03-13']],
    [
      'in a life, sooner than in a plan that few records have',
      'Created,Resolved,Start date,End date\n2025-03-01,,2025-04-01,2025-04-02\n2025-03-02,2025-03-03,,\n2025-03-04,,,\n',
      ['2025-03-01/+∞', '2025-03-02/2025-03-03', '2025-03-04/+∞'],
    ],
    ['in a period', [{ issued: '2025-04-01', period: { start: NINE, end: '2025-03-13T10:00:00Z' } }], [HOUR]],
    ['not in an object about something else', [{ n: 1, user: { created_at: NINE } }], [null]],
    [
      'in a calendar, by day or in its own zone',
      [
        {
          start: { dateTime: '2025-03-13T10:00:00', timeZone: 'Europe/Paris' },
          end: { dateTime: '2025-03-13T03:00:00', timeZone: 'Pacific Standard Time' },
        },
        { start: { date: '2025-03-14' }, end: { date: '2025-03-15' } },
      ],
      [HOUR, '2025-03-14/2025-03-15'],
    ],
    [
      'in JSON whose order only a later date shows',
      [{ date: '04/03/2025' }, { date: '13/03/2025' }],
      ['2025-03-04', '2025-03-13'],
    ],
  ])('%s', async (_, content, expected) => expect(await spans(content)).toEqual(expected));

  test('and what is in doubt is refused', async () => {
    await expect(spans([{ date: '04/03/2025' }])).rejects.toThrow(
      /t\.json:1, field "date".*--date-order dmy/,
    );
    await expect(spans('born\n13-Mar-55\n')).rejects.toThrow(/year of two digits/);
  });

  test('and the others are named, with the options that choose', async () => {
    expect((await inferred({ 't.csv': 'ordered,shipped\n2025-03-13,2025-03-14\n' })).notes).toMatch(
      /T has other times: shipped\..*--start.*--at/,
    );
    expect((await inferred({ 't.csv': 'modified\n2025-03-13\n' })).notes).toMatch(
      /To place it by modified.*--at/,
    );
    expect((await inferred({ 't.csv': 'start,duration\n2025-03-13 09:00,60\n' })).notes).toContain(
      'duration:s',
    );
  });
});

describe('options place a class', () => {
  const table = 'Day,A,B,Took,n,Made\n2025-03-13,09:00,10:00,60,1741856400,2025-01-01\n';

  test.each([
    [{ start: 'Day+A', end: 'Day+B' }, HOUR],
    [{ start: 'day+a', end: 'b' }, HOUR],
    [{ start: 'n', duration: 'Took:min' }, HOUR],
    [{ at: 'Took:s' }, '1970-01-01T00:01:00Z'],
    [{ start: 'Made' }, '2025-01-01/+∞'],
  ])('%j', async (options, span) => expect(await spans(table, options)).toEqual([span]));

  test.each([
    [{ at: 'Dya' }, /--at is "Dya", but no file has such a column/],
    [{ at: 'A' }, /a is a time of day\. Join it to a date/],
    [{ at: 'Took' }, /took does not hold times: t\.csv:2 has "60"/],
    [{ at: 'Day', end: 'Made' }, /--at makes a point/],
    [{ start: 'Day', duration: 'Made' }, /t\.csv:2, field "made": "2025-01-01" is not a length of time/],
    [{ key: ['nope'] }, /--key is "nope"/],
  ])('or are refused: %j', (options, message) => expect(spans(table, options)).rejects.toThrow(message));

  test('that is stored already, and its stored documents too', async () => {
    const { spans, notes } = await days({ 't.csv': table }, [
      { 't.csv': table.replace('03-13', '03-14') },
      { start: 'Day+A', end: 'Day+B' },
    ]);
    expect(spans).toEqual([HOUR, HOUR.replaceAll('03-13', '03-14')]);
    expect(notes).toContain('it is an interval from start (day+a) to end (day+b)');
  });

  test('in a schema that goes on doing so, and that they cannot contradict', async () => {
    const files = { 't.csv': table };
    const schema = [(await inferred(files, { start: 'Day+A', end: 'Day+B' })).T];
    expect((await days([files, { schema }], [files, { start: 'Day+A' }])).spans).toEqual([HOUR]);
    await expect(days([files, { schema, at: 'Made' }])).rejects.toThrow(/not what the schema says/);
  });
});
