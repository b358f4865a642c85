import type { Datatype } from './datatype.js';

/**
 * Whether every value of `narrow` is a value of `wide` with the same order key. Its stored form is the same too,
 * except that a small integer becomes a string of digits as an `xsd:integer` or a decimal.
 */
export function isWithin(narrow: Datatype, wide: Datatype): boolean {
  if (narrow === wide) return true;
  if (narrow.family !== wide.family) return false;
  if (wide.family !== 'number')
    return wide.family === 'dateTime' || ['xsd:string', 'xsd:duration'].includes(wide.name);
  if (wide.numeric === 'float') return narrow.numeric === 'float' || narrow.numeric === 'int';
  if (!narrow.bounds) return false;
  if (!wide.bounds) return true;
  const [[least, most], [min, max]] = [narrow.bounds, wide.bounds];
  return min <= least && most <= max && (narrow.numeric === 'int' || wide.numeric !== 'int');
}
