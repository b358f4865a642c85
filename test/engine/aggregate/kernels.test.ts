import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exactly } from '../../../src/engine/aggregate/decimals.js';
import { select } from '../../../src/engine/aggregate/percentiles.js';
import { ScaledSums } from '../../../src/engine/aggregate/scaled-sums.js';
import { NumberColumn } from '../../../src/graph/columns/column.js';
import { EVERY_ROW } from '../../../src/graph/columns/vectors.js';
import { addDecimals, formatDecimal } from '../../../src/values/decimal.js';

const CELLS = 3;

/** A segment: its values are repeated, so that sums grow large enough to round. */
const segments = fc.record({
  values: fc.array(
    fc.oneof(fc.double({ min: 1, max: 2, noNaN: true }), fc.double({ min: -2, max: -1, noNaN: true })),
    { minLength: 1, maxLength: 6 },
  ),
  exponents: fc.array(fc.constantFrom(0, 0, 0, 1, 3, -17, -18, -19, -20, -21, -30, 40), {
    minLength: 6,
    maxLength: 6,
  }),
  repeats: fc.constantFrom(1, 7, 682),
  times: fc.constantFrom(1, 2, 80),
  inRuns: fc.boolean(),
});

test('sums of doubles are exact, however alike their sizes and however many they are', () => {
  fc.assert(
    fc.property(fc.array(segments, { minLength: 1, maxLength: 4 }), (all) => {
      const sums = new ScaledSums(0);
      const expected = Array.from({ length: CELLS }, () => exactly(0, 0));
      sums.reserve(CELLS);
      for (const { values, exponents, repeats, times, inRuns } of all) {
        const scaled = values.map((value, i) => value * 2 ** exponents[i]);
        const rows = EVERY_ROW.subarray(0, scaled.length * repeats);
        const column = new NumberColumn(
          Float64Array.from(rows, (row) => scaled[Math.floor(row / repeats)]),
          0,
        );
        const cells = rows.map((row) => Math.floor(row / repeats) % CELLS);
        const runEnds = inRuns ? scaled.map((_, i) => (i + 1) * repeats) : undefined;
        for (let i = 0; i < times; i++) sums.add(column, { rows, cells, runEnds });
        for (const [i, value] of scaled.entries()) {
          const { units, scale } = exactly(value, 0);
          expected[i % CELLS] = addDecimals(expected[i % CELLS], {
            units: units * BigInt(repeats * times),
            scale,
          });
        }
      }
      sums.settle();
      expect(expected.map((_, cell) => formatDecimal(sums.exactly(cell)))).toEqual(
        expected.map(formatDecimal),
      );
    }),
    { numRuns: 150 },
  );
});

test('selecting puts at a place what sorting would, and nothing greater before it', () => {
  const many = fc.array(fc.integer({ min: 0, max: 300 }), { minLength: 1, maxLength: 3000, size: 'max' });
  fc.assert(
    fc.property(many, fc.nat(), fc.constantFrom(1, 100), (numbers, at, divisor) => {
      const values = Float64Array.from(numbers, (number) => Math.floor(number / divisor));
      const [sorted, place] = [values.toSorted(), at % values.length];
      select(values, place);
      expect(values[place]).toBe(sorted[place]);
      expect(values.subarray(0, place).toSorted().join()).toBe(sorted.subarray(0, place).join());
    }),
    { numRuns: 60 },
  );
});
