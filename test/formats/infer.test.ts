import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Transaction } from '../../src/graph/write/transaction.js';
import { importSources } from '../../src/formats/import.js';
import { chooseTemporal } from '../../src/formats/plan/time/placement.js';
import { classNameFor, propertyNameFor, stemsOf } from '../../src/formats/names.js';
import { hasRealData, openGraph, realData } from '../support/stores.js';
import { documentsIn, imported, inferred, jsonLines, optional, refused, sources } from './support.js';

const list = (type) => ({ '@type': 'List', '@class': type });
const keyOf = (definition) => definition['@key']?.['@fields'];

describe('the type of a column', () => {
  test.each([
    [['1', '-2'], 'xsd:int'],
    [['1', '3000000000'], 'xsd:long'],
    [['1', '123456789012345678901234567890'], 'xsd:integer'],
    [['1', '2.5', '1e-7', '10.357019999999999'], 'xsd:double'],
    [['1', '−1.2e−3'], 'xsd:double'],
    [['2025−01−31'], 'xsd:date'],
    [['0.1', '0.12345678901234567890123'], 'xsd:decimal'],
    [['0.5', '9007199254740993'], 'xsd:decimal'],
    [['12', '007'], 'xsd:string'],
    [['+14155550123', '+442071838750'], 'xsd:string'],
    [['1.2.3', '1.10.12'], 'xsd:string'],
    [['red', 'red', 'blue'], 'xsd:string'],
    [['NA', 'FR'], 'xsd:string'],
    [['NA', '4'], optional('xsd:int')],
    [['', 'a'], optional('xsd:string')],
    [['TRUE', 'false'], 'xsd:boolean'],
    [['2025-01-31', '1 Feb 2025'], 'xsd:date'],
    [['2025-01-31', '2025-01-31 08:30'], 'xsd:dateTime'],
    [['08:30', '2:15 PM'], 'xsd:time'],
  ])('%j', async (cells, type) => {
    const files = { 't.csv': `n,v\n${cells.map((cell, n) => `${n},${cell}\n`).join('')}` };
    const { schema, documents } = await imported(files);
    expect(schema[0].v).toEqual(type);
    expect(documents).toHaveLength(cells.length);
  });

  test('is decided by the whole file, and a stray cell is pointed out', async () => {
    const { T, notes } = await inferred({ 't.csv': `a,b\n${'1,1\n'.repeat(30_000)}1.5,about 2\n` });
    expect(T).toMatchObject({ a: 'xsd:double', b: 'xsd:string' });
    expect(notes).toContain('T.b is text, because t.csv:30002 has "about 2"');
  });

  test.each([
    ['t.csv', '1', '007', 'xsd:string'],
    ['t.csv', '1.5', '0.12345678901234567890123', 'xsd:decimal'],
    ['t.jsonl', '1', '"12"', 'sys:JSON'],
  ])('in a long %s of %s is not fixed by a sample, if %s comes last', async (name, usual, last, type) => {
    const line = (value) => (name === 't.csv' ? `${value}\n` : `{"v":${value},"w":1}\n`);
    const text = (name === 't.csv' ? 'v\n' : '') + line(usual).repeat(66_000) + line(last);
    // The store is not under test, so it takes each batch without writing it.
    const put = vi
      .spyOn(Transaction.prototype, 'put')
      .mockImplementation(async (drafts) => drafts.map(() => 'added'));
    onTestFinished(() => put.mockRestore());
    expect((await imported({ [name]: text })).schema[0].v).toBe(type);
  });

  test('is a date if it is named for one and mostly is, so that a bad cell is an error', async () => {
    const cells = '\n2025-01-01\n2025-01-02\nsoon\n';
    expect((await refused({ 't.csv': `start${cells}` })).problems).toMatchObject([
      { line: 4, field: 'start', value: 'soon' },
    ]);
    expect((await inferred({ 't.csv': `remark${cells}` })).T.remark).toBe('xsd:string');
  });

  test('of times with no offset comes with a word on zones', async () => {
    expect((await inferred({ 't.csv': 'at\n2025-01-01 10:00\n' })).notes).toContain('--time-zone');
    expect((await inferred({ 't.csv': 'at\n2025-01-01 10:00+01\n' })).notes).not.toContain('--time-zone');
  });

  test.each(['45688', '1738281600\n17'])(
    'of times counted like %s is a number, and that is said',
    async (count) => {
      const { T, notes } = await inferred({ 't.csv': `start\n${count}\n` });
      expect(T.start).toBe('xsd:int');
      expect(notes).toContain(`T.start is a number, as t.csv:2 has ${parseInt(count)}`);
    },
  );

  test('is text for postal codes, zeros or not', async () => {
    expect((await inferred({ 't.csv': 'Zip Code,n\n94110,1\n' })).T.zipCode).toBe('xsd:string');
  });
});

