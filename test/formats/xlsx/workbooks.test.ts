import { describe, expect, test } from 'vitest';
import { importSources } from '../../../src/formats/import.js';
import { Scratch } from '../../../src/formats/input/scratch.js';
import { openFiles } from '../../../src/formats/open-files.js';
import { startReading } from '../../../src/formats/reading.js';
import { numberStyle } from '../../../src/formats/xlsx/number-styles.js';
import { Meter } from '../../../src/graph/read/meter.js';
import { parseSchema } from '../../../src/model/parse-schema.js';
import { bare, fixture, unreadable, zipOf } from '../archive/support.js';
import { documentsIn, imported, refused, sources } from '../support.js';

const by = (key) => (a, b) => (a[key] < b[key] ? -1 : 1);

/** A workbook with prefixes, absolute paths and inline strings, as the Open XML SDK writes one. */
function workbook(sheets, strings = '') {
  const titles = Object.keys(sheets);
  const relation = (id, type, path) =>
    `<Relationship Id="${id}" Type="http://x/${type}" Target="/xl/${path}.xml"/>`;
  const cell = (value) =>
    typeof value === 'number'
      ? `<x:c><x:v>${value}</x:v></x:c>`
      : value.startsWith('<')
        ? value
        : `<x:c t="inlineStr"><x:is><x:t>${value}</x:t></x:is></x:c>`;
  const sheet = (rows) => rows.map((row) => `<x:row>${row.map(cell).join('')}</x:row>`).join('');
  return zipOf({
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels': `<Relationships>${relation('a', 'officeDocument', 'workbook')}</Relationships>`,
    'xl/workbook.xml': `\uFEFF<x:workbook>${titles.map((title, i) => `<x:sheet name="${title}" r:id="s${i}"/>`).join('')}</x:workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relation('t', 'sharedStrings', 'sharedStrings')}${titles.map((_, i) => relation(`s${i}`, 'worksheet', i)).join('')}</Relationships>`,
    'xl/SharedStrings.xml': `<sst>${strings}</sst>`,
    ...Object.fromEntries(
      titles.map((title, i) => [`xl/${i}.xml`, `<x:sheetData>${sheet(sheets[title])}</x:sheetData>`]),
    ),
  });
}

describe('workbooks that programs wrote', () => {
  test.each(['hotel.xlsx', 'hotel-1904.xlsx', 'hotel-libreoffice.xlsx'])('%s', async (name) => {
    const { graph, report } = await imported({ 'hotel.xlsx': fixture(name) });
    const [ann, bo] = bare(await documentsIn(graph, 'Stay')).sort(by('guest'));
    expect(ann).toEqual({
      guest: 'Ann',
      checkIn: '2025-03-03T14:00:01Z',
      checkOut: '2025-03-05T11:00:00Z',
      booked: '2025-01-03',
      wakeUp: '07:30:00',
      worked: expect.stringMatching(/^(?:25:30:00|P1DT1H30M|PT25H30M)$/),
      zip: '00501',
      rate: 3.375,
      sum: 0.3,
      paid: true,
      share: 0.5,
    });
    expect(bo).toMatchObject({ guest: 'Bø & <Co>\nLtd', paid: false });
    expect(bo).not.toHaveProperty('share');
    expect(bare(await documentsIn(graph, 'Room'))).toEqual([{ name: 'Blue room', beds: 2 }]);
    expect(report.classes).toEqual({ Stay: 2, Room: 1 });
    expect(report.notes.join()).toMatch(/Lists: It is hidden.*Notes: It has only one row or one column/);
  });

  test.each([undefined, 'comma'])("a data frame's numbers do not depend on --decimal %s", async (decimal) => {
    const { report, documents } = await imported({ 'stays.xlsx': fixture('openpyxl.xlsx') }, { decimal });
    expect(report.classes).toEqual({ Stay: 2 });
    expect(documents.map(({ rate }) => rate).sort()).toEqual([1.25, 99.125]);
  });
});

test.each([
  [14, 1, '1900-01-01'],
  [14, 61, '1900-03-01'],
  [14, -1, '1899-12-29'],
  [31, 45719, '2025-03-03'],
  [14, 45719.5, '2025-03-03T12:00:00'],
  [22, 45719.99999999999, '2025-03-04T00:00:00'],
  ['[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', 45719, '2025-03-03'],
  ['mmm', 45719, '2025-03-03'],
  ['yyyy"年"m"月"d"日";@', 45719, '2025-03-03'],
  ['hh:mm', 45719.25, '2025-03-03T06:00:00'],
  ['mm:ss.000', 61.25 / 86_400, '00:01:01.25'],
  ['[mm]', -0.5, '-12:00:00'],
  ['000\\-00\\-0000', 1234567, '001-23-4567'],
  ['[Red]0.0" hrs";[$€-407]0.00', 2.5, 2.5],
  ['0.00E+00', 1e-7, 1e-7],
  ['[=0]"";dd/mm/yyyy', 45719, '2025-03-03'],
  ...[34, 35, 55, 56].map((id) => [id, 0.375, '09:00:00']),
  [55, 45719, '2025-03-03'],
])('in the format %s, %s is %s', (format, value, text) => {
  expect(numberStyle(format, false)(value)).toBe(text);
});

