import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import { importSources } from '../../src/formats/import.js';
import { documentsIn, exported, imported, jsonLines, openGraph, sources } from './support.js';

const of = (...values) => fc.constantFrom(...values);
/** Each column starts narrow, and has wider values only now and then. */
const mostly = (narrow, wide) =>
  fc.oneof({ arbitrary: of(...narrow), weight: 3 }, { arbitrary: of(...wide), weight: 1 });
const row = fc.record({
  item: of('tea', 'jam'),
  amount: mostly([1, 2], [2.5, 3_000_000_000, null]),
  code: mostly([7, 8], ['007']),
  note: mostly([null], ['late', 'NA']),
  // Rows share a start now and then, and some are equal in every column.
  step: of(0, 1, 1, 2),
});

/** A table in order of time. It has an id or none, and its rows are points, intervals or not in time. */
const tables = fc
  .record({
    rows: fc.array(row, { minLength: 3, maxLength: 8 }),
    key: of('id', 'ride_id', null, null),
    time: of('date', 'start', null),
  })
  .map(({ rows, key, time }) => {
    let day = 10;
    return rows.map(({ step, ...values }, i) => ({
      ...(key && { [key]: i + 1 }),
      ...(time && { [time]: `2025-03-${(day += step)}` }),
      ...(time === 'start' && { end: step === 2 ? null : `2025-04-${day}` }),
      ...values,
    }));
  });

const without = (column, rows) => rows.map(({ [column]: _, ...rest }) => rest);
/** Each way gives the imports, and each import is the rows of its files. Together they hold the whole table. */
const CUTS = {
  longer: (rows, a, b) => [[rows.slice(0, a)], [rows.slice(0, b)], [rows], [rows]],
  overlapping: (rows, a, b) => [[rows.slice(0, b)], [rows.slice(a - 1)]],
  disjoint: (rows, a, b) => [[rows.slice(0, a)], [rows.slice(a, b)], [rows.slice(b)]],
  reordered: (rows, a) => [[rows.slice(a).reverse()], [rows.slice(0, a)], [rows.toReversed()]],
  'with a column added': (rows, a) => [[without('amount', rows.slice(0, a))], [rows]],
  'with a column dropped': (rows, a) => [
    [rows],
    [without('amount', rows)],
    [without('note', rows.slice(0, a))],
  ],
  'in parts': (rows, a, b) => [[rows.slice(0, a), rows.slice(a, b), rows.slice(b)]],
  'in overlapping parts': (rows, a, b) => [
    [rows.slice(0, b), without('note', rows.slice(a - 1, b)), rows.slice(b)],
  ],
};

