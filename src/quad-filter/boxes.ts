import { datatypeOfIri, fromRdfTerm } from '../formats/rdf/terms.js';
import { LITERALS, NODES } from '../graph/triples/slice-bounds.js';
import { type Context, SCHEMA_PREFIX } from '../model/context.js';
import {
  ALL,
  complement,
  exactly,
  intersectSets,
  type Range,
  type RangeSet,
  startingWith,
  union,
} from '../order-keys/range.js';
import { node, termKey } from '../values/term.js';
import { textKey } from '../order-keys/text-key.js';
import { type QuadFilter, type RegexTest, type Tag, type TermTest, translate } from './filter.js';
import { fixedTerm } from './match.js';
import type { Vocabulary } from './vocabulary.js';

export const SIDES = ['subject', 'predicate', 'object'] as const;

/** A set of triples, given by the ranges of `termKey`s that the subject, the predicate and the object must be in. */
export type QuadBox = Readonly<Record<(typeof SIDES)[number], RangeSet>>;

const ANY: RangeSet = [ALL];
const EVERYTHING: QuadBox = { subject: ANY, predicate: ANY, object: ANY };
const MOST_BOXES = 32;

const family = (name: string): Range => startingWith(`${name}:`);
const ids = (start: string): Range => startingWith(termKey(node(start)));

const TAGGED: Record<Tag, RangeSet> = {
  named: NODES,
  blank: [ids('_:')],
  simple: [family('string')],
  languaged: [family('langString')],
  datatyped: LITERALS,
};

export const isAny = (ranges: RangeSet): boolean => ranges[0]?.low === ALL.low && ranges[0].high === ALL.high;

const boxOf = (side: (name: keyof QuadBox) => RangeSet): QuadBox => ({
  subject: side('subject'),
  predicate: side('predicate'),
  object: side('object'),
});

const hull = (boxes: readonly QuadBox[]): QuadBox =>
  boxOf((side) => union(boxes.flatMap((box) => box[side])));

/** Boxes that together hold every triple that a filter matches. They may hold other triples too, and may overlap. */
export function boxesOf(filter: QuadFilter, vocabulary: Vocabulary, context: Context): QuadBox[] {
  const overlaps = (some: QuadBox[], others: QuadBox[]): QuadBox[] =>
    simplified(some.flatMap((a) => others.map((b) => boxOf((side) => intersectSets(a[side], b[side])))));
  return translate<QuadBox[]>(filter, {
    and: (parts) => parts.reduce(overlaps, [EVERYTHING]),
    or: (parts) => simplified(parts.flat()),
    not: () => [EVERYTHING],
    condition({ position, test }) {
      const ranges = rangesOf(test, vocabulary, context);
      // A store's triples are all in the default graph, which has no key.
      if (position === 'graph')
        return test.kind === 'defaultGraph' || test.kind === 'regex' || test.kind === 'reference'
          ? [EVERYTHING]
          : [];
      return simplified([{ ...EVERYTHING, [position]: ranges }]);
    },
  });
}

/** Drops empty boxes, and merges boxes that differ in only one position. */
function simplified(boxes: readonly QuadBox[]): QuadBox[] {
  const filled = boxes.filter((box) => SIDES.every((side) => box[side].length > 0));
  if (filled.some((box) => SIDES.every((side) => isAny(box[side])))) return [EVERYTHING];
  let joined = filled;
  for (const free of SIDES) {
    const groups = new Map<string, QuadBox[]>();
    for (const box of joined) {
      const key = JSON.stringify({ ...box, [free]: undefined });
      groups.set(key, [...(groups.get(key) ?? []), box]);
    }
    joined = [...groups.values()].map(hull);
  }
  return joined.length > MOST_BOXES ? [hull(joined)] : joined;
}

function rangesOf(test: TermTest, vocabulary: Vocabulary, context: Context): RangeSet {
  switch (test.kind) {
    case 'reference':
      return test.to === 'subject' || test.to === 'predicate' ? NODES : ANY;
    case 'tags':
      return union(test.tags.flatMap((tag) => TAGGED[tag]));
    case 'language':
      return TAGGED.languaged;
    case 'datatype': {
      const type = datatypeOfIri(context, vocabulary.iri(test.name));
      return type ? [family(type.family)] : [];
    }
    case 'regex':
      return rangesOfPattern(test, vocabulary, context);
    default: {
      const term = fromRdfTerm(context, fixedTerm(test, vocabulary)!);
      return term ? [exactly(termKey(term))] : [];
    }
  }
}

function rangesOfPattern({ prefix, start }: RegexTest, vocabulary: Vocabulary, context: Context): RangeSet {
  if (start === undefined) return ANY;
  if (prefix) return idsUnder(vocabulary.namespace(prefix) + start, context);
  const texts = ['string', 'langString'];
  return union([
    ...idsUnder(start, context),
    ids(`_:${start}`),
    ...texts.map((name) => startingWith(`${name}:${textKey(start)}`)),
    // Values that are not text do not sort by their text, so any of them might match.
    ...complement(union([...NODES, ...texts.map(family)])),
  ]);
}

/** The ranges of ids whose IRIs start with some text. Ids are stored with prefixes, so there may be several ranges. */
function idsUnder(written: string, context: Context): RangeSet {
  // Stop at a percent sign, since the IRI may have an escape there that the stored id does not.
  const [start] = written.split('%');
  const shorts = ['', SCHEMA_PREFIX, ...[...context.prefixes.keys()].map((name) => `${name}:`)];
  const ranges = shorts.flatMap((short) => {
    const namespace = context.expand(short);
    if (start.startsWith(namespace)) return ids(short + start.slice(namespace.length));
    return namespace.startsWith(start) ? ids(short) : [];
  });
  return union([ids(start), ...ranges]);
}
