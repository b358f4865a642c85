import { isVariable, type Operand } from '../engine/joins/operand.js';
import { castRanges, type Bound, looseRanges, typedRanges } from '../graph/triples/slice-bounds.js';
import { type GraphName, RDF_TYPE } from '../graph/triples/triples.js';
import type { Schema } from '../model/schema.js';
import type { Property } from '../model/types.js';
import { exactly, type RangeSet, union } from '../order-keys/range.js';
import { node, type Term, termKey } from '../values/term.js';
import { unlessRefused } from '../values/unless-refused.js';
import { enumValueOf, isUntyped, notA, textOf } from './terms.js';

/** What the constants of a triple pattern say about its object, as ranges of `termKey`s. */

/** The properties that a predicate names. There may be several, since classes may give one name different types. */
export function propertiesNamed(schema: Schema, predicate: Term): Property[] {
  const name = schema.context.nameOf(textOf(predicate));
  return [...schema.classes.values()].flatMap(({ properties }) => properties.get(name) ?? []);
}

/** The objects that a constant may mean. Untyped text takes the predicate's type. */
export function objectsEqualTo(schema: Schema, graph: GraphName, predicate: Operand, object: Term): RangeSet {
  const itself = exactly(termKey(object));
  if (!isUntyped(object) || isVariable(predicate)) return [itself];
  const text = textOf(object);
  if (graph === 'schema' || textOf(predicate) === RDF_TYPE) {
    return union([itself, exactly(termKey(node(schema.context.nodeId(text))))]);
  }
  const cast = (property: Property): RangeSet => castRanges(schema, property, { object: text });
  return union([itself, ...forAny(propertiesNamed(schema, predicate), cast)]);
}

/** The objects in `[low, high)`. The bounds are cast to the predicate's type, and it is an error if they cannot be. */
export function objectsBetween(
  schema: Schema,
  graph: GraphName,
  predicate: Operand,
  [low, high]: readonly (Term | undefined)[],
): RangeSet {
  const bounds = { low: low && boundOf(schema, low), high: high && boundOf(schema, high) };
  if (isVariable(predicate)) return typedRanges(bounds);
  if (graph === 'schema' || textOf(predicate) === RDF_TYPE) {
    return union([true, false].flatMap((nodes) => looseRanges(schema, bounds, nodes)));
  }
  return union(
    forAny(propertiesNamed(schema, predicate), (property) => castRanges(schema, property, bounds)),
  );
}

/** The official client sends an untyped bound as a node. */
function boundOf(schema: Schema, term: Term): Bound {
  if (term.kind === 'list') throw notA('a bound', term);
  return term.kind === 'node' && !enumValueOf(schema, term.id) ? term.id : term;
}

/** Casts for each property, and ignores those that fail. If all of them fail, it throws the first error. */
function forAny(properties: readonly Property[], cast: (property: Property) => RangeSet): RangeSet {
  const fitting = properties.flatMap((property) => unlessRefused(() => cast(property)));
  return fitting.length === 0 && properties.length > 0 ? cast(properties[0]) : fitting.flat();
}