const WRITERS = {
  csv: (rows) =>
    [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join(''),
  jsonl: (rows) => jsonLines(...rows.map((each) => ({ ...each, code: String(each.code) }))),
};

let graph;
let classes = 0;
beforeEach(async () => void (graph = await openGraph()));

const load = (className, format, files, options) => {
  const named = files
    .filter((rows) => rows.length > 0)
    .map((rows, i) => [`t-${i}.${format}`, WRITERS[format](rows)]);
  return named.length > 0
    ? importSources(graph, sources(Object.fromEntries(named)), { className, ...options })
    : undefined;
};

async function contentsOf(className) {
  if (!(await graph.read()).schema.classes.has(className)) return [];
  const values = (document) =>
    Object.entries(document)
      .filter(([key]) => key[0] !== '@')
      .sort()
      .map(([key, value]) => `${key}=${value}`);
  return (await documentsIn(graph, className)).map((document) => values(document).join()).sort();
}

async function importedWhole(format, rows) {
  const className = `W${classes++}x`;
  await load(className, format, [rows]);
  return contentsOf(className);
}

const cases = fc
  .record({ rows: tables, format: of('csv', 'jsonl'), first: fc.nat(), second: fc.nat() })
  .map(({ first, second, ...rest }) => {
    const [a, b] = [first, second].map((n) => 1 + (n % (rest.rows.length - 1))).sort();
    return { ...rest, a, b };
  });

/** With no key, a row that is equal to one of an earlier day is taken for it. Nothing in the files says otherwise. */
const hasTwinAcross = (rows, cut) => {
  const text = (each) => JSON.stringify({ ...each, note: each.note === 'NA' ? null : each.note });
  return rows.slice(0, cut).some((early) => rows.slice(cut).some((late) => text(early) === text(late)));
};

describe.each(Object.entries(CUTS))('a table that is cut into days: %s', (way, cut) => {
  const numRuns = Number(process.env.RUNS ?? 8);

  test('gives what one import of the whole gives, or is refused and changes nothing', async () => {
    let [runs, refusals] = [0, 0];
    const property = fc.asyncProperty(cases, async ({ rows, format, a, b }) => {
      fc.pre(
        !['disjoint', 'overlapping'].includes(way) || ![a, b, a - 1].some((at) => hasTwinAcross(rows, at)),
      );
      const className = `D${classes++}x`;
      runs++;
      for (const files of cut(rows, a, b)) {
        const [head, before] = [graph.head, await contentsOf(className)];
        const outcome = await load(className, format, files)?.catch((error) => error);
        if (!(outcome instanceof Error)) continue;
        expect(outcome.message).toMatch(/--append/);
        expect([graph.head, await contentsOf(className)]).toEqual([head, before]);
        return void refusals++;
      }
      expect(await contentsOf(className)).toEqual(await importedWhole(format, rows));
    });
    await fc.assert(property, { numRuns });
    if (way === 'longer' || way === 'with a column added') expect(refusals).toBe(0);
    else if (way !== 'in overlapping parts') expect(refusals).toBeLessThan(runs);
  });

  test.skipIf(way.includes('parts'))('with --sync gives the last file', async () => {
    const property = fc.asyncProperty(cases, async ({ rows, format, a, b }) => {
      const className = `S${classes++}x`;
      const imports = cut(rows, a, b).filter(([file]) => file.length > 0);
      for (const files of imports) await load(className, format, files, { sync: true });
      // NA is text in a column that has ever had other text, and no value in one that has not.
      const withoutNa = (all) => all.map((each) => each.replace(',note=NA', '')).sort();
      expect(withoutNa(await contentsOf(className))).toEqual(
        withoutNa(await importedWhole(format, imports.at(-1)[0])),
      );
    });
    await fc.assert(property, { numRuns: Math.ceil(numRuns / 2) });
  });
});

describe.each(['csv', 'jsonl'])('an export as %s, imported with no schema', (format) => {
  test('gives the same documents', async () => {
    const orders = [
      {
        id: 1,
        'Odd name': 'NULL',
        date: '2025-03-13',
        time: '09:15:00',
        room_id: 'A',
        tags: ['a', 'b'],
        to: { city: 'Oslo' },
        n: 1.234,
      },
      {
        id: 2,
        'Odd name': '',
        date: '2025-03-14',
        time: '10:00:00',
        room_id: 'A',
        tags: ['=c'],
        lines: [{ n: 1 }],
        paid: true,
      },
    ];
    const { graph: from, documents } = await imported({
      'orders.jsonl': jsonLines(...orders),
      'rooms.csv': 'id,zip\nA,007\n',
    });
    const files = {};
    for (const className of ['Order', 'Room'])
      files[`${className}.${format}`] = await exported(from, { format, className });
    expect((await imported(files)).documents).toEqual(documents);
  });

  test('says which types may differ', async () => {
    const schema = [{ '@type': 'Class', '@id': 'T', code: 'xsd:string', price: 'xsd:decimal', n: 'xsd:int' }];
    const { graph: from } = await imported({ 't.csv': 'code,price,n\n12,1.5,1\n' }, { schema });
    const { report } = await imported({ [`t.${format}`]: await exported(from, { format }) });
    const retyped = format === 'csv' ? 'code, price, n' : 'n';
    expect(report.notes.join()).toMatch(
      new RegExp(`exact numbers.*Any text in ${retyped} now.*--format schema`),
    );
  });
});
