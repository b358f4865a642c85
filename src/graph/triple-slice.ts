import { badInput, didYouMean, quote } from '../errors.js';
import type { Schema } from '../model/schema.js';
import { type Property, valuesIn } from '../model/types.js';
import { EVERYWHERE } from '../time/region.js';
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
} from '../values/range.js';
import { node, type RdfTerm, termKey } from '../values/term.js';
import { textKey } from '../values/text-key.js';
import type { Doc, Ref } from './document.js';
import { clip, isClipped, SEPARATOR } from './keys.js';
import type { Layout } from './layout.js';
import { schemaGraph } from './schema-graph.js';
import { type Bounds, castRanges, looseRanges, sortOf, sortOfProperty, typedRanges } from './slice-bounds.js';
import type { Snapshot } from './snapshot.js';
import { scanRegion } from './span-scan.js';
import { mapBatches, type Stream } from './streams.js';
import { type GraphName, objectOf, RDF_TYPE, type Triple, triplesOf } from './triples.js';
import { leadAndPosition, scanByValue } from './value-scan.js';

/** What is left out is unbound. */
export interface SlicePattern extends Bounds {
  readonly subject?: string;
  /** A property's name, or its node's id or IRI. */
  readonly predicate?: string;
}

export interface SliceOptions {
  /** How many triples the caller expects to need. */
  readonly wanted?: number;
  /** The `key` of the triple to resume after. */
  readonly after?: string;
}

export interface SlicedTriple extends Triple {
  /** Sorts a slice's triples: by predicate, then by object. */
  readonly key: string;
}

export function graphNamed(name: string): GraphName {
  if (name === 'instance' || name === 'schema') return name;
  throw badInput(
    `There is no graph ${quote(name)}. Use "instance" or "schema".${didYouMean(name, ['instance', 'schema'])}`,
  );
}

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
  const slices = slicesFor(snapshot, pattern);
  const { subject } = pattern;
  return subject === undefined
    ? scanSlices(snapshot, slices, options)
    : sliceSubject(snapshot, subject, slices, options);
}

/** The part of a slice that is one predicate with one sort of object. */
interface Slice {
  readonly predicate: string;
  /** What its triples' keys start with. */
  readonly prefix: string;
  readonly layouts: Layout[];
  /** One layout's; the others' have the same name and order keys. Undefined for `rdf:type`. */
  readonly property?: Property;
  /** The `termKey`s of the objects. */
  readonly ranges: RangeSet;
}

function slicesFor({ schema, catalog }: Snapshot, pattern: SlicePattern): Slice[] {
  const { context } = schema;
  const name = pattern.predicate === undefined ? undefined : context.nameOf(pattern.predicate);
  const typed = name === undefined ? typedRanges(pattern) : undefined;
  const slices = new Map<string, Slice>();
  const add = (
    layout: Layout,
    predicate: string,
    sort: string,
    ranges: RangeSet,
    property?: Property,
  ): void => {
    const prefix = textKey(predicate) + SEPARATOR + textKey(sort) + SEPARATOR;
    if (!slices.has(prefix)) slices.set(prefix, { predicate, prefix, layouts: [], property, ranges });
    slices.get(prefix)!.layouts.push(layout);
  };
  let [failure, cast]: [unknown, boolean] = [undefined, false];
  for (const layout of catalog.layouts) {
    const { type } = layout;
    if (name === undefined || name === RDF_TYPE) {
      const ranges = typed ?? looseRanges(schema, pattern, true);
      if (setContains(ranges, termKey(node(context.nodeId(type.name)))))
        add(layout, RDF_TYPE, type.name, ranges);
    }
    for (const property of name === undefined
      ? type.properties.values()
      : [type.properties.get(name) ?? []].flat()) {
      try {
        const ranges = typed ?? castRanges(schema, property, pattern);
        add(
          layout,
          context.nodeId(property.name),
          sortOfProperty(property) + (property.enum?.name ?? ''),
          ranges,
          property,
        );
        cast = true;
      } catch (error) {
        failure ??= error;
      }
    }
  }
  // Classes may give one name different types. Bounds need only suit one of them.
  if (failure && !cast) throw failure;
  return [...slices.values()].sort((a, b) => compareKeys(a.prefix, b.prefix));
}

