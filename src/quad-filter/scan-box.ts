import { NODES } from '../graph/triples/slice-bounds.js';
import type { Snapshot } from '../graph/read/snapshot.js';
import type { Stream } from '../graph/read/streams.js';
import { type SlicedTriple, type SliceOptions, tripleSlice } from '../graph/triples/triple-slice.js';
import { RDF_TYPE, type Triple, triplesOf } from '../graph/triples/triples.js';
import type { Schema } from '../model/schema.js';
import { atLeast, compareKeys, intersectSets, isSingle, setContains } from '../order-keys/range.js';
import { node, termKey } from '../values/term.js';
import { type QuadBox, isAny } from './boxes.js';

/** Sorts before any character of a `termKey`. */
const THEN = '\0';

export function inBox(box: QuadBox, { subject, predicate, object }: Triple): boolean {
  return (
    (isAny(box.subject) || setContains(box.subject, termKey(subject))) &&
    (isAny(box.predicate) || setContains(box.predicate, termKey(node(predicate)))) &&
    (isAny(box.object) || setContains(box.object, termKey(object)))
  );
}

/**
 * Whether to scan a box by subject, and not by predicate. The choice never depends on the data, so a cursor means the
 * same at every commit.
 */
export function isReadBySubject({ subject, predicate, object }: QuadBox): boolean {
  const isOpen = (ranges: QuadBox['subject']): boolean =>
    intersectSets(ranges, NODES).some(({ low, high }) => low === NODES[0].low && high === NODES[0].high);
  if (isOpen(subject)) return isOpen(predicate) && isAny(object);
  // A single object value usually has fewer triples than a range of subjects has, unless that value is a class.
  const isClass = predicate.every((range) => isSingle(range) && range.low === termKey(node(RDF_TYPE)));
  return subject.every(isSingle) || isClass || !object.every(isSingle);
}

export function predicatesIn({ classes, context }: Schema, box: QuadBox): string[] {
  const names = [...classes.values()].flatMap(({ properties }) => [...properties.keys()]);
  return [...new Set([RDF_TYPE, ...names.map((name) => context.nodeId(name))])]
    .map((id) => ({ id, key: termKey(node(id)) }))
    .filter(({ key }) => setContains(box.predicate, key))
    .sort((a, b) => compareKeys(a.key, b.key))
    .map(({ id }) => id);
}

/** A box's triples in order of key, from a range of ids or else from a slice of each predicate. */
export async function* scanBox(
  snapshot: Snapshot,
  box: QuadBox,
  options: SliceOptions,
): Stream<SlicedTriple> {
  const { schema } = snapshot;
  if (!isReadBySubject(box)) {
    for (const predicate of predicatesIn(schema, box)) {
      for await (const triples of tripleSlice(snapshot, { predicate, objects: box.object }, options)) {
        yield triples.filter((triple) => inBox(box, triple));
      }
    }
    return;
  }
  const { wanted, after = '' } = options;
  const subjects = intersectSets(intersectSets(box.subject, NODES), [atLeast(after.split(THEN)[0])]);
  for (const { low, high } of subjects) {
    for await (const docs of snapshot.byId({ low: low.slice(1), high: high.slice(1) }, { wanted })) {
      yield docs
        .flatMap((doc) => triplesOf(schema, doc))
        .filter((triple) => inBox(box, triple))
        .map((triple) => ({
          ...triple,
          key: [triple.subject, node(triple.predicate), triple.object].map(termKey).join(THEN),
        }))
        .filter(({ key }) => key > after)
        .sort((a, b) => compareKeys(a.key, b.key));
    }
  }
}
