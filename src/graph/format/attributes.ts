/**
 * How a class changes without its documents being written again. A property's slot follows from its name, but its
 * attribute, which numbers its column and its index, lasts as long as the class's code.
 */
import { type ClassType, type Property, type Slot, valuesIn } from '../../model/types.js';
import { isWithin } from '../../values/widening.js';

export interface Attribute {
  /** No other property of the class ever has this number, even after this property has been dropped. */
  readonly place: number;
  /** The commit that added the property, unless the class has had it for as long as it has had its code. */
  readonly added?: number;
}

/** A class's attributes by slot, and how many places it has given out. */
export interface Attributes {
  readonly attributes: readonly Attribute[];
  readonly places: number;
}

export function firstAttributes({ properties }: ClassType): Attributes {
  return {
    attributes: Array.from({ length: properties.size }, (_, place) => ({ place })),
    places: properties.size,
  };
}

/** The attributes of a class from a commit on. Undefined if the stored documents have to be written again. */
export function attributesAfter(
  before: Attributes,
  was: ClassType,
  is: ClassType,
  commit: number,
): Attributes | undefined {
  const attributes: Attribute[] = [];
  let { places } = before;
  for (const property of is.properties.values()) {
    const old = was.properties.get(property.name);
    if (old ? !keepsValues(old, property) : property.min > 0) return undefined;
    attributes[property.slot] = old ? before.attributes[old.slot] : { place: places++, added: commit };
  }
  return { attributes, places };
}

function keepsValues(was: Property, is: Property): boolean {
  if (was.target?.subdocument !== is.target?.subdocument || !isWithin(was.datatype, is.datatype))
    return false;
  if (was.container === is.container) return true;
  if (was.many || is.container === 'one') return false;
  // The ids of subdocuments depend on the kind of collection that holds them.
  return !is.many || (is.container !== 'array' && !is.target?.subdocument);
}

/** Text that is the same for two versions of a property exactly when they hold their values in the same way. */
export const shapeOf = ({ many, datatype }: Property): string =>
  `${many ? 'many' : 'one'} ${datatype.numeric ?? datatype.family}`;

/** A value that was stored for a narrower or a wider version of a property, as this version holds it. */
export function reshape(stored: Slot, { many, datatype: { numeric } }: Property): Slot {
  if (stored === null) return null;
  const convert = (item: Slot): Slot => {
    if (typeof item === 'object') return item && item.map(convert);
    return numeric === undefined
      ? item
      : numeric === 'int' || numeric === 'float'
        ? Number(item)
        : String(item);
  };
  if (many) return convert(typeof stored === 'object' ? stored : [stored]);
  return convert(valuesIn(stored)[0] ?? null);
}
