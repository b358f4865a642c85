import { NumberColumn, valueAt } from '../../graph/columns/column.js';
import { isUnbroken, NO_ROWS, Scratch } from '../../graph/columns/vectors.js';
import type { Layout } from '../../graph/format/layout.js';
import { partsFor } from '../../graph/runs/segment.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { type Property, valuesIn } from '../../model/types.js';
import { ABSENT, isSingle, setContains } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Value } from '../../values/datatype.js';
import type { ValueFilter } from '../documents/filter.js';
import { codeFilter, listFilter } from './code-filters.js';
import { keepBetween, keepBetweenAll, keepInRanges, keepWhere } from './kernels.js';
import { unitsAtLeast } from './unit-bounds.js';

export function valueFilter(layout: Layout, { property: name, ranges, tests = [] }: ValueFilter): RowFilter {
  const keepAbsent = tests.length === 0 && setContains(ranges, ABSENT);
  const property = layout.type.properties.get(name);
  if (!property) return { parts: [], keep: (_segment, rows) => (keepAbsent ? rows : NO_ROWS) };

  const isAnyValue = ranges[0]?.low === '' && ranges[0].high >= ABSENT;
  // A link to one of some ids is the commonest filter on the largest dictionaries.
  const listed =
    property.datatype.family === 'string' && ranges.every(isSingle)
      ? new Set<Value>(ranges.flatMap(({ low }) => (low === ABSENT ? [] : textFromKey(low))))
      : undefined;
  const meets = (value: Value): boolean =>
    (isAnyValue || (listed ? listed.has(value) : setContains(ranges, property.datatype.key(value)))) &&
    tests.every((test) => test.holds(value));
  const passes = (held: Value | null): boolean => {
    if (held === null || !property.many) return held === null ? keepAbsent : meets(held);
    const values = valuesIn(JSON.parse(String(held)));
    return values.length === 0 ? keepAbsent : values.some(meets);
  };
  const scratch = new Scratch();
  const byCode =
    listed && !property.many && tests.length === 0
      ? listFilter(new Set(keepAbsent ? [...listed, null] : listed), property.container === 'one')
      : codeFilter(passes, property.many ? undefined : tests.find((test) => test.signature)?.signature);
  const edgesAt = edgesByScale(property, ranges);
  const columnTests = tests.flatMap(({ keep }) => keep ?? []);

  function keepByRange(column: NumberColumn, rows: Int32Array, kept: Int32Array): Int32Array {
    const edges = edgesAt(column.scale);
    if (edges.length !== 2 || keepAbsent)
      return kept.subarray(0, keepInRanges(rows, kept, column.units, edges, keepAbsent));
    const [low, high] = [edges[0], edges[1]];
    if (column.most < low || column.least >= high) return NO_ROWS;
    if (column.isFull && column.least >= low && column.most < high) return rows;
    const { units } = column;
    const count = isUnbroken(rows)
      ? keepBetweenAll(rows[0], rows[0] + rows.length, kept, units, low, high)
      : keepBetween(rows, kept, units, low, high);
    return kept.subarray(0, count);
  }

  return {
    parts: partsFor(layout, property),
    keep(segment, rows) {
      const [column, kept] = [segment.column(property), scratch.take(rows.length)];
      if (!(column instanceof NumberColumn)) return kept.subarray(0, byCode(column, rows, kept));
      if (tests.length > columnTests.length)
        return kept.subarray(
          0,
          keepWhere(rows, kept, (row) => passes(valueAt(column, row, property))),
        );
      let passing = keepByRange(column, rows, kept);
      for (const test of columnTests) passing = kept.subarray(0, test(column, passing, kept));
      return passing;
    },
  };
}

function edgesByScale(property: Property, ranges: ValueFilter['ranges']): (scale: number) => Float64Array {
  const known: Float64Array[] = [];
  return (scale) =>
    (known[scale] ??= Float64Array.from(
      ranges.flatMap(({ low, high }) => [low, high]),
      (bound) => unitsAtLeast(bound, scale, property),
    ));
}