describe('names', () => {
  test.each([
    ['Guest Name', 'guestName'],
    ['TIME_HOUR', 'time_hour'],
    ['firstName', 'firstName'],
    ['UserID', 'userId'],
    ['Price (€)', 'price'],
    ['Größe', 'größe'],
  ])('the heading %s', (heading, name) => expect(propertyNameFor(heading)).toBe(name));

  test.each([
    ['data/room_bookings-2025-06.csv.gz', 'RoomBooking'],
    ['people (2).csv', 'Person'],
    ['2025.06.bookings.csv', 'Booking'],
    ['2025-06-01_room bookings.csv.gz', 'RoomBooking'],
    ['3d_models.csv', '3dModel'],
    ['2025.csv.gz', '2025'],
    ['data.csv', 'Data'],
    ['status.csv', 'Status'],
  ])('the file %s', (file, name) => expect(classNameFor(stemsOf(file)[1])).toBe(name));

  test('headings that tidy to the same name stay apart', async () => {
    const { documents } = await imported({ 't.csv': ',C++,C#,%,__proto__\n0,a,b,c,d\n' });
    expect(documents).toMatchObject([{ column1: 0, 'C++': 'a', 'C#': 'b', '%': 'c', _proto__: 'd' }]);
  });
});

describe('the place in time', () => {
  test.each([
    [['created', 'start', 'end'], { start: 'start', end: 'end' }],
    [['ended_at', 'started_at'], { start: 'started_at', end: 'ended_at' }],
    [['checkIn', 'checkOut'], { start: 'checkIn', end: 'checkOut' }],
    [['checkin', 'checkout'], { start: 'checkin', end: 'checkout' }],
    [['valid_from', 'valid_to'], { start: 'valid_from', end: 'valid_to' }],
    [['opened_on', 'closed_on'], { start: 'opened_on', end: 'closed_on' }],
    [['arrival', 'departure'], { start: 'arrival', end: 'departure' }],
    [['dep_time', 'arr_time'], { start: 'dep_time', end: 'arr_time' }],
    [['trial_end', 'plan_start', 'plan_end'], { start: 'plan_start', end: 'plan_end' }],
    [['time_hour'], { at: 'time_hour' }],
    [['updated', 'timestamp'], { at: 'timestamp' }],
    [['created_at', 'updated_at'], undefined],
  ])('of %j', (times, temporal) => expect(chooseTemporal(times)).toEqual(temporal));

  test('is an interval even if none has ended yet', async () => {
    const { T } = await inferred({ 't.csv': 'start,end\n2025-01-01,\n' });
    expect(T).toMatchObject({
      '@metadata': { temporal: { start: 'start', end: 'end' } },
      end: optional('xsd:date'),
    });
  });
});

