import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { Store } from '../../src/store.js';
import { data } from '../support/api.js';
import { tempFolder } from '../support/stores.js';
import { bare, fixture } from './archive/support.js';
import { days, stateOf } from './days.js';
import { exported, imported, openGraph, optional } from './support.js';

const CASES = 'test/fixtures/cases/imports';
const tested = new Set();

/** Imports a case's folder, or each of its days in turn. `options` are for the last import. */
async function run(name, options) {
  const folder = join(CASES, name);
  const all = ['day1', 'day2', 'day3'].map((day) => join(folder, day)).filter(existsSync);
  const folders = all.length > 0 ? all : [folder];
  const graph = await openGraph();
  let report;
  for (const each of folders) {
    const paths = readdirSync(each)
      .filter((file) => file !== 'RIGHT.txt')
      .map((file) => join(each, file));
    report = await importSources(graph, paths, each === folders.at(-1) ? options : undefined);
  }
  return { ...(await stateOf(graph, report)), report };
}

const any = (count) => new Array(count).fill({});
const says = (text) => expect.stringContaining(text);
const minutes = (...times) => times.map((time) => `2025-${time}:00Z`).join('/');
const HISTORY = [
  { customer_id: 1, tier: 'basic', valid_from: '2024-01-01', valid_to: '2025-03-01' },
  { customer_id: 1, tier: 'gold', valid_from: '2025-03-01' },
  { customer_id: 2, tier: 'basic' },
];

const RIGHT = [
  ['central-european', { encoding: 'windows-1250' }, { documents: [{ name: 'Łódź' }, { name: 'Plzeň' }] }],
  [
    'column-fewer',
    {},
    { documents: [{ city: 'York', email: 'a@example.org' }], report: { changed: { Person: 1 } } },
  ],
  ['date-serial', {}, { spans: ['2025-03-03/2025-03-05', '2025-03-14/2025-03-19'] }],
  [
    'dotted-two-digit-year',
    {},
    { spans: ['2025-10-27', '2025-11-04'], documents: [{ betrag: -12.4 }, { betrag: 30 }] },
  ],
  ['equal-rows-two-files', { append: true }, { documents: any(2), report: { documents: 2 } }],
  ['history-id-repeats', {}, { documents: HISTORY }],
  ['history-replaced', {}, { documents: HISTORY }],
  ['ics-calendar-zone', {}, { spans: [minutes('03-03T14:00', '03-03T15:00')] }],
  [
    'ics-period',
    {},
    { spans: [minutes('03-03T09:00', '03-03T10:00'), minutes('03-05T09:00', '03-05T10:00')] },
  ],
  [
    'ics-series-moved',
    {},
    {
      spans: [minutes('03-03T10:00', '03-03T10:15'), minutes('03-17T10:00', '03-17T10:15')],
      report: { removed: { Event: 3 } },
    },
  ],
  [
    'ics-shared-uid',
    {},
    { documents: [{ summary: 'Opening' }, { summary: 'Pottery' }, { summary: 'Weaving' }] },
  ],
  [
    'ics-until-utc',
    { timeZone: 'Europe/Berlin' },
    { documents: [...any(3), { start: '2025-06-22T22:00:00Z' }] },
  ],
  ['id-restarts', { append: true }, { documents: [10, 20, 1, 2].map((amount) => ({ amount })) }],
  ['id-restarts', { key: 'id' }, { documents: [{ amount: 1 }, { amount: 2 }] }],
  ['id-restarts', { key: ['id', 'time'] }, { documents: any(4) }],
  ['infinity', {}, { spans: ['2024-01-01/+∞', '2024-02-01/+∞'] }],
  ['last-day', {}, { spans: ['2025-06-02/2025-06-07'] }],
  ['later-column', {}, { documents: [{ date: '2025-03-01' }, { shop: 'north' }, { shop: 'south' }] }],
  [
    'one-junk-date',
    { skipInvalid: true },
    { spans: ['1986-01-01/1991-01-01', '1990-01-01/1995-01-01', '2001-01-01/2004-01-01'] },
  ],
  ['rental-return', {}, { spans: [minutes('03-03T09:00', '03-05T17:00'), `${minutes('03-04T10:00')}/+∞`] }],
  ['root-relative', {}, { documents: [{ '@id': '/e/1' }, { '@id': 'e/1' }] }],
  [
    'row-has-ended',
    { sync: true },
    { documents: [{ name: 'Bo' }, { name: 'Ada', end: minutes('03-01T17:00') }] },
  ],
  [
    'row-has-ended',
    { key: ['name', 'start'] },
    { documents: [{ end: minutes('03-01T17:00') }, { name: 'Bo' }] },
  ],
  ['short-dotted-dates', {}, { spans: ['2024-02-04T08:05:00Z/2024-02-04T08:20:00Z', says('2024-02-23')] }],
  ['split-time-no-utc-note', {}, { notes: says('Times with no offset were read as UTC') }],
  ['stray-word', { skipInvalid: true }, { classes: { Sale: { amount: 'xsd:int' } }, documents: any(3) }],
  ['subfolder', {}, { report: { classes: { Room: 1, Stay: 1 } } }],
  ['two-arrays', {}, { report: { classes: { Order: 2, Included: 2 } } }],
  [
    'units-row-skipped',
    { skipInvalid: true },
    {
      classes: { Outage: { loss: 'xsd:int' } },
      spans: [minutes('03-03T17:00'), says('04-10'), says('04-12'), says('04-19')],
    },
  ],
  ['year-ends', {}, { spans: ['1914-01-01/1919-01-01', '1939-01-01/1940-01-01', '1945-01-01/+∞'] }],
  ['zone-column', {}, { spans: [minutes('06-16T07:15'), minutes('11-17T08:15')] }],
];
test.each(RIGHT)('%s with %j', async (name, options, right) => {
  const { graph: _, ...state } = await run(name, options);
  expect(state).toMatchObject(right);
});

