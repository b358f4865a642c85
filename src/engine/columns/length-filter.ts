import { NumberColumn } from '../../graph/columns/column.js';
import { DURATION } from '../../graph/columns/span-columns.js';
import { instantAt } from '../../graph/columns/times.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout } from '../../graph/format/layout.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { doublesOf } from '../aggregate/doubles.js';
import type { SpanFilter } from '../documents/filter.js';

/** A length and a threshold are both rounded, so they may be this share of their size apart and yet be equal. */
const ROUNDING = 1e-14;
/** What is known of the lengths between two thresholds, or at one. */
const [FAILS, PASSES, UNKNOWN] = [0, 1, 2];

/** Between two thresholds all lengths have one verdict, so the test itself is put only to the spans that are near one. */
export function lengthFilter(layout: Layout, { test, thresholds }: SpanFilter): RowFilter {
  const lows = Float64Array.from(thresholds, ({ least }) => least - Math.abs(least) * ROUNDING);
  const highs = Float64Array.from(thresholds, ({ most }) => most + Math.abs(most) * ROUNDING);
  /** By the number of thresholds that a length is past. */
  const verdicts = new Uint8Array(thresholds.length + 1).fill(UNKNOWN);
  /** Unless months are counted from the start, equal lengths have one verdict. Many spans may last just as long as a threshold. */
  const byLength = thresholds.every(({ least, most }) => least === most)
    ? new Map<number, boolean>()
    : undefined;
  let whenOpen: boolean | undefined;
  const scratch = new Scratch();
  return {
    parts: layout.lengthParts,
    keep(segment, rows) {
      const [{ start, end }, column, isOfDates] = [segment, segment.column(DURATION), segment.rowsOfDates()];
      const { units, power } = doublesOf(column);
      const holds = (row: number): boolean =>
        test.holds({ start: instantAt(start, row), end: instantAt(end, row), isOfDates: isOfDates(row) });
      function decide(row: number, length: number, passed: number): boolean {
        if (length !== length) return start.seconds[row] !== Infinity && (whenOpen ??= holds(row));
        if (passed >= 0) return (verdicts[passed] = holds(row) ? PASSES : FAILS) === PASSES;
        // Only in a column of numbers do different lengths have different doubles.
        if (!byLength || !(column instanceof NumberColumn)) return holds(row);
        if (!byLength.has(length)) byLength.set(length, holds(row));
        return byLength.get(length)!;
      }
      const kept = scratch.take(rows.length);
      let count = 0;
      for (let i = 0; i < rows.length; i++) {
        const length = units[rows[i]] / power;
        const passed = thresholdsPassed(length, lows, highs);
        const verdict = passed < 0 ? UNKNOWN : verdicts[passed];
        kept[count] = rows[i];
        count += verdict === UNKNOWN ? +decide(rows[i], length, passed) : verdict;
      }
      return kept.subarray(0, count);
    },
  };
}

/** How many thresholds a length is past, or -1 if it is at one or is NaN. */
function thresholdsPassed(length: number, lows: Float64Array, highs: Float64Array): number {
  let passed = 0;
  let reached = 0;
  for (let i = 0; i < lows.length; i++) {
    passed += +(length > highs[i]);
    reached += +(length >= lows[i]);
  }
  return passed === reached && length === length ? passed : -1;
}