describe('keys and links', () => {
  const rooms = 'id,name\n1,Aster\n2,Birch\n';

  test('a column named for a class links to it, and one that only happens to fit does not', async () => {
    const { schema, documents } = await imported({
      'bookings.csv': 'id,room_id,people\n1,2,1\n2,NA,2\n',
      'rooms.csv': rooms,
    });
    expect(schema[0]).toMatchObject({ '@id': 'Booking', room: optional('Room'), people: 'xsd:int' });
    expect(documents.slice(0, 2).map(({ room }) => room)).toEqual(['Room/2', undefined]);
  });

  test('a column with a value that is no key is not a link, and that is said', async () => {
    const { Booking, notes } = await inferred({
      'bookings.csv': 'id,room_id\n1,2\n2,3\n',
      'rooms.csv': rooms,
    });
    expect(Booking.room_id).toBe('xsd:int');
    expect(notes).toContain('Booking.room_id is not a link: 1 of its values name no Room');
  });

  test('text that is all keys links under any name, and a class can link to itself', async () => {
    const { Post, User } = await inferred({
      'users.csv': 'id,manager\nu1,\nu2,u1\n',
      'posts.jsonl': jsonLines({ id: 1, likedBy: ['u1', 'u2'] }),
    });
    expect([Post.likedBy, User.manager]).toEqual([list('User'), optional('User')]);
  });

  test('another column is the key only if something links to it', async () => {
    const airlines = 'carrier,name\nAA,American\nUA,United\n';
    expect(keyOf((await inferred({ 'airlines.csv': airlines })).Airline)).toBeUndefined();
    const { Airline, Flight } = await inferred({
      'airlines.csv': airlines,
      'flights.csv': 'n,carrier\n1,AA\n2,AA\n',
    });
    expect([keyOf(Airline), Flight.carrier]).toEqual([['carrier'], 'Airline']);
  });

  test('numbers in JSON do not link to keys that are text', async () => {
    const { schema } = await imported({
      'bookings.jsonl': jsonLines({ room_id: 1 }),
      'rooms.csv': 'id\n1\nA2\n',
    });
    expect(schema[0].room_id).toBe('xsd:int');
  });

  test('an id that repeats is not the key, and no row is lost', async () => {
    const { schema, documents, report } = await imported({ 't.csv': 'id,v\n1,a\n1,b\n' });
    expect([keyOf(schema[0]), documents.length]).toEqual([undefined, 2]);
    expect(report.notes).toContain('T.id is not the key: "1" comes again at t.csv:3.');
  });

  test('files of one name make one class', async () => {
    const { schema, report } = await imported({
      'rooms-1.csv': rooms,
      'rooms-2.csv': 'ID,Name,Floor\n3,Cedar,1\n',
    });
    expect(schema).toMatchObject([{ '@id': 'Room', name: 'xsd:string', floor: optional('xsd:int') }]);
    expect(report.classes).toEqual({ Room: 3 });
  });
});

describe('JSON', () => {
  test('nested objects are subdocuments, and what has no one shape stays JSON', async () => {
    const orders = [
      {
        id: 1,
        '@timestamp': '2025-01-01T00:00:00Z',
        to: { city: 'Oslo' },
        lines: [{ n: 1 }, { n: 2, gift: true }],
        grid: [[1], [2, 3]],
        any: 1,
        byDay: { 2025: 1 },
        code: '12',
      },
      {
        id: 2,
        '@timestamp': '2025-01-02T00:00:00Z',
        to: null,
        lines: [],
        grid: [],
        any: 'one',
        byDay: {},
        code: '',
      },
    ];
    const { schema, documents } = await imported({ 'orders.json': JSON.stringify(orders, null, 2) });
    expect(schema).toMatchObject([
      {
        '@id': 'Order',
        '@metadata': { temporal: { at: 'timestamp' } },
        to: optional('OrderTo'),
        lines: list('OrderLine'),
        any: 'sys:JSON',
        byDay: 'sys:JSON',
        code: 'xsd:string',
      },
      { '@id': 'OrderTo', '@subdocument': [], city: 'xsd:string' },
      { '@id': 'OrderLine', '@subdocument': [], n: 'xsd:int', gift: optional('xsd:boolean') },
    ]);
    const { '@timestamp': timestamp, ...first } = orders[0];
    expect(documents).toMatchObject([
      { ...first, timestamp },
      { any: 'one', byDay: {}, code: '' },
    ]);
  });

  test('one object of arrays holds a class in each, unless it has anything else', async () => {
    const dump = { rooms: [{ id: 1 }], bookings: [{ id: 1, roomId: 1 }] };
    const { documents } = await imported({ 'db.json': JSON.stringify(dump, null, 2) });
    expect(documents).toMatchObject([{ '@id': 'Booking/1', room: 'Room/1' }, { '@id': 'Room/1' }]);
    expect((await imported({ 'rooms.json': JSON.stringify({ data: dump.rooms }) })).report.classes).toEqual({
      Room: 1,
    });
    expect((await imported({ 'hotel.json': JSON.stringify({ ...dump, id: 7 }) })).report.classes).toEqual({
      Hotel: 1,
    });
  });

  test('an empty array in such an object may come first or last', async () => {
    const rooms = [{ id: 1 }];
    for (const dump of [
      { guests: [], staff: [], rooms },
      { rooms, guests: [] },
    ])
      expect((await imported({ 'db.json': JSON.stringify(dump, null, 2) })).report.classes).toEqual({
        Room: 1,
      });
  });

  test('big numbers are kept exactly', async () => {
    const text = '{"id":9007199254740993,"d":0.1000000000000000000001,"round":10000000000000000}\n';
    const { documents } = await imported({ 't.jsonl': text });
    expect(documents).toMatchObject([
      { id: '9007199254740993', d: '0.1000000000000000000001', round: '10000000000000000' },
    ]);
  });

  test('whatever its shape, what is inferred can be loaded', async () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(null, '', 'a', 'NA', '2025-01-01', '2025-01-01T10:00:00Z', 1, 2.5, true),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom('id', 'a', 'b_id'), tie('value'), { maxKeys: 2 }),
      ),
    }));
    const documents = fc.array(fc.dictionary(fc.constantFrom('id', 'a', 't_id', 'parent'), value), {
      minLength: 1,
      maxLength: 4,
    });
    const graph = await openGraph();
    await fc.assert(
      fc.asyncProperty(documents, async (each) => {
        const report = await importSources(graph, sources({ 't.jsonl': jsonLines(...each) }), {
          dryRun: true,
        });
        expect(report.documents).toBe(each.length);
      }),
      { numRuns: 400 },
    );
  });
});