const REFUSED = [
  ['central-european', /not valid UTF-8.*--encoding/],
  ['equal-rows-two-files', /sales_2\.csv:2: .*sales_1\.csv has an equal row.*--append/],
  ['id-restarts', /sales_2025-03-02\.csv:2: .*--key id.*--append/],
  ['one-junk-date', /^\S*facts\.csv:4, field "start": "307-13047-09"[^\n]*$/],
  ['row-has-ended', /--key.*--sync.*--append/],
  ['stray-word', /sales\.csv:2, field "amount": "oops"/],
  ['units-row-skipped', /outages\.csv:2: .*row of units/],
];
test.each(REFUSED)('%s is refused with no option', (name, message) =>
  expect(run(name)).rejects.toThrow(message),
);

function caseTest(name, check) {
  tested.add(name);
  test(name, async () => check(await run(name)));
}

caseTest('edited-source-column', async ({ graph }) => {
  const update = (patch) => `mutation { updateCall(id: "Call/1", patch: {${patch}}) { when { start } } }`;
  const store = new Store(graph);
  expect((await data(store, update('startTime: "15:00:00"'))).updateCall.when.start).toBe(
    '2025-03-13T15:00:00Z',
  );
  expect((await data(store, update('startDate: "2025-03-14"'))).updateCall.when.start).toBe(
    '2025-03-14T15:00:00Z',
  );
});

caseTest('export-derived-twice', async ({ graph, documents }) => {
  expect((await imported({ 'visits.csv': await exported(graph, { format: 'csv' }) })).documents).toEqual(
    documents,
  );
});

caseTest('junction-doubles', async ({ graph }) => {
  const report = await importSources(graph, [join(CASES, 'junction-doubles')]);
  expect(report).toMatchObject({ commit: 1, added: { BookAuthor: 0 }, unchanged: { BookAuthor: 3 } });
});

caseTest('null-only-column', ({ documents, classes }) => {
  expect(Object.keys(bare(documents)[0])).toEqual(['visit_id', 'start_date']);
  expect(classes.Visit.provider_id).toEqual(optional('xsd:string'));
});

caseTest('parquet-nested-types', ({ documents }) => {
  expect(documents).toMatchObject([
    { by_day: { '2025-03-03': 10 }, by_price: { '1.50': 'x' } },
    { v: { price: 12.34, day: '2025-03-03' } },
  ]);
});

