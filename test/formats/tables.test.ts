import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { beforeAll, describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { openGraph } from '../support/stores.js';
import { documentsIn, imported, optional, refused, sources } from './support.js';

const ROWS = [
  ['id', 'room', 'guest', 'price', 'paid', 'day', 'start', 'end'],
  [
    '1',
    'Aster',
    'Café Zürich',
    '1234.5',
    'true',
    '2025-03-04',
    '2025-03-04T14:00:00Z',
    '2025-03-14T10:00:00Z',
  ],
  ['2', 'Birch', 'Chess club', '', 'false', '2025-03-15', '2025-03-15T14:30:00Z', ''],
  ['3', 'Aster', 'Choir', '-80.25', 'true', '2025-04-01', '2025-04-01T00:00:00Z', '2025-04-02T10:00:00Z'],
];
const table = (rows = ROWS, delimiter = ',') => rows.map((row) => `${row.join(delimiter)}\n`).join('');
const CLEAN = table();

/** The table with some columns' cells rewritten. */
const rewritten = (columns, rewrite, delimiter = ';') =>
  table(
    ROWS.map((row, n) =>
      row.map((cell, i) => (n > 0 && cell && columns.includes(ROWS[0][i]) ? rewrite(cell) : cell)),
    ),
    delimiter,
  );
const MONTHS = { '03': 'March', '04': 'April' };
const dates = (write) =>
  rewritten(['day', 'start', 'end'], (cell) => {
    const [year, month, day, hour, minute] = cell.split(/\D/);
    return write({ year, month, day, hour, minute, clock: hour ? ` ${hour}:${minute}` : '' });
  });

const FORMS = {
  'UTF-8 with a mark': `\uFEFF${CLEAN}`,
  'UTF-16': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
  'UTF-16, big-endian': iconv.encode(CLEAN, 'utf-16be', { addBOM: true }),
  gzip: gzipSync(CLEAN),
  semicolons: table(ROWS, ';'),
  tabs: table(ROWS, '\t'),
  bars: table(ROWS, '|'),
  'a sep= line': `sep=;\n${table(ROWS, ';')}`,
  'spaces after commas': table(ROWS, ', '),
  'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
  'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
  'mixed line ends': CLEAN.replace('\n', '\r\n'),
  'no last line end': CLEAN.trimEnd(),
  'every cell quoted': table(ROWS.map((row) => row.map((cell) => `"${cell}"`))),
  'a title': `Bookings for spring\n\n${CLEAN}`,
  'a padded title and details': `Bookings,,,,,,,\nExported,2025-05-01,,,,,,\n,,,,,,,\n${CLEAN}`,
  'a rule under the header': CLEAN.replace('\n', '\n--,----,-,,,,-,-\n'),
  'two files joined end to end': table([ROWS[0], ROWS[1], ROWS[0], ...ROWS.slice(2)]),
  'the same, each with a mark and a quoted header': [[ROWS[1]], ROWS.slice(2)]
    .map((rows) => `\uFEFF${table([ROWS[0].map((heading) => `"${heading}"`), ...rows])}`)
    .join(''),
  'empty rows': `${CLEAN.replace('\n2', '\n\n  \n,,,,,,,\n2')}\n\n`,
  'a delimiter after each row': CLEAN.replaceAll('\n', ',\n'),
  'headings in capitals': table([ROWS[0].map((heading) => heading.toUpperCase()), ...ROWS.slice(1)]),
  'headings with spaces': table([
    ROWS[0].map((heading) => ` ${heading[0].toUpperCase()}${heading.slice(1)} `),
    ...ROWS.slice(1),
  ]),
  'booleans in capitals': rewritten(['paid'], (cell) => cell.toUpperCase()),
  'yes and no': rewritten(['paid'], (cell) => (cell === 'true' ? 'Yes' : 'No')),
  'decimal commas': rewritten(['price'], (cell) => cell.replace('.', ',')),
  'thousands commas': rewritten(['price'], (cell) => `"${cell.replace('1234', '1,234')}"`, ','),
  'thousands points': rewritten(['price'], (cell) => cell.replace('.', ',').replace('1234', '1.234')),
  'thousands spaces': rewritten(['price'], (cell) => cell.replace('.', ',').replace('1234', '1\u202f234')),
  'thousands apostrophes': rewritten(['price'], (cell) => cell.replace('1234', "1'234")),
  exponents: rewritten(['price'], (cell) => Number(cell).toExponential().toUpperCase()),
  'negatives in brackets': rewritten(['price'], (cell) => cell.replace(/-(.*)/, '($1)')),
  'a trailing minus': rewritten(['price'], (cell) => cell.replace(/-(.*)/, '$1-')),
  'a minus sign': rewritten(['price'], (cell) => cell.replace('-', '−')),
  ...Object.fromEntries(
    ['NA', 'N/A', 'NULL', 'null', 'NaN', '#N/A', '\\N', '-'].map((word) => [
      `${word} for no value`,
      table(ROWS.map((row) => row.map((cell) => cell || word))),
    ]),
  ),
  'SQL dates': rewritten(['start', 'end'], (cell) => cell.replace('T', ' ').replace('Z', '+00')),
  'dates marked UTC': rewritten(['start', 'end'], (cell) => cell.replace('T', ' ').replace('Z', ' UTC')),
  'dotted dates': dates(({ year, month, day, clock }) => `${day}.${month}.${year}${clock}`),
  'the day first': dates(({ year, month, day, clock }) => `${day}/${month}/${year}${clock}`),
  'the month first, with AM and PM': dates(
    ({ year, month, day, hour, minute }) =>
      `${+month}/${+day}/${year}${hour ? ` ${hour % 12 || 12}:${minute} ${hour < 12 ? 'AM' : 'PM'}` : ''}`,
  ),
  'the year first': dates(({ year, month, day, clock }) => `${year}/${month}/${day}${clock}`),
  'short month names': dates(
    ({ year, month, day, clock }) => `${day}-${MONTHS[month].slice(0, 3)}-${year}${clock}`,
  ),
  'long month names': dates(({ year, month, day, clock }) => `${MONTHS[month]} ${+day}, ${year}${clock}`),
};

describe('a table as people save it gives the same store as the clean one', () => {
  let made, inferring, written;
  const cleanStore = () => (made ??= imported({ 'bookings.csv': CLEAN }));
  beforeAll(async () => void ([inferring, written] = [await openGraph(), await openGraph()]));

  // The forms share two stores. Each has a class of its own, so nothing that one import remembers helps another.
  const classOf = (form) => `Booking${Object.keys(FORMS).indexOf(form)}`;
  const renamed = (json, form) => JSON.parse(JSON.stringify(json).replaceAll('Booking', classOf(form)));

  test('the clean one', async () => {
    const clean = await cleanStore();
    expect(clean.documents[0]).toEqual({
      ...{
        '@id': 'Booking/1',
        '@type': 'Booking',
        id: 1,
        room: 'Aster',
        guest: 'Café Zürich',
        price: 1234.5,
        paid: true,
      },
      ...{ day: '2025-03-04', start: '2025-03-04T14:00:00Z', end: '2025-03-14T10:00:00Z' },
    });
    expect(clean.documents).toHaveLength(3);
  });

  test.each(Object.entries(FORMS))('%s', async (form, content) => {
    const clean = await cleanStore();
    const [files, className] = [sources({ 'bookings.csv': content }), classOf(form)];
    await importSources(inferring, files, { className });
    const { json } = (await inferring.read()).schema;
    expect(json.filter((each) => each['@id'] === className)).toEqual(renamed(clean.schema, form));
    expect(await documentsIn(inferring, className)).toEqual(renamed(clean.documents, form));
    const schema = Object.keys(FORMS).flatMap((each) => renamed(clean.schema, each));
    await importSources(written, files, { className, schema });
    expect(await documentsIn(written, className)).toEqual(renamed(clean.documents, form));
  });
});

const one = (type, ...more) => [{ '@type': 'Class', '@id': 'T', n: 'xsd:int', v: optional(type) }, ...more];
const column = (cells, delimiter = ';') => ({
  't.csv': table([['n', 'v'], ...cells.map((cell, n) => [n, cell])], delimiter),
});
const values = async (files, options) =>
  (await imported(files, options)).documents.sort((a, b) => a.n - b.n).map(({ v }) => v);

describe.each([
  ['inferred', () => undefined],
  ['given', one],
])('an ambiguous column, with its type %s', (_, schemaOf) => {
  test('of dates names the flag, which settles it', async () => {
    const [files, schema] = [column(['03/04/2025', '05/06/2025']), schemaOf('xsd:date')];
    expect((await refused(files, { schema })).message).toMatch(
      /t\.csv:2, field "v": "03\/04\/2025".*--date-order dmy/,
    );
    expect(await values(files, { schema, dateOrder: 'dmy' })).toEqual(['2025-04-03', '2025-06-05']);
    expect(await values(files, { schema, dateOrder: 'mdy' })).toEqual(['2025-03-04', '2025-05-06']);
  });

  test('of dates is settled by one cell far below', async () => {
    const read = await values(column([...Array(8000).fill('03/04/2025'), '04/13/2025']), {
      schema: schemaOf('xsd:date'),
    });
    expect(new Set(read)).toEqual(new Set(['2025-03-04', '2025-04-13']));
  });

  test('of dates in both orders is refused', async () => {
    const error = await refused(column(['13/04/2025', '04/13/2025']), { schema: schemaOf('xsd:date') });
    expect(error.problems).toMatchObject([{ line: 3, field: 'v', value: '04/13/2025' }]);
  });

  test('with years of two digits waits for the flag', async () => {
    const [files, schema] = [column(['25/12/24', '1/2/70']), schemaOf('xsd:date')];
    expect((await refused(files, { schema })).message).toMatch(/two digits.*--date-order/);
    expect(await values(files, { schema, dateOrder: 'dmy' })).toEqual(['2024-12-25', '1970-02-01']);
  });

  test('of numbers names the flag, which settles it', async () => {
    const [files, schema] = [column(['1,234', '5']), schemaOf('xsd:double')];
    expect((await refused(files, { schema })).message).toMatch(
      /t\.csv:2, field "v": "1,234".*--decimal point/,
    );
    expect(await values(files, { schema, decimal: 'point' })).toEqual([1234, 5]);
    expect(await values(files, { schema, decimal: 'comma' })).toEqual([1.234, 5]);
  });

  test('of numbers is settled by a later cell, or by commas between cells', async () => {
    const schema = schemaOf('xsd:double');
    expect(await values(column(['1.234', '2,5']), { schema })).toEqual([1234, 2.5]);
    expect(await values(column(['1.234', '2.500'], ','), { schema })).toEqual([1.234, 2.5]);
    expect((await refused(column(['1.234', '2.500']), { schema })).message).toMatch(/--decimal/);
    expect((await refused(column(['1.5', '2,5']), { schema })).problems).toMatchObject([
      { line: 3, value: '2,5' },
    ]);
  });
});

describe('cells', () => {
  test('enum values may differ in case and spacing, but not in signs', async () => {
    const schema = one('E', { '@type': 'Enum', '@id': 'E', '@value': ['checked_in', 'A+', 'A-', 'None'] });
    expect(await values(column(['Checked In', 'a+', 'a-', 'NONE', 'NA']), { schema })).toEqual([
      'checked_in',
      'A+',
      'A-',
      'None',
      undefined,
    ]);
    expect((await refused(column(['A']), { schema })).message).toMatch(/"A" is not a value of E/);
  });

  test('text stays as it is written', async () => {
    const cells = [
      'NA',
      '007',
      '" padded "',
      '"a;b ""c""\r\nd"',
      '""',
      '5" disk',
      '"Hi" she said',
      "'tis",
      'e\u0301',
    ];
    const texts = [
      'NA',
      '007',
      ' padded ',
      'a;b "c"\r\nd',
      '',
      '5" disk',
      '"Hi" she said',
      "'tis",
      'e\u0301',
    ];
    expect(await values(column(cells), { schema: one('xsd:string') })).toEqual(texts);
  });

  test('NA is a link only where there is such a document', async () => {
    const country = {
      '@type': 'Class',
      '@id': 'Country',
      '@key': { '@type': 'Lexical', '@fields': ['code'] },
      code: 'xsd:string',
    };
    const files = { ...column(['NA', 'N/A', 'FR']), 'countries.csv': 'code\nFR\nNA\n' };
    const { documents } = await imported(files, { schema: one('Country', country) });
    expect(documents.filter(({ n }) => n >= 0).map(({ v }) => v)).toEqual([
      'Country/NA',
      undefined,
      'Country/FR',
    ]);
  });

  test('a midnight is a date, and a serial number is named as one', async () => {
    expect(await values(column(['2025-01-31 00:00:00']), { schema: one('xsd:date') })).toEqual([
      '2025-01-31',
    ]);
    expect((await refused(column(['45688']), { schema: one('xsd:date') })).message).toMatch(/serial number/);
  });

  test("zoneless times are in the store's zone", async () => {
    expect(await values(column(['2025-07-01 12:00']), { timeZone: 'Europe/Paris' })).toEqual([
      '2025-07-01T10:00:00Z',
    ]);
  });
});

test.each([
  ['C++', ['C', 'C#', '%', '#', 'guestName']],
  ['%', ['C', 'C++', 'C#', '#', 'guestName']],
  ['?', ['C', 'C++', 'C#', '%', '#', 'guestName']],
  ['guest_name', ['C', 'C++', 'C#', '%', '#']],
])('--ignore %s leaves out no other column', async (name, kept) => {
  const { documents } = await imported(
    { 't.csv': 'C,C++,C#,%,#,Guest Name\na,b,c,d,e,f\n' },
    { ignore: [name] },
  );
  expect(Object.keys(documents[0]).sort()).toEqual(['@id', '@type', ...kept].sort());
});

describe('a table that cannot be read gets its cause', () => {
  test.each([
    ['no header', ROWS.slice(1), /:1: The table has no header/],
    ['no rows', ROWS.slice(0, 1), /a header but no rows/],
    [
      'a keyword twice',
      [
        ['@id', '@id'],
        ['x', 'y'],
      ],
      /:1: Two columns are headed "@id"/,
    ],
    ['a cell too many', [...ROWS, [...ROWS[1], 'x']], /:5: .* has 9 cells, but the header has 8/],
    ['a row cut short', [...ROWS, ['4', 'Aster']], /:5: The row "4,Aster" has 2 cells/],
    ['an open quote', [ROWS[0], ['9', '"Aster'], ...ROWS.slice(1)], /:2: A quote opens a cell/],
    [
      'units',
      [ROWS[0], ['', '', '', '€', '', '', 'UTC', ''], ...ROWS.slice(1)],
      /:2: .* looks like a row of units/,
    ],
    [
      'totals',
      [...ROWS, ['Total', '', '', '1154.25', '', '', '', '']],
      /:5: This looks like a row of totals/,
    ],
    [
      'the header again, in another order',
      [...ROWS, ROWS[0].with(1, 'guest').with(2, 'room'), ROWS[1].with(0, '4')],
      /:5: The header comes again, in another order/,
    ],
    [
      'a spreadsheet error',
      [...ROWS, ROWS[1].with(0, '4').with(3, '#DIV/0!')],
      /:5, field "price": "#DIV\/0!"/,
    ],
    [
      'a day that never was',
      [...ROWS, ROWS[1].with(0, '4').with(5, '2025-02-30')],
      /:5, field "day": "2025-02-30"/,
    ],
  ])('%s', async (_, rows, message) => {
    expect((await refused({ 'bookings.csv': table(rows) })).message).toMatch(message);
  });

  test('a header that comes again is told once, and is a value in a table of one column', async () => {
    const { report, documents } = await imported({ 't.csv': 'id,v\n1,a\nid,v\n2,b\nid,v\n' });
    expect(documents).toMatchObject([{ id: 1 }, { id: 2 }]);
    expect(report.notes.filter((note) => note.includes('header'))).toEqual([
      't.csv: The header comes again on line 3. Its repeats were left out.',
    ]);
    expect((await imported({ 't.csv': 'word\nbird\nword\n' })).documents).toHaveLength(2);
  });

  test('a header that does not fit is told once, and --ignore leaves a column out', async () => {
    const files = { 't.csv': 'n,vv\n1,a\n2,b\n' };
    const { problems } = await refused(files, { schema: one('xsd:string') });
    expect(problems).toMatchObject([{ line: 1, field: 'vv', message: expect.stringContaining('--ignore') }]);
    expect((await imported(files, { schema: one('xsd:string'), ignore: ['vv'] })).report.documents).toBe(2);
    expect((await refused({ 't.csv': 'v\na\n' }, { schema: one('xsd:string') })).message).toMatch(
      /field "n".*no such column/,
    );
  });
});
