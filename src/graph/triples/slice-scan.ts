import type { Schema } from '../../model/schema.js';
import { type Property, valuesIn } from '../../model/types.js';
import {
  above,
  ALL,
  compareKeys,
  exactly,
  intersectSets,
  PRESENT,
  type RangeSet,
  setContains,
  under,
  union,
} from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';
import { node, termKey } from '../../values/term.js';
import type { Doc, Ref } from '../format/document.js';
import { clip, isClipped, SEPARATOR } from '../format/keys.js';
import type { Snapshot } from '../read/snapshot.js';
import { mapBatches, type Stream } from '../read/streams.js';
import { scanSlice } from '../slices/slice.js';
import { leadingKeyAndPosition } from '../slices/value-scan.js';
import { sortOfProperty } from './slice-bounds.js';
import type { SlicePart } from './slice-parts.js';
import { byTermKey, objectOf, type Triple } from './triples.js';

export interface SliceOptions {
  /** How many triples the caller expects to need. */
  readonly wanted?: number;
  /** The `key` of the triple to resume after. */
  readonly after?: string;
  /** From the last triple to the first. Such a scan cannot be resumed. */
  readonly reverse?: boolean;
}

export interface SlicedTriple extends Triple {
  /** Sorts a slice's triples: by predicate, then by object. */
  readonly key: string;
}

/** The triples of a slice's parts, in order of key. Each part is one scan of an index. */
export async function* scanParts(
  snapshot: Snapshot,
  parts: readonly SlicePart[],
  { wanted, reverse, after = '' }: SliceOptions,
): Stream<SlicedTriple> {
  const { schema } = snapshot;
  for (const part of reverse ? parts.toReversed() : parts) {
    const { prefix, predicate, layouts, property } = part;
    if (prefix + ALL.high <= after) continue;
    const resume = after.startsWith(prefix) ? after.slice(prefix.length) : undefined;
    if (!property) {
      const object = node(schema.context.nodeId(layouts[0].type.name));
      const refs = scanSlice(
        snapshot,
        { layouts },
        {
          wanted,
          reverse,
          window: resume ? above(resume) : ALL,
        },
      );
      yield* mapBatches(refs, (batch) =>
        batch.map((subject) => ({ subject, predicate, object, key: prefix + subject.position })),
      );
      continue;
    }
    // One entry with a clipped leading key can stand for several triples, so it is read again.
    const [leadingKey, ...position] = resume?.split(SEPARATOR).slice(0, 4) ?? [];
    const from = [leadingKey, ...position].join(SEPARATOR);
    const window =
      resume === undefined ? ALL : isClipped(leadingKey) ? { low: from, high: ALL.high } : above(from);
    const refs = scanSlice(
      snapshot,
      { layouts, property: property.name, ranges: valueRanges(schema, property, part.ranges) },
      { wanted, reverse, window },
    );
    yield* mapBatches(refs, async (batch) =>
      (await triplesAt(snapshot, part, batch, reverse)).filter(({ key }) => key > after),
    );
  }
}

/** From ranges of `termKey`s to ranges of a property's own order keys. */
export function valueRanges(schema: Schema, property: Property, ranges: RangeSet): RangeSet {
  if (property.enum) {
    const values = property.enum.values.filter((value) =>
      setContains(ranges, termKey(objectOf(schema, property, value))),
    );
    return union(values.map((value) => exactly(textKey(value))));
  }
  const sort = sortOfProperty(property);
  const strip = (bound: string): string => bound.slice(sort.length);
  return intersectSets(ranges, [under(sort, PRESENT)]).map(({ low, high }) => ({
    low: strip(low),
    high: strip(high),
  }));
}

/** Most values can be read back from their index entries. The rest come from the documents. */
async function triplesAt(
  snapshot: Snapshot,
  { prefix, predicate, property: named, ranges }: SlicePart,
  refs: readonly Ref[],
  reverse = false,
): Promise<SlicedTriple[]> {
  const propertyOf = (ref: Ref): Property => ref.type.properties.get(named!.name)!;
  const opaque = refs.filter((ref) => isClipped(ref.leadingKey) || !propertyOf(ref).datatype.fromKey);
  const docs = new Map<Ref, Doc>((await snapshot.load(opaque)).map((doc, i) => [opaque[i], doc]));
  return refs.flatMap((subject) => {
    const [property, key, doc] = [
      propertyOf(subject),
      prefix + leadingKeyAndPosition(subject),
      docs.get(subject),
    ];
    const { datatype } = property;
    if (!doc)
      return {
        subject,
        predicate,
        object: objectOf(snapshot.schema, property, datatype.fromKey!(subject.leadingKey)),
        key,
      };
    const values = valuesIn(doc.values[property.slot]).filter(
      (value) => clip(datatype.key(value)) === subject.leadingKey,
    );
    return [...byTermKey(values.map((value) => objectOf(snapshot.schema, property, value)))]
      .filter(([order]) => setContains(ranges, order))
      .sort(([a], [b]) => (reverse ? compareKeys(b, a) : compareKeys(a, b)))
      .map(([order, object]) => ({ subject, predicate, object, key: key + SEPARATOR + order }));
  });
}
