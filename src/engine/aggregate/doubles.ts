import { MeanwhileError, quote } from '../../errors.js';
import { type Column, NumberColumn } from '../../graph/columns/column.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import type { Value } from '../../values/datatype.js';
import type { Field } from '../columns/field.js';

/** A column of numbers as doubles, for figures that need not be exact: row `i` is `units[i] / power`, or NaN. */
export function doublesOf(column: Column): { units: Float64Array; power: number } {
  if (column instanceof NumberColumn) return { units: column.units, power: POWERS_OF_TEN[column.scale] };
  return {
    units: Float64Array.from(column.codes, (code) => Number(column.codebook.values[code] ?? NaN)),
    power: 1,
  };
}

/** An aggregate's result, or null if it has none. A result that has overflowed is refused. */
export function finite<Result extends Value>(
  result: Result | null | undefined,
  name: string,
  { property }: Field,
): Result | null {
  if (typeof result !== 'number' || Number.isFinite(result)) return result ?? null;
  throw new MeanwhileError(
    'LIMIT_EXCEEDED',
    `The ${name} of ${quote(property.name)} is too large for a Float. Filter out its largest values.`,
  );
}
