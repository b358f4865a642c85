import { expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { documentsIn, imported, inferred, refused, source, sources } from './support.js';

const jobs = (header, ...rows) => ({ 'jobs.csv': [header, ...rows].join('\n') });
const inclusive = { endInclusive: true };

test.each([
  ['its name', 'id,First day,Last day', {}],
  ['the option', 'id,start,end', inclusive],
])(
  'an end that is a last day by %s stays a date when a later file has a time',
  async (_, header, options) => {
    const { graph, schema, documents } = await imported(jobs(header, '1,2025-01-01,2025-01-03'), options);
    const later = sources(jobs(header, '2,2025-01-01,2025-01-03 17:00', '3,2025-01-01,2025-01-05'));
    await expect(importSources(graph, later)).rejects.toThrow(/jobs.csv:2, .*has a time of day/);

    const report = await importSources(graph, later, { skipInvalid: true });
    expect(report).toMatchObject({ rejected: 1, added: { Job: 1 }, changed: { Job: 0 } });
    expect((await graph.read()).schema.json).toEqual(schema);
    expect((await documentsIn(graph))[0]).toEqual(documents[0]);
  },
);

test('--end-inclusive reads midnights, and an end that is still empty, as dates', async () => {
  for (const end of ['2025-01-03 00:00:00', '']) {
    const { schema, documents } = await imported(
      jobs('id,start,end', `1,2025-01-01 09:00,${end}`),
      inclusive,
    );
    expect(schema.at(-1)).toMatchObject({
      '@metadata': { temporal: { end: 'end', endInclusive: true } },
      end: { '@class': 'xsd:date' },
    });
    expect(documents[0].end).toBe(end ? '2025-01-03' : undefined);
  }
});

test('--end-inclusive passes over ends with a time of day, and is refused if there is no other', async () => {
  const shifts = { 'shifts.csv': 'start,end\n2025-01-01 09:00,2025-01-01 17:00' };
  expect((await refused(shifts, inclusive)).message).toContain('no class here ends at a date');

  const { Shift, Job } = await inferred(
    { ...shifts, ...jobs('start,end', '2025-01-01,2025-01-03') },
    inclusive,
  );
  expect([Shift, Job].map((each) => each['@metadata'].temporal.endInclusive)).toEqual([undefined, true]);
});

test('--end-inclusive adds no day to a year or a month, which is included already', async () => {
  const files = jobs('start,end', '1990,1995', '1996-03,1997-04');
  const [asked, plain] = [await imported(files, inclusive), await imported(files)];
  expect(asked.schema).toEqual(plain.schema);
  expect(asked.documents.map(({ endAt }) => endAt)).toEqual(['1996-01-01', '1997-05-01']);

  const mixed = jobs('start,end', '1990,1995', '1991,1996', '1996-03-01,1997-04-05');
  expect((await refused(mixed, inclusive)).message).toContain('whole dates among years or months');
});

const prices = (...rows) => ({ 'prices.csv': ['sku,price,valid_from,valid_to', ...rows].join('\n') });

test.each([
  [true, 'end the day before the next', 'A,1,2025-01-01,2025-02-28', 'B,1,2025-01-01,', 'A,2,2025-03-01,'],
  [true, 'do so, newest first, with dots', 'A,2,02.03.2025,', 'A,1,01.01.2025,01.03.2025'],
  [true, 'do so with the month first', 'A,1,1/1/2025,1/31/2025', 'A,2,2/1/2025,12/31/9999'],
  [undefined, 'meet', 'A,1,2025-01-01,2025-03-01', 'A,2,2025-03-01,'],
  [
    undefined,
    'meet, but for one gap',
    'A,1,2025-01-01,2025-02-01',
    'A,2,2025-02-01,2025-02-28',
    'A,3,2025-03-01,',
  ],
  [undefined, 'belong to different entities', 'A,1,2025-01-01,2025-02-28', 'B,2,2025-03-01,'],
  [undefined, 'are a month apart', 'A,1,13/01/2025,01/02/2025', 'A,2,01/03/2025,'],
])('endInclusive is %s in a history table whose periods %s', async (expected, _, ...rows) => {
  const { Price } = await inferred(prices(...rows));
  expect(Price['@metadata'].temporal).toEqual({
    start: 'valid_from',
    end: 'valid_to',
    periods: true,
    endInclusive: expected,
  });
});

test('the same flags for time on a later day keep the last days', async () => {
  const files = prices('A,1,2025-01-01,2025-02-28', 'A,2,2025-03-01,');
  const options = { start: 'valid_from', end: 'valid_to' };
  const { graph, report } = await imported(files, options);
  expect(report.notes).toContain('Each Price includes the day in valid_to.');
  expect(await importSources(graph, sources(files), options)).toMatchObject({ commit: 1 });
});

test('a written schema cannot have endInclusive on a dateTime', async () => {
  const sdl = 'type Job\n@temporal(start: "a", end: "b", endInclusive: true) { a: Date!  b: DateTime }';
  const { code, message } = await refused({}, { schema: source('s.graphql', sdl) });
  expect(code).toBe('INVALID_SCHEMA');
  expect(message).toMatch(/^s.graphql:2, Job, field "temporal": .*"b" is not a date/);
});

test('an interval that runs backwards is not blamed on a written schema', async () => {
  const schema = source('s.graphql', 'type Job @temporal(start: "a", end: "b") { a: Date!  b: Date }');
  const { graph } = await imported({}, { schema });
  await expect(importSources(graph, sources(jobs('a,b', '2025-01-03,2025-01-01')))).rejects.toThrow(
    /It starts after it ends[^\n]*$/,
  );
});