async function* scanSlices(
  snapshot: Snapshot,
  slices: readonly Slice[],
  { wanted, after = '' }: SliceOptions,
): Stream<SlicedTriple> {
  const { schema } = snapshot;
  for (const slice of slices) {
    const { prefix, predicate, layouts, property } = slice;
    if (prefix + ALL.high <= after) continue;
    const resume = after.startsWith(prefix) ? after.slice(prefix.length) : undefined;
    if (!property) {
      const object = node(schema.context.nodeId(layouts[0].type.name));
      const refs = scanRegion(snapshot, layouts, EVERYWHERE, {
        wanted,
        window: resume ? above(resume) : ALL,
      });
      yield* mapBatches(refs, (batch) =>
        batch.map((subject) => ({ subject, predicate, object, key: prefix + subject.position })),
      );
      continue;
    }
    // One entry with a clipped lead can stand for several triples, so it is read again.
    const [lead, ...position] = resume?.split(SEPARATOR).slice(0, 4) ?? [];
    const from = [lead, ...position].join(SEPARATOR);
    const window = resume === undefined ? ALL : isClipped(lead) ? { low: from, high: ALL.high } : above(from);
    const refs = scanByValue(
      snapshot,
      { layouts, property: property.name, ranges: valueRanges(schema, property, slice.ranges) },
      { wanted, window },
    );
    yield* mapBatches(refs, async (batch) =>
      (await triplesAt(snapshot, slice, batch)).filter(({ key }) => key > after),
    );
  }
}

/** From ranges of `termKey`s to ranges of a property's own order keys. */
function valueRanges(schema: Schema, property: Property, ranges: RangeSet): RangeSet {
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
  { prefix, predicate, property: named, ranges }: Slice,
  refs: readonly Ref[],
): Promise<SlicedTriple[]> {
  const propertyOf = (ref: Ref): Property => ref.type.properties.get(named!.name)!;
  const opaque = refs.filter((ref) => isClipped(ref.lead) || !propertyOf(ref).datatype.fromKey);
  const docs = new Map<Ref, Doc>((await snapshot.load(opaque)).map((doc, i) => [opaque[i], doc]));
  return refs.flatMap((subject) => {
    const [property, key, doc] = [propertyOf(subject), prefix + leadAndPosition(subject), docs.get(subject)];
    const { datatype } = property;
    if (!doc)
      return {
        subject,
        predicate,
        object: objectOf(snapshot.schema, property, datatype.fromKey!(subject.lead)),
        key,
      };
    const values = valuesIn(doc.values[property.slot]).filter(
      (value) => clip(datatype.key(value)) === subject.lead,
    );
    const objects = new Map(
      values
        .map((value) => objectOf(snapshot.schema, property, value))
        .map((object) => [termKey(object), object]),
    );
    return [...objects]
      .filter(([order]) => setContains(ranges, order))
      .sort(([a], [b]) => compareKeys(a, b))
      .map(([order, object]) => ({ subject, predicate, object, key: key + SEPARATOR + order }));
  });
}

async function* sliceSubject(
  snapshot: Snapshot,
  id: string,
  slices: readonly Slice[],
  { after }: SliceOptions,
): Stream<SlicedTriple> {
  const doc = await snapshot.document(snapshot.schema.context.compact(id));
  if (!doc) return;
  const own = new Map(
    slices
      .filter(({ layouts }) => layouts.includes(doc.layout))
      .map((slice) => [slice.predicate, slice.ranges]),
  );
  yield sorted(triplesOf(snapshot.schema, doc), ({ predicate }) => own.get(predicate) ?? [], after);
}

function schemaSlice(schema: Schema, pattern: SlicePattern, { after }: SliceOptions): Stream<SlicedTriple> {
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
  const rangesFor = ({ object }: { object: RdfTerm }): RangeSet => (sortOf(object) === '@' ? nodes : others);
  return (async function* () {
    yield sorted(matching, rangesFor, after);
  })();
}

function sorted(
  triples: readonly Triple[],
  rangesFor: (triple: Triple) => RangeSet,
  after = '',
): SlicedTriple[] {
  return triples
    .filter((triple) => setContains(rangesFor(triple), termKey(triple.object)))
    .map((triple) => ({
      ...triple,
      key: [textKey(triple.predicate), termKey(triple.object), textKey(triple.subject.id)].join(SEPARATOR),
    }))
    .filter(({ key }) => key > after)
    .sort((a, b) => compareKeys(a.key, b.key));
}
