import { describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { Store } from '../../src/store.js';
import { data, failure } from '../support/api.js';
import { days } from './days.js';
import { documentsIn, exported, imported, inferred, jsonLines, optional, sources } from './support.js';

const csv = (...rows) => ({ 't.csv': `${rows.join('\n')}\n` });
const load = (graph, files, options) => importSources(graph, sources(files), options);
const keyOf = async (name, text) => Object.values(await inferred({ [name]: text }))[0]['@key']?.['@fields'];

describe('rows with no key', () => {
  const [header, a, b] = ['at,v', '2025-03-13 09:00,1.50', '2025-03-13 10:00,2'];

  test('are counted where they are equal, and make no commit when they come again', async () => {
    const { graph } = await days(csv(header, a, a));
    expect(await load(graph, csv(header, a, a))).toMatchObject({ commit: 1, unchanged: { T: 2 } });
    expect(await load(graph, csv(header, a, a, a))).toMatchObject({ added: { T: 1 }, unchanged: { T: 2 } });
  });

  test('are known in another spelling, and with a column more or fewer', async () => {
    const { documents } = await days(
      csv(header, a, b),
      csv('V;At;More', '1,5;13.03.2025 09:00;x'),
      csv('at', '2025-03-13 10:00', '2025-03-13 11:00'),
    );
    expect(documents).toMatchObject([{ v: 1.5, more: 'x' }, { v: 2 }, {}]);
  });

  test('are known with their subdocuments and lists', async () => {
    const file = (...ns) => ({
      't.jsonl': jsonLines(...ns.map((n) => ({ to: { n }, tags: ['a', `${n}`] }))),
    });
    expect((await days(file(1), file(1, 2.5), file(2.5, 1))).documents).toHaveLength(2);
  });

  test('are known where a link is written as NA', async () => {
    const stays = csv('date,room_id', '2025-03-01,A', '2025-03-01,NA');
    expect((await days({ 'rooms.csv': 'id\nA\n' }, stays, stays)).documents).toHaveLength(3);
  });

  const ANSWERS = ['date,answer', '2025-02-01,pollen'];
  test.each([
    ['None', ['?'], ['?', 'None']],
    ['None', [''], ['', 'None']],
    ['None', ['NA', 'None'], ['NA', 'None']],
    ['None', ['', 'None'], ['', 'None']],
    ['', ['None', ''], ['', 'None']],
  ])('keep the word "%s" apart from %j', async (stored, later, expected) => {
    const file = (words) => csv(...ANSWERS, ...words.map((word) => `2025-03-01,${word}`));
    const { documents } = await days(
      file([stored]),
      csv('date,answer', ...later.map((word) => `2025-03-01,${word}`)),
    );
    expect(documents.map(({ answer }) => answer ?? '').sort()).toEqual([...expected, 'pollen']);
  });

  test('differ from a stored row that had the column and left it blank', async () => {
    expect((await days(csv(header, '2025-03-13 09:00,', b), csv(header, a))).documents).toHaveLength(3);
  });

  test('are refused where one may be a stored row that has since ended', async () => {
    const shift = (end) => csv('name,start,end', `Ada,2025-03-01,${end}`);
    await expect(days(shift(''), shift('2025-03-02'))).rejects.toThrow(/had no end.*--key.*--sync.*--append/);
  });

  test('take a key later, which is remembered', async () => {
    const { documents } = await days(
      csv(header, a),
      [csv(header, b), { key: 'at' }],
      csv(header, a.replace('1.50', '7')),
    );
    expect(documents).toMatchObject([{ v: 7 }, { v: 2 }]);
  });

  test('remember --append as the answer to a doubt, and still know a file that comes again', async () => {
    const sales = (...items) => csv('date,item', ...items.map((item) => `2025-03-01,${item}`));
    const later = [[sales('tea', 'bun'), { append: true }], sales('tea', 'pie'), sales('tea', 'pie')];
    expect((await days(sales('tea', 'jam'), ...later)).documents).toHaveLength(6);
  });

  test('are added again with --append', async () => {
    expect((await days(csv(header, a), [csv(header, a), { append: true }])).documents).toHaveLength(2);
  });

  test('are still known once their schema is written', async () => {
    const { T } = await inferred(csv(header, a));
    expect(
      (await days(csv(header, a), [csv(header, a, b), { schema: [{ ...T, v: 'xsd:decimal' }] }])).documents,
    ).toHaveLength(2);
  });
});

describe('the key', () => {
  test.each([
    ['tripdata.csv', 'ride_id,at\nA,2025-03-13\n', ['ride_id']],
    ['jira.csv', 'Summary,Issue key,at\nx,AB-1,2025-03-13\n', ['issueKey']],
    ['weather.csv', 'station_id,at\nA,2025-03-13\n', undefined],
    ['time_entries.csv', 'task_id,at\nA,2025-03-13\n', undefined],
    ['metrics.csv', 'key,at\ncpu,2025-03-13\n', undefined],
  ])('of %s', async (name, text, key) => expect(await keyOf(name, text)).toEqual(key));

  test('may be given, and then stays', async () => {
    const first = [csv('a,b,v', 'x,1,1', 'x,2,2'), { key: ['A', 'b'] }];
    expect((await days(first, csv('a,b,v', 'x,1,5'))).documents).toMatchObject([
      { '@id': 'T/x+1', v: 5 },
      { v: 2 },
    ]);
    await expect(days(first, [csv('a,b,v', 'y,1,5'), { key: 'a' }])).rejects.toThrow(
      /both have the same a, so that is not a key/,
    );
  });

  test('that was inferred is asked about once, when a start moves', async () => {
    const stay = (date) => csv('id,date', `1,${date}`);
    const { spans } = await days(stay('2025-03-01'), [stay('2025-03-02'), { key: 'id' }], stay('2025-03-03'));
    expect(spans).toEqual(['2025-03-03']);
  });

  test('that --append gave up stays so, and rows are then known by their values', async () => {
    const sale = (date) => csv('id,date', `1,${date}`);
    const later = [[sale('2025-03-02'), { append: true }], sale('2025-03-03'), sale('2025-03-01')];
    expect((await days(sale('2025-03-01'), ...later)).documents).toHaveLength(3);
  });

  test('of a history table is given up where an id and a start come twice', async () => {
    const { documents } = await days(csv('id,valid_from,valid_to,v', '1,2025-01-01,,a', '1,2025-01-01,,b'));
    expect(documents).toHaveLength(2);
  });
});

describe('--sync', () => {
  const people = (...rows) => csv('id,city,email', ...rows);

  test('deletes what the files lack in the same commit, and counts each outcome', async () => {
    const { graph } = await imported({
      ...people('1,Leeds,a', '2,York,b', '3,Hull,c'),
      'rooms.csv': 'id\n1\n',
    });
    const [files, counts] = [people('1,Leeds,a', '2,Bath,b', '4,Ely,d'), { T: 1 }];
    const expected = { added: counts, changed: counts, unchanged: counts, removed: counts };
    expect(await load(graph, files, { sync: true, dryRun: true })).toMatchObject({ commit: 1, ...expected });
    expect(await load(graph, files, { sync: true })).toMatchObject({ commit: 2, ...expected });
    expect((await documentsIn(graph)).map((each) => each['@id'])).toEqual(['Room/1', 'T/1', 'T/2', 'T/4']);
    expect((await load(graph, people(), { sync: true })).removed).toEqual({ T: 3 });
  });

  test('deletes nothing while a record is set aside', async () => {
    const later = [people('1,Leeds,a', 'two,York,b'), { sync: true, skipInvalid: true }];
    await expect(days(people('1,Leeds,a', '2,York,b'), later)).rejects.toThrow(/"T\/2" may be one of them/);
  });
});

describe('a column that a file lacks keeps its values', () => {
  const key = { '@type': 'Lexical', '@fields': ['id'] };
  const schema = [
    { '@type': 'Class', '@id': 'T', '@key': key, id: 'xsd:int', a: 'xsd:int', b: optional('xsd:int') },
  ];
  const first = [csv('id,a,b', '1,1,1', '2,2,2'), { schema }];

  test('even if it is required', async () => {
    expect((await days(first, csv('id,b', '1,5', '2,'))).documents).toEqual([
      { '@id': 'T/1', '@type': 'T', id: 1, a: 1, b: 5 },
      { '@id': 'T/2', '@type': 'T', id: 2, a: 2 },
    ]);
    await expect(days(first, csv('id,b', '3,5'))).rejects.toThrow(/t\.csv:2, field "a"/);
  });

  test('in JSON, where no record of the file has that key', async () => {
    const { documents } = await days(first, { 't.jsonl': jsonLines({ id: 1 }, { id: 2, b: 5 }) });
    expect(documents.map(({ a, b }) => [a, b])).toEqual([
      [1, undefined],
      [2, 5],
    ]);
  });

  test('and a derived time follows the columns that are there', async () => {
    const { spans } = await days(
      [csv('id,date,time', '1,2025-03-13,09:00'), { key: 'id' }],
      csv('id,time', '1,10:00'),
    );
    expect(spans).toEqual(['2025-03-13T10:00:00Z']);
  });
});

test('--rename and --drop may be given again, and to a new store', async () => {
  const schemaOf = (...names) => [
    { '@type': 'Class', '@id': 'T', ...Object.fromEntries(names.map((name) => [name, 'xsd:int'])) },
  ];
  const first = [csv('a,b,c', '1,2,3'), { schema: schemaOf('a', 'b', 'c') }];
  for (const [names, edits, values] of [
    [['b', 'd'], { rename: ['T.a=b', 'T.c=d'], drop: ['T.b'] }, { b: 1, d: 3 }],
    [['a', 'b'], { rename: ['T.a=b', 'T.b=a'], drop: ['T.c'] }, { a: 2, b: 1 }],
  ]) {
    const deploy = [{}, { schema: schemaOf(...names), ...edits }];
    const { graph, documents } = await days(first, deploy, deploy);
    expect([graph.head, documents]).toMatchObject([2, [values]]);
    expect(Object.keys((await days(deploy, deploy)).classes)).toEqual(['T']);
  }
});

test('a dry run lists each change that a schema makes', async () => {
  const schema = [{ '@type': 'Class', '@id': 'T', n: 'xsd:long', m: optional('xsd:int') }];
  const { notes } = await days(csv('n', '1'), [{}, { schema, dryRun: true }]);
  expect(notes).toBe('Changed T:\n  n was xsd:int, and is xsd:long\n  m is new: xsd:int (optional)');
});

describe('a later import', () => {
  test('does not take the order of dates with slashes from dates with dots, or the reverse', async () => {
    await expect(days(csv('id,at', '1,28.02.2025'), csv('id,at', '2,3/1/2025'))).rejects.toThrow(
      '--date-order',
    );
    const { documents } = await days(
      csv('id,at', '1,2/28/2025'),
      csv('id,at', '2,01.03.2025'),
      csv('id,at', '3,3/2/2025'),
    );
    expect(documents.map(({ at }) => at)).toEqual(['2025-02-28', '2025-03-01', '2025-03-02']);
  });

  test('does not widen a written class, and says how to', async () => {
    const { T } = await inferred(csv('id,n', '1,1'));
    await expect(days(csv('id,n', '1,1'), [{}, { schema: [T] }], csv('id,n', '2,2.5'))).rejects.toThrow(
      /"2.5" is not a whole number[^]*written.*export --format schema.*--schema/,
    );
  });

  test('sets a stray word aside, if asked to, and keeps the column a number', async () => {
    const { classes, documents } = await days(csv('id,n', '1,1'), [
      csv('id,n', '2,two', '3,3'),
      { skipInvalid: true },
    ]);
    expect([classes.T.n, documents.length]).toEqual(['xsd:int', 2]);
  });

  test('refuses a file that only shares the name', async () => {
    await expect(days(csv('a,b', 'x,y'), csv('c,d', 'x,y'))).rejects.toThrow(/T has no such property/);
  });

  test('converts the stored documents that it does not replace', async () => {
    const { documents } = await days(csv('id,n,m', '1,1,NA'), csv('id,n,m', '2,2,5', '3,02,6'));
    expect(documents).toMatchObject([{ n: '1' }, { n: '2', m: 5 }, { n: '02' }]);
    expect(documents[0]).not.toHaveProperty('m');
  });

  test('finds that an empty column was no end after all', async () => {
    const { classes, spans } = await days(
      csv('id,start,finish', '1,2025-03-13,'),
      csv('id,start,finish', '2,2025-03-14,matt'),
    );
    expect([classes.T.finish, spans]).toEqual([optional('xsd:string'), ['2025-03-13', '2025-03-14']]);
  });

  test('undoes a link to parents that no file has, but not one to another class', async () => {
    const { documents } = await days(csv('id,parent_id', '1,', '2,1'), csv('id,parent_id', '3,9'));
    expect(documents.map(({ parent_id }) => parent_id)).toEqual([undefined, 1, 9]);
    await expect(
      days({ 'rooms.csv': 'id\nA\n' }, csv('id,room_id', '1,A'), csv('id,room_id', '2,B')),
    ).rejects.toThrow(/"Room\/B" does not exist/);
  });

  test('is read as the first was, unless it shows otherwise', async () => {
    const { spans, classes } = await days(
      [csv('id,date,pin', '1,13/03/2025,9'), { ignore: ['pin'] }],
      csv('id,date,pin', '2,04/13/2025,9'),
      csv('id,date,pin', '3,05/06/2025,9'),
    );
    expect(spans).toEqual(['2025-03-13', '2025-04-13', '2025-05-06']);
    expect(classes.T).not.toHaveProperty('pin');
  });

  test('goes into the same class where the names are only dates', async () => {
    const { classes } = await days({ '2021-05.csv': 'id\n1\n' }, { '2021-06.csv': 'id\n2\n' });
    expect(Object.keys(classes)).toHaveLength(1);
  });

  test('learns nothing from a dry run', async () => {
    const dry = [csv('id,date', '2,13/03/2025'), { dryRun: true }];
    await expect(days(csv('id,date', '1,2025-03-01'), dry, csv('id,date', '3,05/06/2025'))).rejects.toThrow(
      /--date-order/,
    );
  });
});

describe('a later file', () => {
  test('that lacks the column of zones has its times placed in the stored ones', async () => {
    const { documents } = await days(
      csv('id,start,end,Time zone', '1,2025-01-01 10:00,2025-01-01 11:00,Asia/Tokyo'),
      csv('id,end', '1,2025-01-01 12:00'),
    );
    expect(documents).toMatchObject([{ start: '2025-01-01T01:00:00Z', end: '2025-01-01T03:00:00Z' }]);
  });

  test.each([
    ['jsonl', csv('id,date,start time,end time', '1,2025-03-01,22:00,06:00'), {}],
    ['csv', csv('x,a'), { noHeader: true }],
    ['csv', csv('id|n', '1|a'), { delimiter: '|' }],
  ])("that is the store's own %s changes nothing, after %j with %j", async (format, first, options) => {
    const { graph } = await days([first, options]);
    const own = { [`t.${format}`]: await exported(graph, { format }) };
    for (const files of [own, first])
      expect(await load(graph, files)).toMatchObject({ commit: 1, unchanged: { T: 1 } });
  });

  test('that gives a date a time leaves its past readable', async () => {
    const { graph } = await days(
      [csv('id,d', '1,2025-01-01'), { timeZone: 'Asia/Tokyo' }],
      csv('id,d', '2,2025-01-01 10:00'),
    );
    expect(await data(new Store(graph), '{ t(id: "1", asOf: {commit: 1}) { d } }')).toEqual({
      t: { d: '2024-12-31T15:00:00Z' },
    });
  });

  test('that names a key keeps other writes from repeating it', async () => {
    const { graph } = await days(csv('name,v', 'a,1'), [csv('name,v', 'a,2'), { key: 'name' }]);
    const again = 'mutation { createT(input: {name: "a", v: 3}) { id } }';
    expect((await failure(new Store(graph), again)).code).toBe('DUPLICATE_VALUE');
    expect(await load(graph, csv('name,v,more', 'a,4,x'))).toMatchObject({ changed: { T: 1 } });
    expect((await failure(new Store(graph), again)).code).toBe('DUPLICATE_VALUE');
  });
});
