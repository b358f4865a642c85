import { badInput, quote } from '../../errors.js';
import type { Enum, Loose, Types } from '../schema/types.js';

export function directionEnum(types: Types): Enum<string> {
  return types.enum('OrderDirection', 'Which way to sort.', [
    ['ASC', 'ASC', 'Least first, and absent values last.'],
    ['DESC', 'DESC', 'Absent values first, then the greatest.'],
  ]);
}

/** The one field that an entry of an `orderBy` gives, and its value. */
export function soleEntry(entry: Loose): [name: string, value: unknown] {
  const given = Object.entries(entry).filter(([, value]) => value);
  if (given.length === 1) return given[0];
  throw badInput(
    `Each entry of "orderBy" takes one field, but one is ${quote(entry)}. Write [{a: ASC}, {b: DESC}].`,
  );
}
