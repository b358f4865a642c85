/** Turns each condition on other documents into one that a row's own columns decide, by reading the other end once. */
import type { Layout, Part } from '../../graph/format/layout.js';
import { hullOfBlocks } from '../../graph/runs/header.js';
import { DISTANT_FUTURE, DISTANT_PAST } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import type { Filter } from '../documents/filter.js';
import { type LinkFilter, pointingTo } from '../documents/links.js';
import { throughPeriods } from '../periods/through-periods.js';
import { countChildren, isCounted } from '../related/back-links.js';
import { relatedRows } from '../related/related-rows.js';
import type { ColumnFilter } from './compile.js';
import { DenseNumbers } from './dense-numbers.js';
import { DocumentSet } from './document-set.js';
import type { ColumnScan } from './scan.js';

interface Resolution {
  readonly context: object;
  readonly commit: number;
  /** A join is right only for the rows whose spans are inside this. */
  readonly hull: Span | undefined;
  readonly filter: Promise<ColumnFilter>;
}

/** What each link's condition came to for the last request that asked. A page, its count and its figures share it. */
const resolutions = new WeakMap<LinkFilter, Resolution>();

/** A span that holds those of all of a scan's rows. */
const hullOf = (scan: ColumnScan): Span => hullOfBlocks(scan.runs().flatMap(({ blocks }) => blocks));

export function isResolvedFor(scan: ColumnScan, link: LinkFilter): boolean {
  const [known, { context, commit }] = [resolutions.get(link), scan.selection.domain.snapshot];
  if (known?.context !== context || known.commit !== commit) return false;
  const hull = known.hull && hullOf(scan);
  return !hull || (known.hull!.start <= hull.start && hull.end <= known.hull!.end);
}

export async function resolve(scan: ColumnScan, filter: Filter): Promise<ColumnFilter> {
  if (filter.kind === 'not') return { kind: 'not', part: await resolve(scan, filter.part) };
  if (filter.kind === 'and' || filter.kind === 'or') {
    const parts: ColumnFilter[] = [];
    for (const part of filter.parts) parts.push(await resolve(scan, part));
    return { kind: filter.kind, parts };
  }
  if (filter.kind !== 'link' && filter.kind !== 'backLink' && filter.kind !== 'related') return filter;
  if (isResolvedFor(scan, filter)) return resolutions.get(filter)!.filter;
  const { context, commit } = scan.selection.domain.snapshot;
  // A link that is resolved a second time, as for each of many parents, is resolved for all time.
  const isAgain = resolutions.get(filter)?.context === context;
  const hull = filter.kind !== 'related' || isAgain ? undefined : hullOf(scan);
  const resolved = otherEnds(scan, filter, hull ?? { start: DISTANT_PAST, end: DISTANT_FUTURE });
  resolutions.set(filter, { context, commit, hull, filter: resolved });
  resolved.catch(() => resolutions.delete(filter));
  return resolved;
}

async function otherEnds({ selection }: ColumnScan, link: LinkFilter, hull: Span): Promise<ColumnFilter> {
  if (link.kind === 'related') return { kind: 'resolved', compile: await relatedRows(selection, link, hull) };
  const { kind, property } = link;
  if (link.kind === 'link' && selection.across(link).hasPeriods) return throughPeriods(selection, link);
  if (link.kind === 'backLink' && isCounted(selection, link)) {
    const { figures, conditions } = await countChildren(selection, link);
    const { set, holdsForChildless } = figures.exceptions(conditions);
    return holdsForChildless ? { kind: 'not', part: among(set) } : among(set);
  }
  const set = new DocumentSet(DenseNumbers.of(selection.domain.snapshot));
  const parts = ({ type }: Layout): Part[] =>
    kind === 'link' ? ['i'] : [type.properties.get(property)?.slot ?? []].flat();
  for await (const batch of selection.across(link).columns({ parts })) {
    if (kind === 'link') set.addRows(batch);
    else set.addTargets(batch, property);
  }
  return among(set, kind === 'link' ? property : undefined);
}

/** Holds for the members of a set or, given the name of a link, for what links to one. A few can be asked of an index. */
function among(set: DocumentSet, link?: string): ColumnFilter {
  const { ids } = set;
  if (!ids) return { kind: 'resolved', compile: (layout) => set.filter(layout, link) };
  return link === undefined ? { kind: 'id', ids } : pointingTo(link, ids);
}
