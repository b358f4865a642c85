import { beforeAll, describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { findDate, isoDate } from '../../src/values/written/dates.js';
import { openGraph } from '../support/stores.js';
import { days, spansIn } from './days.js';
import { inferred, sources } from './support.js';

let graph;
let count = 0;
beforeAll(async () => void (graph = await openGraph()));

/** The spans of a table, given as its lines, or of some JSON. Whole minutes and UTC are left unsaid. */
async function spans(content, options) {
  const className = `T${count++}`;
  const isTable = typeof content[0] === 'string';
  const files = isTable ? { 't.csv': content.join('\n') } : { 't.json': JSON.stringify(content) };
  await importSources(graph, sources(files), { className, ...options });
  return (await spansIn(graph, className)).map((span) => span && span.replace(/(?::00)?Z/g, ''));
}

const [DAY, NINE] = ['2025-03-13', '2025-03-13T09:00'];
const HOUR = `${NINE}/${DAY}T10:00`;
const cases = (name, rows) =>
  describe(name, () => {
    test.each(rows)('%j', async (content, ...expected) => expect(await spans(content)).toEqual(expected));
  });

test.each([
  ['Do, 13.03.2025 09:00 Uhr', `${NINE}:00`],
  ['jeudi 13 mars 2025 à 09:00', `${NINE}:00`],
  ['2025/03/13 9:00:00 p. m. GMT+1', `${DAY}T21:00:00+01:00`],
  ['Mar 13, 2025 @ 09:00:00.250', `${NINE}:00.250`],
  ['[13/Mar/2025:09:00:00 +0000]', `${NINE}:00+00:00`],
  ['13MAR2025:09:00:00', `${NINE}:00`],
  ['13-MAR-25 09.00.00.5 PM', `${DAY}T21:00:00.5`],
  ['2025-03-13-09.00.00.000001', `${NINE}:00.000001`],
  ['2025:03:13 09:00:00', `${NINE}:00`],
  ['/Date(1741856400000+0100)/', `${NINE}:00.000Z`],
  ['Room 13.03.2025', undefined],
])('the date %s', (text, iso) => {
  const date = findDate(text);
  expect(date && isoDate(date, 'dmy')).toBe(iso);
});

cases('digits', [
  // The first could be noon on 1 January 1701.
  [['ts', '1701011200', '1741856400'], '2023-11-26T15:06:40', NINE],
  [['ts', '1701011200'], '2023-11-26T15:06:40'],
  [['datum', '2025031309'], NINE],
  [['yyyymmdd', '20250313'], DAY],
  [['STARTTIMEMS,ENDTIMEMS', '1741856400000,1741860000000'], HOUR],
  [['last_reported', '1741856400'], NINE],
  [['time', '-86400000', '86400000000', '1741856400000'], '1969-12-31', '1972-09-27', NINE],
  [['time', '1741856400', '1741856400000'], null, null],
  [['month', '202503'], '2025-03-01'],
  [['origin,destination', '1741856400,1741860000'], null],
]);

cases('a date and a time of day', [
  [['Date,Start Time', `${DAY},09:00`], NINE],
  [['Date,Start Time,Duration', `${DAY},09:00,01:00:00`], HOUR],
  [['Date,Time In,Time Out', `${DAY},9am,10:00am`], HOUR],
  [['Date;Début;Fin', `${DAY};9h;10h00`], HOUR],
  [['Date;Time', `${DAY};09.00.00`], NINE],
  [['Date,Time', `${DAY},04:00 EST`], NINE],
  [['seen_date,seen_time', `${DAY},0900`, `${DAY},1405`], NINE, `${DAY}T14:05`],
  [['Date,Time', '03/13/2025 12:00:00 AM,09:00'], NINE],
  [['Date,Time', `${DAY}T00:00:00Z,09:00`], NINE],
  [['Date,Time', `${DAY},1899-12-30 09:00:00`], NINE],
  [
    ['Date,Time', `${DAY},09:00`, `${DAY},09:30`, `${DAY}T10:00Z,${DAY}T10:00Z`],
    NINE,
    `${DAY}T09:30`,
    `${DAY}T10:00`,
  ],
  [['Start,End', `${DAY} 23:00,01:00`], `${DAY}T23:00/2025-03-14T01:00`],
  [['date,departure_time', '20250312,33:00:00'], NINE],
  [['date,hour', `${DAY},9`, `${DAY},24`], NINE, '2025-03-14'],
  [['date,HR', `${DAY},9`], DAY],
  [['Date,Time', `${DAY},1h30`], DAY],
]);

cases('the parts of a date', [
  [['year,month,day,hour', '2025,3,13,9'], NINE],
  [['year,month,day,time', '2025,3,13,9:00'], NINE],
  [['Year,Mo,Dy,Hr,Mn,Sec', '2025,3,13,9,0,5.5', '2025,3,14.0,,,'], `${NINE}:05.5`, '2025-03-14'],
  [['visit_year,visit_month,visit_day_of_month', '2025,March,13'], DAY],
  [
    ['Start Year,Start Month,Start Day,End Year,End Month,End Day', '2025,3,13,2025,3,', '2025,4,1,2025,4,2'],
    `${DAY}/2025-04-01`,
    '2025-04-01/2025-04-02',
  ],
  [['week', '2025-W01', '2026-W53'], '2024-12-30', '2026-12-28'],
  [['month', '03/2025', '2025M04'], '2025-03-01', '2025-04-01'],
]);

cases('no end yet', [
  [['start,end', `${NINE},0000-00-00 00:00:00`], `${NINE}/+∞`],
  [['from,to', `2025-01-01,${DAY}`, `${DAY},Present`], `2025-01-01/${DAY}`, `${DAY}/+∞`],
  [[{ start: DAY, end: 'ongoing' }], `${DAY}/+∞`],
]);

cases('names', [
  [['CheckoutTime,ReturnTime', `${NINE},${DAY}T10:00`], HOUR],
  [['Request Time,Begin Trip Time,Dropoff Time', `${DAY}T08:00,${NINE},${DAY}T10:00`], HOUR],
  [['Start Timestamp,Complete Timestamp', `${NINE},${DAY}T10:00`], HOUR],
  [['fecha_origen,fecha_destino', `${NINE},${DAY}T10:00`], HOUR],
  [['Took office,Left office', `2025-01-01,${DAY}`], `2025-01-01/${DAY}`],
  [['start,destination', `${NINE},`], NINE],
  [['booking_date,arrival_date,nights', `2025-01-01,${DAY},1`], `${DAY}/2025-03-14`],
  [[{ startedDateTime: NINE, time: 250 }], `${NINE}/${NINE}:00.25`],
]);

cases('a header below other rows', [
  [['# Gauge 7, upper weir', '# Units: m, s, kg', 'date,level', `${DAY},1`], DAY],
  [['latitude,longitude', '52.5,13.4', '', 'time,rain', `${NINE},0`], NINE],
  [['#,date', `#1,${DAY}`], DAY],
]);

cases('a table in JSON', [
  [{ zone: 'GMT', hourly: { time: [NINE, `${DAY}T10:00`], rain: [0, null] } }, NINE, `${DAY}T10:00`],
  [{ time: { 0: 1741856400000 }, rain: { 0: 1.5 } }, NINE],
  [{ columns: ['rain'], index: [NINE], data: [[1.5]] }, NINE],
  [{ sizes: [1, 2], colours: ['red', 'blue'] }, null],
]);

describe('a year of two digits', () => {
  test('is last where a day is in the middle', async () => {
    expect(await spans(['date', '3/4/25', '3/13/25'])).toEqual(['2025-03-04', DAY]);
  });

  test.each(['3/4/25', '13/03/25', '3/13/55'])('is in doubt in %s', async (date) => {
    await expect(spans(['date', date])).rejects.toThrow(/two digits.*--date-order/);
  });
});

test('a time of day that was passed over is named, with an option that works', async () => {
  const lines = ['date,time', `${DAY},900`];
  expect((await inferred({ 't.csv': lines.join('\n') })).notes).toContain(
    'not by time, where t.csv:2 has "900". If that holds times of day, pass --at "date+time".',
  );
  expect(await spans(lines, { at: 'date+time' })).toEqual([NINE]);
});

test('an interval that runs backwards is refused, with options that work', async () => {
  const lines = ['start,end', `${NINE},${DAY}T08:59`];
  await expect(spans(lines)).rejects.toThrow(/starts after it ends.*--skip-invalid.*--at/s);
  expect(await spans(lines, { at: 'start' })).toEqual([NINE]);
});

describe('the next day adds only the new records', () => {
  test('when a column that had only NA gets numbers', async () => {
    const first = `date,gust\n${DAY},NA\n`;
    const { documents } = await days({ 't.csv': first }, { 't.csv': `${first}2025-03-14,12\n` });
    expect(documents.map(({ gust }) => gust)).toEqual([undefined, 12]);
  });

  test.each([
    [
      'an envelope whose key they have too',
      (dates) => ({ data: dates.map((date) => ({ date, data: { n: 1 } })) }),
    ],
    ['columns', (dates) => ({ date: dates, n: dates.map(() => 1) })],
  ])('in %s', async (_, wrap) => {
    const file = (...dates) => ({ 't.json': JSON.stringify(wrap(dates)) });
    expect((await days(file(DAY), file(DAY, '2025-03-14'))).spans).toEqual([DAY, '2025-03-14']);
  });
});