test('cells keep what they hold, and a formula with no value is told of', async () => {
  const strings = '<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si>';
  const row = [
    '<x:c t="s"><x:v>0</x:v></x:c>',
    "'=a_x000D_b_x005F_x0041_",
    '<x:c><x:v>9007199254740993</x:v></x:c>',
    '<x:c t="d"><x:v>2025-03-03T09:29:59.99999981234567800</x:v></x:c>',
    '<x:c r="E2"><x:f>1+1</x:f><x:v/></x:c>',
    1.125,
    '1,5',
  ];
  const book = workbook({ Sheet1: [['city', 'text', 'big', 'at', 'two', 'weight', 'typed'], row] }, strings);
  const { documents, report } = await imported({ 'things.xlsx': book });
  expect(bare(documents)).toEqual([
    {
      city: '東京',
      text: "'=a\rb_x0041_",
      big: '9007199254740993',
      at: '2025-03-03T09:30:00Z',
      weight: 1.125,
      typed: 1.5,
    },
  ]);
  expect(report.notes.join()).toMatch(/Sheet1!E2 were saved with no value/);
});

describe('sheets', () => {
  const rooms = (...ids) => [['id', 'name'], ...ids.map((id) => [id, `Room ${id}`])];

  test('with one header are one class, and a longer workbook adds only its new rows', async () => {
    const { graph, report } = await imported({ 'rooms.xlsx': workbook({ Jan: rooms(1), Feb: rooms(2) }) });
    expect(report.classes).toEqual({ Room: 2 });
    await importSources(graph, sources({ 'rooms.xlsx': workbook({ Jan: rooms(1), Feb: rooms(2, 3) }) }));
    expect(await documentsIn(graph)).toHaveLength(3);
  });

  test('name the class of a workbook that has no name, or that one is chosen from', async () => {
    expect((await imported({ '<stdin>': workbook({ Suites: rooms(1) }) })).report.classes).toEqual({
      Suite: 1,
    });
    const book = { 'hotel.xlsx': fixture('hotel.xlsx') };
    expect((await imported(book, { records: 'lists' })).report.classes).toEqual({ List: 1 });
    expect((await unreadable(book, { records: 'Stay' })).message).toMatch(
      /no sheet "Stay". Did you mean "Stays"/,
    );
  });

  test('give a fault the number of its row', async () => {
    const stay = (note, end) => [note, '2025-01-05', end];
    const rows = [['note', 'start', 'end'], stay('a\nb\nc', '2025-01-06'), [], stay('d', '2025-01-01')];
    expect((await refused({ 'stays.xlsx': workbook({ Sheet1: rows }) })).problems).toMatchObject([
      { line: 4 },
    ]);
  });
});

test.each([
  ['no cells', workbook({ Sheet1: [] }), /It is empty/],
  ['broken XML', workbook({ Sheet1: [['<x:c>']] }), /workbook, but is damaged/],
  ['an entity', workbook({ Sheet1: [['&secret;']] }), /undefined entity/],
  [
    'a missing string',
    workbook({ Sheet1: [['<x:c r="A1" t="s"><x:v>7</x:v></x:c>']] }),
    /cell A1 is missing/,
  ],
  ['a cell off the sheet', workbook({ Sheet1: [['<x:c r="ZZZZZZ1"/>']] }), /no cell ZZZZZZ1/],
  [
    'a letter in it',
    zipOf({ '[Content_Types].xml': '<Types/>', 'word/document.xml': '<a/>' }),
    /not a workbook/,
  ],
])('a workbook with %s is refused', async (_, book, message) => {
  expect((await unreadable({ 'a.xlsx': book })).message).toMatch(message);
});

test('a workbook is known by its bytes, and not by its name', async () => {
  expect((await imported({ 'stays.csv': fixture('openpyxl.xlsx') })).report.classes).toEqual({ Stay: 2 });
  expect((await imported({ 'stays.xlsx': 'id,name\n1,Ann\n' })).report.classes).toEqual({ Stay: 1 });
  expect((await unreadable({ 'a.csv': 'a\n1\n' }, { format: 'xlsx' })).message).toMatch(
    /not an Excel workbook/,
  );
});

test('a stray cell in the last column does not make every row as wide as the sheet', async () => {
  const stray = '<x:c r="XFD3" t="inlineStr"><x:is><x:t>note</x:t></x:is></x:c>';
  const files = { 't.xlsx': workbook({ Sheet1: [['id', 'v'], [1, 'a'], [2, 'b', stray], [3]] }) };
  const { documents } = await imported(files);
  expect(bare(documents)).toEqual([{ id: 1, v: 'a' }, { id: 2, v: 'b', column16384: 'note' }, { id: 3 }]);
  await Scratch.use(async (scratch) => {
    const {
      records: [table],
    } = await openFiles(sources(files), scratch, startReading({}, new Meter({})), parseSchema([]));
    const widths = [];
    for await (const rows of table.rows()) widths.push(...rows.map(({ cells }) => cells.length));
    expect([table.columns.length, widths]).toEqual([3, [2, 16_384, 1]]);
  });
});
