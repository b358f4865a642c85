import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { days } from './days.js';
import { optional } from './support.js';

const CASES = 'test/fixtures/cases/files';

const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name !== 'RIGHT.txt')
      .map((name) => [name, readFileSync(join(folder, name))]),
  );
const daysOf = (name) =>
  (existsSync(join(CASES, name, 'day1')) ? ['day1', 'day2'] : ['']).map((day) =>
    filesIn(join(CASES, name, day)),
  );

const any = (count) => new Array(count).fill({});
const says = (text) => expect.stringContaining(text);
const first = (span, count = 2) => ({ spans: [span, ...new Array(count - 1).fill(expect.any(String))] });
const stay = (properties) => ({
  documents: any(3),
  classes: { Stay: properties },
  notes: says('Widened Stay'),
});

describe('the cases of tables and JSON', () => {
  test.each(
    Object.entries({
      'bar-in-cells': {
        documents: [{ key: 'AB-1', rank: '0|i1:' }, { note: 'see [a|b]\nthanks' }, { created: '2025-03-05' }],
      },
      'class-from-dated-name': { documents: [{ '@id': 'TimeEntry/1' }, { '@id': 'TimeEntry/2' }] },
      'coarser-pair-wins': first('2025-03-03T09:00:00Z/2025-03-03T09:20:00Z'),
      'compact-dates': first('2025-01-01/2025-06-30'),
      'date-order-forgotten': { spans: ['2025-03-30', '2025-03-31', '2025-04-01', '2025-04-02'] },
      'date-start-end': first('2025-03-03T09:00:00Z/2025-03-03T10:30:00Z'),
      'date-to-datetime': {
        spans: ['2025-03-03', '2025-03-04T14:30:00Z'],
        classes: { Log: { date: 'xsd:dateTime' } },
      },
      'decimal-day2': { documents: [{ amount: 1100.5 }, { amount: 20.25 }, { amount: 1250 }] },
      'dotted-ids': { documents: [{ start_station_id: '1234.10' }, { start_station_id: '1234.1' }] },
      'dropped-column': { documents: [{ note: 'late' }, { id: 2 }] },
      'duration-as-time': { documents: [{ duration: 'PT1H30M' }, { duration: 'P1DT1H10M' }] },
      'empty-type': { documents: [{ '@type': 'Shift' }, { '@type': 'Shift' }] },
      epoch: first('2025-03-03T09:00:00Z'),
      'epoch-micro-duration': first('2025-03-03T09:00:00Z/2025-03-03T09:00:00.25Z'),
      'epoch-nano-text': first('2025-03-03T09:00:00Z/2025-03-03T09:00:01Z'),
      'first-blank': stay({ people: optional('xsd:int') }),
      geojson: first('2025-03-03T09:00:00Z'),
      'int-to-decimal': stay({ people: 'xsd:double' }),
      'int-to-long': stay({ people: 'xsd:long' }),
      'jira-dates': first('2025-03-13T09:26:00Z/2025-03-14T13:05:00Z'),
      'json-dates': first('2025-03-13T06:55:00Z'),
      'json-envelope': first('2025-03-03T09:00:00Z'),
      'json-map-of-records': {
        documents: [{ '@id': 'Version/1.0' }, { '@id': 'Version/1.1' }],
        spans: ['2025-03-03', '2025-04-03'],
      },
      'leading-zero-day2': { documents: [{ id: '007', code: '007' }, { id: '7', code: '120' }, { id: '8' }] },
      'link-to-stored': {
        documents: [{}, {}, { room: 'Room/A' }, { room: 'Room/B' }],
        classes: { Stay: { room: 'Room' } },
      },
      'more-rows-duplicates': {
        documents: [{ '@id': 'Trip/A1' }, { '@id': 'Trip/A2' }, { '@id': 'Trip/A3' }],
      },
      'nested-time': first('2025-03-03T09:00:00Z/2025-03-03T10:00:00Z'),
      'new-column': stay({ note: optional('xsd:string') }),
      'other-language': first('2025-03-13/2025-03-14'),
      'repeated-heading': { documents: [{ labels: ['x'] }, { labels: ['x', 'y'] }] },
      'split-date-time': first('2025-03-03T09:00:00Z/2025-03-03T10:30:00Z'),
      years: first('1990-01-01/1996-01-01'),
    }),
  )('%s', async (name, right) => {
    const { graph: _, ...state } = await days(...daysOf(name));
    expect(state).toMatchObject(right);
  });

  test('gtfs-empty-table', async () => {
    const { classes, notes } = await days({ ...daysOf('gtfs-empty-table')[0], 'stops.csv': 'stop_id\nA\n' });
    expect(Object.keys(classes)).toEqual(['Stop']);
    expect(notes).toContain('shapes.csv has no rows, and was left out.');
  });

  test('headerless-text', async () => {
    const [files] = daysOf('headerless-text');
    await expect(days(files)).rejects.toThrow(/has no header.*--no-header/);
    expect((await days([files, { noHeader: true }])).spans).toEqual([
      '2025-03-03',
      '2025-03-04',
      '2025-03-05',
    ]);
  });
});
