/** Puts a filter to documents one by one. It is for a few documents that are in hand: `columns/` filters many. */
import type { Doc } from '../../graph/format/document.js';
import { collect } from '../../graph/read/streams.js';
import { linkedIdOf } from '../../model/periods.js';
import { type Property, valuesIn } from '../../model/types.js';
import { ABSENT, setContains } from '../../order-keys/range.js';
import { inRegion } from '../../time/region.js';
import { isPlaced } from '../../time/span.js';
import { meetsAll } from '../aggregate/choose-groups.js';
import { periodsLinkedBy } from '../periods/nearest-period.js';
import { countChildren, isCounted } from '../related/back-links.js';
import { relatedTo } from '../related/related-to.js';
import { allOf, type Filter, type IdFilter, not, type ValueFilter } from './filter.js';
import { type LinkFilter, pointingTo } from './links.js';
import type { Selection } from './selection.js';

/** How many documents are looked for at once, so that their reads share round trips. */
const LOOKS_AT_ONCE = 64;

const idSets = new WeakMap<IdFilter, ReadonlySet<string>>();

export function idsIn(filter: IdFilter): ReadonlySet<string> {
  if (!idSets.has(filter)) idSets.set(filter, new Set(filter.ids));
  return idSets.get(filter)!;
}

export const hasId = (doc: Doc, filter: IdFilter): boolean =>
  idsIn(filter).has(doc.id) || idsIn(filter).has(linkedIdOf(doc));

export function hasValue(
  doc: Doc,
  { name, datatype }: Property,
  { ranges, tests = [] }: ValueFilter,
): boolean {
  const values = valuesIn(doc.get(name));
  if (values.length === 0) return tests.length === 0 && setContains(ranges, ABSENT);
  return values.some(
    (value) => setContains(ranges, datatype.key(value)) && tests.every((test) => test.holds(value)),
  );
}

/** Those of some documents of a selection's class that meet a filter, in their order. */
export async function keepMatching(
  selection: Selection,
  filter: Filter,
  docs: readonly Doc[],
): Promise<readonly Doc[]> {
  if (docs.length === 0) return docs;
  switch (filter.kind) {
    case 'and': {
      let kept = docs;
      for (const part of filter.parts) kept = await keepMatching(selection, part, kept);
      return kept;
    }
    case 'or': {
      let failing = docs;
      for (const part of filter.parts)
        failing = without(failing, await keepMatching(selection, part, failing));
      return without(docs, failing);
    }
    case 'not':
      return without(docs, await keepMatching(selection, filter.part, docs));
    case 'id':
      return docs.filter((doc) => hasId(doc, filter));
    case 'time':
      return docs.filter((doc) => inRegion(filter.region, doc));
    case 'span':
      return docs.filter((doc) => isPlaced(doc) && filter.test.holds(doc));
    case 'value':
      return docs.filter((doc) =>
        hasValue(doc, selection.domain.type.properties.get(filter.property)!, filter),
      );
    case 'link':
      return keepLinking(selection, filter, docs);
    case 'backLink':
      if (isCounted(selection, filter)) return keepCounted(selection, filter, docs);
      return keepWithSome(selection.across(filter), docs, ({ id }) => pointingTo(filter.property, [id]));
    case 'related':
      return keepWithSome(selection.across(filter), docs, async (doc) =>
        allOf([
          not({ kind: 'id', ids: [doc.id] }),
          filter.reader.narrowed(filter.source, await relatedTo(doc, filter)),
        ]),
      );
  }
}

function without(docs: readonly Doc[], others: readonly Doc[]): readonly Doc[] {
  const dropped = new Set(others);
  return docs.filter((doc) => !dropped.has(doc));
}

async function keepLinking(
  selection: Selection,
  filter: LinkFilter & { kind: 'link' },
  docs: readonly Doc[],
): Promise<Doc[]> {
  const { snapshot } = selection.domain;
  const held = (doc: Doc): readonly string[] => valuesIn(doc.get(filter.property)) as string[];
  const linked = selection.across(filter).hasPeriods
    ? await periodsLinkedBy(snapshot, docs, held, filter.timing)
    : held;
  const targets = await snapshot.documents([...new Set(docs.flatMap(linked))]);
  const met = await selection.across(filter).keep(targets.filter((doc) => doc !== undefined));
  const ids = new Set(met.map(({ id }) => id));
  return docs.filter((doc) => linked(doc).some((id) => ids.has(id)));
}

async function keepCounted(
  selection: Selection,
  link: LinkFilter & { kind: 'backLink' },
  docs: readonly Doc[],
): Promise<Doc[]> {
  const { figures, conditions } = await countChildren(
    selection,
    link,
    pointingTo(link.property, docs.map(linkedIdOf)),
  );
  return docs.filter(({ id }) => meetsAll(conditions, figures.summaryOf(figures.numbers.numberOf(id))));
}

/** Keeps the documents for which one of some others meets the filter that `filterOf` gives. */
async function keepWithSome(
  others: Selection,
  docs: readonly Doc[],
  filterOf: (doc: Doc) => Filter | Promise<Filter>,
): Promise<Doc[]> {
  const isLinked = async (doc: Doc): Promise<boolean> =>
    (await collect(others.and(await filterOf(doc)).scan(1), 1)).length > 0;
  const verdicts: boolean[] = [];
  for (let from = 0; from < docs.length; from += LOOKS_AT_ONCE)
    verdicts.push(...(await Promise.all(docs.slice(from, from + LOOKS_AT_ONCE).map(isLinked))));
  return docs.filter((_, i) => verdicts[i]);
}
