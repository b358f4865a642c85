import { type Property, type Slot, valuesIn } from '../../model/types.js';
import { ABSENT } from '../../order-keys/range.js';

/** The order keys of what a property holds. Holding nothing has a key too, so that it can be found and sorted. */
export function orderKeys({ datatype }: Property, slot: Slot): string[] {
  if (slot === null) return [ABSENT];
  if (typeof slot !== 'object') return [datatype.key(slot)];
  const keys = valuesIn(slot).map((value) => datatype.key(value));
  return keys.length > 0 ? keys : [ABSENT];
}
