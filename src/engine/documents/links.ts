import { isPeriodId } from '../../model/periods.js';
import { exactly, PRESENT, union } from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';
import { conjuncts, type Filter, type ValueFilter } from './filter.js';

export type LinkFilter = Extract<Filter, { kind: 'link' | 'backLink' | 'related' }>;

/** Holds for the documents whose link points to one of these ids. */
export function pointingTo(property: string, ids: readonly string[]): ValueFilter {
  return { kind: 'value', property, ranges: union(ids.map((id) => exactly(textKey(id)))) };
}

/** A link to given ids, or to anything, needs nothing from the other end. */
export function simplifyLink(filter: Filter): Filter {
  if (filter.kind !== 'link') return filter;
  const [only, ...others] = conjuncts(filter.filter);
  if (!only) return { kind: 'value', property: filter.property, ranges: [PRESENT] };
  return only.kind === 'id' && others.length === 0 && !only.ids.some(isPeriodId)
    ? pointingTo(filter.property, only.ids)
    : filter;
}

/** The parts of a filter that look at other documents. */
export function linksIn(filter: Filter): LinkFilter[] {
  if (filter.kind === 'link' || filter.kind === 'backLink' || filter.kind === 'related') return [filter];
  if (filter.kind === 'not') return linksIn(filter.part);
  return filter.kind === 'and' || filter.kind === 'or' ? filter.parts.flatMap(linksIn) : [];
}

/** Whether a join's keys, or the figures of a back-link, come from documents that are one link further away. */
export function readsLinkedFields(link: LinkFilter): boolean {
  if (link.kind === 'link') return false;
  const fields =
    link.kind === 'related'
      ? link.same.flatMap(({ own, other }) => [own, other])
      : [...(link.having?.wanted.measures.keys() ?? [])];
  return fields.some((field) => field !== 'id' && field.via);
}
