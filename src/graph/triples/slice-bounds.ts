import { badInput, MeanwhileError, quote } from '../../errors.js';
import { resolveLink } from '../../model/ids.js';
import { entityOf, hasPeriods } from '../../model/periods.js';
import type { Schema } from '../../model/schema.js';
import { holdsIds, type Property } from '../../model/types.js';
import { STRING } from '../../values/datatypes.js';
import {
  ALL,
  atLeast,
  below,
  complement,
  exactly,
  intersectSets,
  type RangeSet,
  startingWith,
} from '../../order-keys/range.js';
import { literal, node, type RdfTerm, termKey } from '../../values/term.js';
import { objectOf } from './triples.js';

/** A term, or text that takes its type from the predicate. */
export type Bound = RdfTerm | string;

/** What a slice asks of its objects. */
export interface Bounds {
  readonly object?: Bound;
  /** Inclusive. */
  readonly low?: Bound;
  /** Exclusive. */
  readonly high?: Bound;
  /** Further ranges that the object's `termKey` must be in. */
  readonly objects?: RangeSet;
}

/** The `termKey`s of each kind of object. */
export const NODES: RangeSet = [startingWith('@')];
export const LITERALS: RangeSet = complement(NODES);

/** What the `termKey` of every term of the same sort starts with. */
export const sortOf = (term: RdfTerm): string => (term.kind === 'node' ? '@' : `${term.type.family}:`);

export const sortOfProperty = (property: Property): string =>
  holdsIds(property) || property.enum ? '@' : `${property.datatype.family}:`;

/** The `termKey`s that the bounds allow. `cast` gives each bound its type. */
function allowed(
  { object, low, high, objects = [ALL] }: Bounds,
  cast: (bound: Bound, exact: boolean) => RdfTerm,
): RangeSet {
  let ranges = objects;
  for (const [bound, range] of [
    [object, exactly],
    [low, atLeast],
    [high, below],
  ] as const) {
    if (bound === undefined) continue;
    const term = cast(bound, range === exactly);
    ranges = intersectSets(intersectSets(ranges, [startingWith(sortOf(term))]), [range(termKey(term))]);
  }
  return ranges;
}

/** For a slice whose predicate is unbound, so that its bounds must bring their own types. */
export function typedRanges(bounds: Bounds): RangeSet {
  return allowed(bounds, (bound) => {
    if (typeof bound !== 'string') return bound;
    throw badInput(
      `The type of ${quote(bound)} cannot be inferred with no predicate. Give it a type, such as xsd:dateTime.`,
    );
  });
}

/** For a slice whose objects are not a property's values: text is an id, or else a string. */
export function looseRanges(schema: Schema, bounds: Bounds, nodes: boolean): RangeSet {
  return allowed(bounds, (bound) => {
    if (typeof bound !== 'string') return bound;
    return nodes ? node(schema.context.nodeId(bound)) : literal(STRING, bound);
  });
}

/** Bounds are cast to the property's type, and it is an error if they cannot be. A typed object is left as it is. */
export function castRanges(schema: Schema, property: Property, bounds: Bounds): RangeSet {
  return allowed(bounds, (bound, exact) => {
    // A link to a period holds its entity.
    if (exact && typeof bound !== 'string' && bound.kind === 'node' && hasPeriods(property.target))
      return node(entityOf(bound.id));
    if (typeof bound !== 'string' && (exact || sortOf(bound) === sortOfProperty(property))) return bound;
    const text = typeof bound === 'string' ? bound : bound.kind === 'node' ? bound.id : String(bound.value);
    if (holdsIds(property))
      return node(exact ? resolveLink(schema, property.target, text) : schema.context.compact(text));
    try {
      return objectOf(schema, property, property.datatype.parse(text, schema.zone));
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      throw badInput(
        `${quote(text)} cannot be cast to ${property.datatype.name}, the type of ${quote(property.name)}. ${error.message}`,
      );
    }
  });
}
