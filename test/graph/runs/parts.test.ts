import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashOf, IdFilter } from '../../../src/graph/runs/id-filter.js';
import { PartReader, PartWriter } from '../../../src/graph/runs/packing.js';
import { atOnce, sequence, sortByKey, sortByNumber } from '../../../src/graph/runs/sorting.js';
import { compareKeys } from '../../../src/order-keys/range.js';

const notFinite = fc.constantFrom(Infinity, -Infinity, NaN);
const near = fc
  .tuple(fc.integer({ min: -1e15, max: 1e15 }), fc.constantFrom(2, 252, 253, 65_533, 2 ** 32), fc.nat(4))
  .chain(([base, spread, places]) =>
    fc.array(fc.oneof(notFinite, ...Array(4).fill(fc.nat(spread).map((n) => (base + n) / 10 ** places)))),
  );

test('numbers and texts read back as they were packed, wherever the part lies in memory', () => {
  const numbers = fc.oneof(near, fc.array(fc.double().filter((number) => !Object.is(number, -0))));
  fc.assert(
    fc.property(numbers, fc.array(fc.string({ unit: 'binary' })), fc.nat(8), (given, texts, offset) => {
      const part = new PartWriter().texts(texts).numbers(given).finish();
      const reader = new PartReader(Buffer.concat([Buffer.alloc(offset), part]).subarray(offset));
      const [readTexts, read] = [reader.texts(), reader.numbers()];
      expect([readTexts.all(), texts.map((_, i) => readTexts.at(i))]).toEqual([texts, texts]);
      expect([[...read.toFloats()], given.map((_, i) => read.at(i))]).toEqual([given, given]);
    }),
    { numRuns: 500 },
  );
});

test('amounts of money take two bytes each', () => {
  const amounts = Array.from({ length: 4096 }, (_, i) => (250 + 13 * i) / 100);
  expect(new PartWriter().numbers(amounts).finish().length).toBeLessThan(2 * 4096 + 32);
});

test('the sorts agree with a stable comparison sort', () => {
  const sizes = fc.constantFrom(0, 5, 200, 4200).map((length) => ({ minLength: length, maxLength: length }));
  const number = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.double({ noNaN: true }).map((n) => n + 0),
  );
  const key = fc
    .tuple(
      fc.constantFrom('', 'a shared start, longer than one pass/'),
      fc.string({ unit: fc.constantFrom(...'\x01ab\x7f') }),
    )
    .map((parts) => parts.join(''));
  for (const [item, sort, prepare] of [
    [number, sortByNumber, (keys) => Float64Array.from(keys)],
    [key, sortByKey, (keys) => keys],
  ]) {
    const property = fc.property(
      sizes.chain((size) => fc.array(item, size)),
      (keys) => {
        const order = sequence(keys.length);
        atOnce(sort(order, prepare(keys)));
        expect([...order]).toEqual([...keys.keys()].sort((a, b) => compareKeys(keys[a], keys[b])));
      },
    );
    fc.assert(property, { numRuns: 12, endOnFailure: true });
  }
});

test('a filter of ids has all of its own, and few others', () => {
  const ids = (prefix) => Array.from({ length: 10_000 }, (_, i) => prefix + i);
  const filter = new IdFilter(new PartReader(atOnce(IdFilter.encode(ids('Trip/')))));
  const had = (prefix) => ids(prefix).filter((id) => filter.mayHave(hashOf(id))).length;
  expect(had('Trip/')).toBe(10_000);
  expect(had('Stop/')).toBeLessThan(200);
});