test('every case has a test', () => {
  const names = new Set([...tested, ...[...RIGHT, ...REFUSED].map(([name]) => name)]);
  expect([...names].sort()).toEqual(
    readdirSync(CASES)
      .filter((name) => name !== 'WORKBOOKS.txt')
      .sort(),
  );
});

describe('the same faults in other files', () => {
  const csv = (...lines) => ({ 't.csv': lines.join('\n') });

  test.each([
    [
      [
        'departure,departure_tz,arrival,arrival_tz',
        '2025-06-16 09:00,Europe/Paris,2025-06-16 11:00,America/New_York',
      ],
      minutes('06-16T07:00', '06-16T15:00'),
    ],
    [['timestamp,utc_offset', '2025-06-16 09:00,-05:00'], minutes('06-16T14:00')],
    [['time_utc,timezone', '2025-06-16 09:00,Asia/Tokyo'], minutes('06-16T09:00')],
    [['time,zone', '2025-06-16 09:00,Midtown'], minutes('06-16T09:00')],
    [['from,to', '2025-01,2025-03'], '2025-01-01/2025-04-01'],
    [['valid_from,valid_through', '2025-01-01,2025-01-31'], '2025-01-01/2025-02-01'],
    [
      ['valid_from,valid_to', '-infinity,2025-01-31', '2025-02-01,infinity'],
      '-∞/2025-01-31',
      '2025-02-01/+∞',
    ],
  ])('%j', async (lines, ...spans) => expect((await days(csv(...lines))).spans).toEqual(spans));

  test('options say what the names do not', async () => {
    const options = { start: 'a:serial', end: 'b:serial', endInclusive: true };
    expect((await days([csv('a,b', '45719,45721'), options])).spans).toEqual(['2025-03-03/2025-03-06']);
  });

  test('a zone that has several meanings is refused', async () => {
    await expect(days(csv('date,time,timezone', '2025-06-16,09:00,CST'))).rejects.toThrow(
      /t\.csv:2.*"CST" is ambiguous/,
    );
  });

  test("a database's NULL is no value among text", async () => {
    const { documents } = await days(csv('id,name', '1,NULL', '2,Null', '3,NA', '4,Ada'));
    expect(documents.map(({ name }) => name)).toEqual([undefined, 'Null', 'NA', 'Ada']);
  });

  test('a row that is set aside shapes no type', async () => {
    const { classes } = await days([
      csv('date,n', '2025-01-01,1', '2025-01-02,2', 'soon,many'),
      { skipInvalid: true },
    ]);
    expect(classes.T).toMatchObject({ date: 'xsd:date', n: 'xsd:int' });
  });

  test('JSON-LD keeps an id from the root apart from a relative one', async () => {
    const graph = ['/e/1', 'e/1'].map((id) => ({ '@id': id, '@type': 'Event', name: id }));
    const { documents } = await imported({
      'a.jsonld': JSON.stringify({ '@context': 'https://schema.org', '@graph': graph }),
    });
    expect(documents.map((each) => each['@id'])).toEqual(['/e/1', 'e/1']);
  });

  test("the parts of a Parquet table keep their equal rows, and their folders' columns", async () => {
    const part = fixture('int96.parquet');
    const { documents } = await imported({ 'scans/part-0.parquet': part, 'scans/part-1.parquet': part });
    expect(documents).toHaveLength(4);
    const partitioned = await imported({ 'scans/shop=a/0.parquet': part, 'scans/shop=b/0.parquet': part });
    expect(partitioned.documents).toMatchObject(
      ['a', 'a', 'b', 'b'].map((shop) => ({ '@type': 'Scan', shop })),
    );
  });

  test('infinity in Parquet is no end', async () => {
    const { spans } = await days({
      'contracts.parquet': readFileSync('test/fixtures/formats/infinity.parquet'),
    });
    expect(spans).toEqual(['2024-01-01/+∞', '2024-02-01/2024-03-01']);
  });

  test('a folder with a Delta log is refused', async () => {
    const folder = tempFolder();
    cpSync(join(CASES, 'parquet-nested-types'), folder, { recursive: true });
    mkdirSync(join(folder, '_delta_log'));
    writeFileSync(join(folder, '_delta_log/0.json'), '{}');
    await expect(importSources(await openGraph(), [folder])).rejects.toThrow(/log of changes \(_delta_log/);
  });
});
