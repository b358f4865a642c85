import { describe, expect, test, vi } from 'vitest';
import { Samples } from '../../../src/engine/aggregate/samples.js';
import { DATATYPES } from '../../../src/values/datatypes.js';
import { data, failure, storeWith } from '../../support/api.js';

const hour = (n) => new Date(Date.UTC(2025, 0, 1, n)).toISOString();
const HOURS = (count) => `every: "1h", start: "${hour(0)}", end: "${hour(count)}", on: when`;

/** Rows alternate between a class and its subclass, so that they lie in columns of their own, with their own scales. */
function rowsOf(type, values, spanOf = () => [0, 8]) {
  const temporal = { start: 'from', end: 'to' };
  const value = { '@type': 'Optional', '@class': type };
  return storeWith(
    [
      {
        '@type': 'Class',
        '@id': 'Row',
        '@metadata': { temporal },
        from: 'xsd:dateTime',
        to: 'xsd:dateTime',
        kind: 'xsd:int',
        value,
      },
      { '@type': 'Class', '@id': 'Sub', '@inherits': 'Row' },
    ],
    values.map((value, i) => {
      const [from, to] = spanOf(i).map(hour);
      return { '@type': i % 2 ? 'Sub' : 'Row', '@id': `Row/${i}`, from, to, kind: i % 3, value };
    }),
  );
}

test.each([
  ['xsd:integer', ['9007199254740993', '9007199254740994', '9007199254740995'], 1],
  ['xsd:integer', [1, 2, 3].map((last) => `${'9'.repeat(400)}${last}`), 1],
  ['xsd:long', ['2251799813685247', '2251799813685246', '2251799813685248'], 1],
  ['xsd:decimal', ['100000000000.001', '100000000000.002', '100000000000.003'], 0.001],
  ['xsd:decimal', ['100000000000.099', '100000000000.1', '100000000000.101'], 0.001],
  ['xsd:decimal', [1, 2, 3].map((last) => `1.${'0'.repeat(29)}${last}`), 1e-30],
  ['xsd:double', [1e200, 2e200, 3e200], 1e200],
  ['xsd:double', [1e-200, 2e-200, 3e-200], 1e-200],
  ['xsd:double', [-1.5e308, 0, 1.5e308], 1.5e308],
  ['xsd:double', [1e16, 1e16 + 2, 1e16 + 4], 2],
])('stddev keeps its digits: %s, case %#', async (type, values, expected) => {
  const { rows } = await data(
    await rowsOf(type, values),
    `{ rows { aggregate { stddev { value } } buckets(${HOURS(8)}) { stddev { value } } } }`,
  );
  for (const { stddev } of [rows.aggregate, ...rows.buckets])
    expect(stddev.value / expected).toBeCloseTo(1, 14);
});

test.each([
  ['xsd:int', (n) => n % 12],
  ['xsd:decimal', (n) => `100000.${n % 1000}`],
  ['xsd:double', (n) => Math.sqrt(n)],
])('stddev does not depend on the order of the rows, to its last digit: %s', async (type, valueOf) => {
  const values = Array.from({ length: 60 }, (_, i) => valueOf((i * i * 7919 + 13) % 10_007));
  const answers = [];
  for (const step of [1, 7, 11, 59]) {
    // Each kind gets the same values, in another order and spread otherwise over the two classes.
    const moved = values.map((_, i) => values[((Math.floor(i / 3) * step + step) % 20) * 3 + (i % 3)]);
    const query = '{ rows { aggregate { stddev { value } } groups(by: [kind]) { stddev { value } } } }';
    answers.push(await data(await rowsOf(type, moved), query));
  }
  expect(answers).toEqual(Array(4).fill(answers[0]));
});

test('stddev is the double that is nearest to the true value', async () => {
  const { rows } = await data(
    await rowsOf('xsd:int', [6, 9, 7]),
    '{ rows { aggregate { stddev { value } } } }',
  );
  expect(rows.aggregate.stddev.value).toBe(Number('1.52752523165194666886'));
});

test('a percentile between the largest doubles is found, and a result beyond them is refused by name', async () => {
  const store = await rowsOf('xsd:double', [-1.5e308, 1.5e308]);
  expect(
    (await data(store, '{ rows { aggregate { percentile(p: 0.5) { value } } } }')).rows.aggregate.percentile
      .value,
  ).toBe(0);
  expect(await failure(store, '{ rows { aggregate { stddev { value } } } }')).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('too large for a Float'),
  });
});

