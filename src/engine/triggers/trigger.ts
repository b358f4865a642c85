import type { Doc } from '../../graph/format/document.js';
import { hasPeriods } from '../../model/periods.js';
import { type ClassType, valuesIn } from '../../model/types.js';
import { inRegion } from '../../time/region.js';
import { isPlaced } from '../../time/span.js';
import { allOf, ANYTHING, type Filter, not, NOTHING } from '../documents/filter.js';
import { linksIn, readsLinkedFields, simplifyLink } from '../documents/links.js';
import { hasId, hasValue } from '../documents/matches.js';
import type { Selection } from '../documents/selection.js';

/** Fires on a change to a document of a class, if the document meets the filter before the change or after it. */
export interface Trigger {
  /** Left out for any class. */
  readonly type?: ClassType;
  /** It has no back-link and no join in time. */
  readonly filter: Filter;
}

/** The documents that some others link to, by id. */
export type Linked = ReadonlyMap<string, Doc>;

/**
 * One of these fires whenever a document enters a selection, leaves it or changes within it. For that, either the
 * document has changed, or another has entered or left the filter of one of the links, or changed within it.
 * With `timeMoves`, they hold whatever the instants in the filter become.
 */
export function triggersOf({ domain, filters }: Selection, timeMoves: boolean): Trigger[] {
  function within(type: ClassType, filter: Filter): Trigger[] {
    const links = linksIn(filter).map(simplifyLink).flatMap(linksIn);
    return [
      { type, filter: relax(type, filter, true) },
      ...links.flatMap((link) => {
        if (link.kind !== 'link') return within(link.source, link.filter);
        const target = targetOf(type, link.property);
        // A period that does not meet the filter may take the place of one that does.
        return [
          ...within(target, link.filter),
          ...(hasPeriods(target) ? [{ type: target, filter: ANYTHING }] : []),
        ];
      }),
      // A linked field's value may change, or go out of a caller's sight, with a document of any class.
      ...(links.some(readsLinkedFields) ? [{ filter: ANYTHING }] : []),
    ];
  }

  /** Puts `unknown` for each part that the document and those it links to cannot decide. */
  function relax(type: ClassType, written: Filter, unknown: boolean): Filter {
    const filter = simplifyLink(written);
    const assumed = unknown ? ANYTHING : NOTHING;
    switch (filter.kind) {
      case 'and':
      case 'or':
        return { kind: filter.kind, parts: filter.parts.map((part) => relax(type, part, unknown)) };
      case 'not':
        return not(relax(type, filter.part, !unknown));
      case 'link':
        if (hasPeriods(targetOf(type, filter.property))) return assumed;
        return { ...filter, filter: relax(targetOf(type, filter.property), filter.filter, unknown) };
      case 'backLink':
      case 'related':
        return assumed;
      case 'time':
        return timeMoves ? assumed : filter;
      case 'value':
        return timeMoves && type.properties.get(filter.property)!.datatype.family === 'dateTime'
          ? assumed
          : filter;
      default:
        return filter;
    }
  }

  return within(domain.type, allOf([...filters, { kind: 'time', region: domain.region }]));
}

export const targetOf = (type: ClassType, link: string): ClassType => type.properties.get(link)!.target!;

export const linkedBy = (doc: Doc, link: string, linked: Linked): Doc[] =>
  valuesIn(doc.get(link)).flatMap((id) => linked.get(id as string) ?? []);

/** Whether a document meets a trigger's filter. It reads nothing, so that thousands can be tried for one write. */
export function meets(doc: Doc, type: ClassType | undefined, filter: Filter, linked: Linked): boolean {
  switch (filter.kind) {
    case 'and':
      return filter.parts.every((part) => meets(doc, type, part, linked));
    case 'or':
      return filter.parts.some((part) => meets(doc, type, part, linked));
    case 'not':
      return !meets(doc, type, filter.part, linked);
    case 'id':
      return hasId(doc, filter);
    case 'time':
      return inRegion(filter.region, doc);
    case 'span':
      return isPlaced(doc) && filter.test.holds(doc);
    case 'value':
      return hasValue(doc, type!.properties.get(filter.property)!, filter);
    case 'link':
      return linkedBy(doc, filter.property, linked).some((target) =>
        meets(target, targetOf(type!, filter.property), filter.filter, linked),
      );
    case 'backLink':
    case 'related':
      throw new Error('A trigger has no back-link and no join.');
  }
}