describe('a store that has a schema', () => {
  test('gains a new class, and uses one that it has as it is', async () => {
    const { graph } = await imported({ 'rooms.csv': 'id,name\n1,Aster\n' });
    await importSources(graph, sources({ 'guests.csv': 'id,name\n1,Choir\n' }));
    const again = await importSources(graph, sources({ 'Room.csv': 'ID,Name\n1,12\n' }));
    expect(again.notes).toEqual([]);
    expect(await documentsIn(graph)).toMatchObject([{ '@id': 'Guest/1' }, { '@id': 'Room/1', name: '12' }]);
    await expect(importSources(graph, sources({ 'rooms.csv': 'id,name\nx,y\n' }))).rejects.toThrow(
      /rooms\.csv:2, field "id"/,
    );
    await expect(
      importSources(graph, sources({ 'a.csv': 'b\nc\n' }), { timeZone: 'Asia/Tokyo' }),
    ).rejects.toThrow(/time zone is "UTC"/);
  });

  test('a table with no name needs a class', async () => {
    expect((await refused({ '<stdin>': 'a\nb\n' })).message).toMatch(/--class/);
    expect((await imported({ '<stdin>': 'a\nb\n' }, { className: 'Thing' })).report.classes).toEqual({
      Thing: 1,
    });
  });
});

describe.skipIf(!hasRealData)('real data', () => {
  test('the weather has numeric measurements, and is placed at time_hour', async () => {
    const graph = await openGraph();
    const report = await importSources(graph, [realData('weather/weather.csv')]);
    const { placement, properties } = (await graph.read()).schema.classNamed('Weather');
    const others = [...properties.values()].filter(({ datatype }) => datatype.family !== 'number');
    expect(report.documents).toBe(26_115);
    expect(others.map(({ name }) => name)).toEqual(['origin', 'time_hour']);
    expect(placement).toMatchObject({ kind: 'point', at: { name: 'time_hour' } });
  });

  test('the congress folder loads with its schema, and has its links inferred without', async () => {
    const classes = { Term: 2923, Committee: 230, Person: 617, Role: 127 };
    expect(await importSources(await openGraph(), [realData('congress')])).toMatchObject({
      classes,
      notes: [],
    });
    const graph = await openGraph();
    const files = ['Term.csv', 'committees.jsonl', 'people.jsonl', 'roles.jsonl'].map((name) =>
      realData(`congress/${name}`),
    );
    expect(await importSources(graph, files)).toMatchObject({ classes });
    const { schema } = await graph.read();
    expect(schema.backLinks(schema.classNamed('Person')).map(({ source }) => source.name)).toEqual([
      'Term',
      'Committee',
      'Role',
    ]);
  });
});