describe('a number of more than 1,000 digits', () => {
  const LONG = `0.${'7'.repeat(999_989)}`;

  test('is refused when it is written, however it is spelt', async () => {
    const store = await rowsOf('xsd:decimal', [`-0.${'7'.repeat(999)}`]);
    const update = 'mutation ($value: Decimal) { updateRow(id: "Row/0", patch: {value: $value}) { id } }';
    for (const value of [LONG, '9'.repeat(1001), '1e1000', '1e-1000'])
      expect((await failure(store, update, { value })).message).toContain('1,000 at most');
    await expect(rowsOf('xsd:integer', ['9'.repeat(1001)])).rejects.toThrow('1,000 at most');
  });

  test('that is stored already can be read, compared and replaced, and is refused where it would be added', async () => {
    const parse = vi.spyOn(DATATYPES.get('xsd:decimal'), 'parse').mockImplementation((text) => text);
    const store = await rowsOf('xsd:decimal', [LONG, ...Array(200).fill('0.5')]);
    parse.mockRestore();
    const { row, rows } = await data(
      store,
      '{ row(id: "Row/0") { value } rows { aggregate { max { value } percentile(p: 1) { value } } } }',
    );
    expect([row.value === LONG, rows.aggregate.max.value === LONG]).toEqual([true, true]);
    expect(rows.aggregate.percentile.value).toBe(7 / 9);
    for (const figure of ['sum', 'avg', 'stddev'])
      expect(await failure(store, `{ rows { aggregate { ${figure} { value } } } }`)).toMatchObject({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringContaining('999,990 digits'),
      });
    await data(store, 'mutation { updateRow(id: "Row/0", patch: {value: "1"}) { id } }');
    expect((await data(store, '{ rows { aggregate { sum { value } } } }')).rows.aggregate.sum.value).toBe(
      '101',
    );
  });
});

test('percentiles and distinct counts keep a long row once, not once for each of its buckets', async () => {
  const values = Array.from({ length: 600 }, (_, i) => (i % 11 ? (i * 7919) % 257 : undefined));
  const spanOf = (i) => [((i * 31) % 220) - 10, ((i * 31) % 220) - 9 + ((i * i) % (i % 4 ? 150 : 3))];
  const store = await rowsOf('xsd:int', values, spanOf);
  const expected = (bucket, kind = undefined) => {
    const isIn = (i) =>
      spanOf(i)[0] <= bucket && bucket < spanOf(i)[1] && (kind === undefined || i % 3 === kind);
    const held = values.filter((value, i) => value !== undefined && isIn(i)).sort((a, b) => a - b);
    const median = (held[(held.length - 1) >> 1] + held[held.length >> 1]) / 2;
    return {
      median: { value: median },
      top: { value: held.at(-1) },
      max: { value: held.at(-1) },
      distinct: { value: new Set(held).size },
    };
  };
  const FIGURES =
    'median: percentile(p: 0.5) { value } top: percentile(p: 1) { value } max { value } distinct { value }';
  const [buckets, kinds] = [Array.from({ length: 200 }, (_, bucket) => bucket), [0, 1, 2]];

  const reserve = vi.spyOn(Samples.prototype, 'reserve');
  const { rows } = await data(
    store,
    `{ rows { buckets(${HOURS(200)}) { ${FIGURES} groups(by: [kind]) { ${FIGURES} } }
      groups(by: [kind]) { buckets(${HOURS(200)}) { ${FIGURES} } } } }`,
  );
  expect(rows).toEqual({
    buckets: buckets.map((bucket) => ({
      ...expected(bucket),
      groups: kinds.map((kind) => expected(bucket, kind)),
    })),
    groups: kinds.map((kind) => ({ buckets: buckets.map((bucket) => expected(bucket, kind)) })),
  });
  // There are three passes of two accumulators each, and a row is copied into two buckets at most.
  expect(reserve.mock.calls.reduce((sum, [room]) => sum + room, 0)).toBeLessThan(6 * 2 * values.length);
  reserve.mockRestore();
});
