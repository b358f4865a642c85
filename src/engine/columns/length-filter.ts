import { instantAt } from '../../graph/columns/times.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout } from '../../graph/format/layout.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { inWholeDays } from '../../time/span.js';
import type { SpanFilter } from '../documents/filter.js';
import { keepWhere } from './kernels.js';

/** Between two thresholds all lengths have one verdict, so the test itself is put only to the spans that are near one. */
export function lengthFilter(layout: Layout, { test, thresholds }: SpanFilter): RowFilter {
  const verdicts: boolean[] = [];
  const scratch = new Scratch();
  return {
    parts: layout.lengthParts,
    keep(segment, rows) {
      const [{ start, end }, isOfDates] = [segment, segment.rowsOfDates()];
      const holds = (row: number): boolean =>
        test.holds({ start: instantAt(start, row), end: instantAt(end, row), isOfDates: isOfDates(row) });
      const passes = (row: number): boolean => {
        if (start.seconds[row] === Infinity) return false;
        // Without the nanoseconds, it may be out by up to a second.
        const elapsed = end.seconds[row] - start.seconds[row];
        const length = isOfDates(row) ? inWholeDays(elapsed) : elapsed;
        let passed = length === Infinity ? 1 : 0;
        for (let i = 0; i < thresholds.length; i++) {
          if (length - 1 > thresholds[i].most) passed++;
          else if (length + 1 >= thresholds[i].least) return holds(row);
        }
        return (verdicts[passed] ??= holds(row));
      };
      const kept = scratch.take(rows.length);
      return kept.subarray(0, keepWhere(rows, kept, passes));
    },
  };
}
