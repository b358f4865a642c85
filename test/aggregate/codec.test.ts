import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decodeColumn,
  decodeNumbers,
  decodeTimes,
  encodeColumn,
  encodeNumbers,
  encodeTimes,
} from '../../src/graph/summaries/column-codec.js';
import { cellAt, exactColumn } from '../../src/graph/summaries/column.js';
import { decodeRollup, encodeRollup } from '../../src/graph/summaries/rollup-codec.js';
import { formatDecimal } from '../../src/values/decimal.js';

test('numbers come back as they were', () => {
  const special = fc.constantFrom(NaN, Infinity, -Infinity, 61, 62, 63, 4094, 2 ** 48 - 2, 2 ** 53 - 1);
  const kinds = [
    fc.nat(70),
    fc.integer(),
    fc.maxSafeInteger(),
    fc.integer().map((n) => n / 1000),
    fc.double().map((n) => n + 0),
  ];
  const lists = fc.oneof(...kinds.map((kind) => fc.array(fc.oneof(kind, kind, kind, special))));
  const property = fc.property(lists, (numbers) => {
    expect([...decodeNumbers(encodeNumbers(Float64Array.from(numbers)))]).toEqual(numbers);
  });
  fc.assert(property, { numRuns: 2000 });
});

test('decimals keep every digit, on both sides of what a double can hold', () => {
  const units = fc.oneof(fc.bigInt(-999n, 999n), fc.bigInt(2n ** 49n, 2n ** 54n), fc.bigInt());
  const cells = fc.array(fc.option(fc.record({ units, scale: fc.nat(25) }).map(formatDecimal)), {
    maxLength: 3,
  });
  const property = fc.property(cells, (written) => {
    const column = decodeColumn(encodeColumn(exactColumn(written)));
    expect(written.map((_, row) => cellAt(column, row)?.toString() ?? null)).toEqual(written);
  });
  fc.assert(property, { numRuns: 2000 });
});

test('the stored text is that of format 1', () => {
  const numbers = (...values) => Float64Array.of(...values);
  const lanes = {
    scale: 2,
    counts: numbers(1),
    highs: numbers(5),
    lows: numbers(0),
    least: numbers(5),
    most: numbers(5),
  };
  const stored = [
    [
      encodeTimes,
      decodeTimes,
      { seconds: numbers(100, 170, Infinity), nanos: numbers(0, 5, 0) },
      '2 100 0 0016on\n1 0 0 050',
    ],
    [encodeColumn, decodeColumn, { units: numbers(-1, NaN, 9), scale: 2 }, '2 1 -1 0 0o:'],
    [encodeColumn, decodeColumn, { units: numbers(0.5, 1.25), scale: 0 }, '0 2 50 2 001;'],
    [encodeColumn, decodeColumn, { units: numbers(1 / 3), scale: 0 }, '0 0 VVVVVVVV1T8='],
    [
      encodeColumn,
      decodeColumn,
      { digits: ['12345678901234567890.5', null] },
      '["12345678901234567890.5",null]',
    ],
    [
      encodeRollup,
      decodeRollup,
      { cuts: numbers(7), table: { counts: numbers(1), measures: [[lanes]] } },
      ['1 7 0 0\n1 1 0 0', '2\n1 1 0 0\n1 5 0 0\n1 0 0 0\n1 5 0 0\n1 5 0 0'],
    ],
  ];
  for (const [encode, decode, value, text] of stored)
    expect([encode(value), decode(text)]).toEqual([text, value]);
});
