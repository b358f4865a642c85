import type { Schema } from '../../model/schema.js';
import { compareKeys, type RangeSet, setContains } from '../../order-keys/range.js';
import { termKey } from '../../values/term.js';
import { textKey } from '../../order-keys/text-key.js';
import { SEPARATOR } from '../format/keys.js';
import { schemaGraph } from './schema-graph.js';
import { looseRanges, typedRanges } from './slice-bounds.js';
import { partsOf, type SlicePart, type SlicePattern } from './slice-parts.js';
import { scanParts, type SlicedTriple, type SliceOptions } from './slice-scan.js';
import { refuseEntities } from '../read/periods.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Stream } from '../read/streams.js';
import { type GraphName, type Triple, triplesOf } from './triples.js';

export type { SlicedTriple, SliceOptions, SlicePattern };

/** A slice of either graph. */
export function quadSlice(
  snapshot: Snapshot,
  pattern: SlicePattern,
  graph: GraphName,
  options: SliceOptions = {},
): Stream<SlicedTriple> {
  return graph === 'instance'
    ? tripleSlice(snapshot, pattern, options)
    : schemaSlice(snapshot.schema, pattern, options);
}

/**
 * The triples that match a pattern and whose objects are in `[low, high)`. With no subject, each
 * predicate is one bounded scan of its index. Bad bounds throw at once, whatever the data.
 */
export function tripleSlice(
  snapshot: Snapshot,
  pattern: SlicePattern,
  options: SliceOptions = {},
): Stream<SlicedTriple> {
  const parts = partsOf(snapshot, pattern);
  const { subject } = pattern;
  return subject === undefined
    ? scanParts(snapshot, parts, options)
    : sliceSubject(snapshot, subject, parts, options);
}

async function* sliceSubject(
  snapshot: Snapshot,
  id: string,
  parts: readonly SlicePart[],
  options: SliceOptions,
): Stream<SlicedTriple> {
  const subject = snapshot.schema.context.compact(id);
  const doc = await snapshot.document(subject);
  if (!doc) return refuseEntities(snapshot, [subject]);
  const own = new Map(
    parts
      .filter(({ layouts }) => layouts.includes(doc.layout))
      .map(({ predicate, ranges }) => [predicate, ranges]),
  );
  yield sorted(triplesOf(snapshot.schema, doc), ({ predicate }) => own.get(predicate) ?? [], options);
}

function schemaSlice(schema: Schema, pattern: SlicePattern, options: SliceOptions): Stream<SlicedTriple> {
  const { context } = schema;
  const [subject, predicate] = [pattern.subject, pattern.predicate].map(
    (name) => name && context.nodeId(name),
  );
  const [nodes, others] = [true, false].map((loose) =>
    predicate ? looseRanges(schema, pattern, loose) : typedRanges(pattern),
  );
  const matching = schemaGraph(schema).filter(
    (triple) =>
      (subject ?? triple.subject.id) === triple.subject.id &&
      (predicate ?? triple.predicate) === triple.predicate,
  );
  const rangesFor = ({ object }: Triple): RangeSet => (object.kind === 'node' ? nodes : others);
  return (async function* () {
    yield sorted(matching, rangesFor, options);
  })();
}

function sorted(
  triples: readonly Triple[],
  rangesFor: (triple: Triple) => RangeSet,
  { after = '', reverse }: SliceOptions,
): SlicedTriple[] {
  return triples
    .filter((triple) => setContains(rangesFor(triple), termKey(triple.object)))
    .map((triple) => ({
      ...triple,
      key: [textKey(triple.predicate), termKey(triple.object), textKey(triple.subject.id)].join(SEPARATOR),
    }))
    .filter(({ key }) => key > after)
    .sort((a, b) => (reverse ? compareKeys(b.key, a.key) : compareKeys(a.key, b.key)));
}
