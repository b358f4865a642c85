import { expect, test } from 'vitest';
import { imported, inferred, jsonLines, refused } from './support.js';

test('an inferred end that is a date comes with a note, and one with a time does not', async () => {
  const notesFor = async (end) => (await inferred({ 'leave.csv': `From,To\n2025-06-02,${end}\n` })).notes;
  expect(await notesFor('2025-06-06')).toContain('Each Leave ends as the day in to begins.');
  expect(await notesFor('2025-06-06T17:00:00Z')).not.toContain('--end-inclusive');
});

test('a name in --ignore that no file has is pointed out', async () => {
  const files = { 'a.csv': 'id,Secret\n1,x\n', 'b.jsonl': jsonLines({ id: 1 }, { id: 2, pin: 3 }) };
  const { report } = await imported(files, { ignore: ['secret', 'pin', 'pasword'] });
  expect(report.notes.filter((note) => note.includes('--ignore'))).toEqual([
    '--ignore left nothing out for "pasword": no file has such a field.',
  ]);
});

test('two keys for one property are refused by name, and --ignore settles it', async () => {
  const files = {
    'logs.jsonl': jsonLines({ '@timestamp': '2025-01-01T00:00:00Z', timestamp: '2025-01-02T00:00:00Z' }),
  };
  expect((await refused(files)).message).toContain(
    'logs.jsonl:1, field "@timestamp": Another field of this record is also the property "timestamp".',
  );
  const { documents } = await imported(files, { ignore: ['timestamp'] });
  expect(documents).toMatchObject([{ timestamp: '2025-01-01T00:00:00Z' }]);
});

test('a dateTime beside its timeZone is not said to be read as UTC', async () => {
  const start = { dateTime: '2025-01-01T09:00:00', timeZone: 'Europe/Oslo' };
  expect((await inferred({ 'events.jsonl': jsonLines({ id: 1, start }) })).notes).not.toContain('as UTC');
});

test.each(['BST', 'Europe/London'])('a time that ends in %s is refused for its zone', async (zone) => {
  const { message } = await refused(
    { 'visits.csv': `id,start\n1,2025-07-19 02:30 ${zone}\n` },
    { at: 'start' },
  );
  expect(message).toContain(`ends in ${zone}, which does not name one offset`);
});
