/** Puts a filter to documents one by one. It is for a few documents that are in hand: `columns/` filters many. */
import type { Doc } from '../../graph/format/document.js';
import { collect } from '../../graph/read/streams.js';
import { type Property, valuesIn } from '../../model/types.js';
import { ABSENT, setContains } from '../../order-keys/range.js';
import { inRegion } from '../../time/region.js';
import { isPlaced } from '../../time/span.js';
import type { Filter, IdFilter, ValueFilter } from './filter.js';
import { type LinkFilter, pointingTo } from './links.js';
import type { Selection } from './selection.js';

/** How many documents' back-links are looked for at once, so that their reads share round trips. */
const LOOKS_AT_ONCE = 64;

const idSets = new WeakMap<IdFilter, ReadonlySet<string>>();

export function idsIn(filter: IdFilter): ReadonlySet<string> {
  if (!idSets.has(filter)) idSets.set(filter, new Set(filter.ids));
  return idSets.get(filter)!;
}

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
      return docs.filter(({ id }) => idsIn(filter).has(id));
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
      return keepLinkedFrom(selection, filter, docs);
  }
}

function without(docs: readonly Doc[], others: readonly Doc[]): readonly Doc[] {
  const dropped = new Set(others);
  return docs.filter((doc) => !dropped.has(doc));
}

async function keepLinking(selection: Selection, filter: LinkFilter, docs: readonly Doc[]): Promise<Doc[]> {
  const linked = (doc: Doc): readonly string[] => valuesIn(doc.get(filter.property)) as string[];
  const targets = await selection.domain.snapshot.documents([...new Set(docs.flatMap(linked))]);
  const met = await selection.across(filter).keep(targets.filter((doc) => doc !== undefined));
  const ids = new Set(met.map(({ id }) => id));
  return docs.filter((doc) => linked(doc).some((id) => ids.has(id)));
}

async function keepLinkedFrom(
  selection: Selection,
  filter: LinkFilter,
  docs: readonly Doc[],
): Promise<Doc[]> {
  const sources = selection.across(filter);
  const isLinked = async ({ id }: Doc): Promise<boolean> =>
    (await collect(sources.and(pointingTo(filter.property, [id])).scan(1), 1)).length > 0;
  const verdicts: boolean[] = [];
  for (let from = 0; from < docs.length; from += LOOKS_AT_ONCE)
    verdicts.push(...(await Promise.all(docs.slice(from, from + LOOKS_AT_ONCE).map(isLinked))));
  return docs.filter((_, i) => verdicts[i]);
}
