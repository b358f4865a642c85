import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DenseNumbers } from '../../../src/engine/columns/dense-numbers.js';
import { Numbering } from '../../../src/engine/columns/numbering.js';
import { PairNumbering } from '../../../src/engine/columns/pair-numbering.js';
import { columnOf } from '../../../src/graph/columns/column.js';
import { sequence } from '../../../src/graph/runs/sorting.js';
import { parseSchema } from '../../../src/model/parse-schema.js';

// Blocks of these have different scales, and some are too wide to have one. Some values share their nearest double.
const VALUES = {
  decimal: [
    '0',
    '1',
    '1.5',
    '0.1',
    '0.10000000000000000001',
    '-7.25',
    '131072',
    '2251799813685247',
    '225179981368524.7',
    '9007199254740992',
    '9007199254740993',
  ],
  double: [0, 1, 0.1, -0.1, 1e300, 5e-324, 2 ** 53],
  dateTime: [
    '2025-01-01T00:00:00Z',
    '2025-01-01T00:00:00.5Z',
    '2025-01-01T00:00:00.000001Z',
    '2025-01-01T00:00:00.000000001Z',
    '1969-12-31T23:59:59.999Z',
  ],
  string: ['', 'a', 'b', '1', 'null'],
  boolean: [true, false],
};

test.each(Object.entries(VALUES))(
  'equal values of xsd:%s get one number, whatever columns they are in',
  (name, values) => {
    const schema = parseSchema([{ '@type': 'Class', '@id': 'A', value: `xsd:${name}` }]);
    const property = schema.classes.get('A').properties.get('value');
    const shared = new DenseNumbers();
    fc.assert(
      fc.property(fc.array(fc.array(fc.constantFrom(null, ...values), { maxLength: 4 })), (blocks) => {
        const [numbering, distinct] = [new Numbering(property, shared), [...new Set(blocks.flat())]];
        for (const block of blocks) {
          const numbers = new Int32Array(block.length);
          numbering.assign(columnOf(block, property), sequence(block.length), numbers);
          expect([...numbers]).toEqual(block.map((value) => distinct.indexOf(value)));
        }
        expect(Array.from({ length: numbering.size }, (_, number) => numbering.valueOf(number))).toEqual(
          distinct,
        );
      }),
    );
  },
);

test('pairs keep their numbers as their table grows too large for an array', () => {
  const [pairs, known] = [new PairNumbering(), new Map()];
  for (const size of [10, 100, 5000, 5000, 60_000]) {
    const [firsts, seconds] = [7919, 104_729].map((step) => sequence(3000).map((i) => (i * i * step) % size));
    const expected = Array.from(firsts, (first, i) => {
      const key = `${first} ${seconds[i]}`;
      return known.get(key) ?? known.set(key, known.size).get(key);
    });
    pairs.assign(firsts, size, seconds, size);
    expect([...firsts]).toEqual(expected);
  }
});
