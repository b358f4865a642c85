/** The documents that a caller's links lead to. A link to an entity leads to the period of the linking document's time. */
import type { View } from '../../engine/view.js';
import type { Doc } from '../../graph/format/document.js';
import { hasPeriods } from '../../model/periods.js';
import { type DocumentRecord, type Property, valuesIn } from '../../model/types.js';

export interface Link {
  /** What the link holds. */
  readonly id: string;
  /** The document that has it. With none, a link to an entity leads to today's period. */
  readonly holder?: Doc;
}

export interface GivenLink extends Link {
  readonly property: Property;
}

async function periodsByEntity(view: View, ids: readonly string[]): Promise<Map<string, Doc[]>> {
  const distinct = [...new Set(ids)];
  return new Map((await view.periodsOf(distinct)).map((periods, i) => [distinct[i], periods]));
}

/** The id of the document that each link leads to. */
export async function targetsOf(view: View, links: readonly Link[]): Promise<string[]> {
  const periods = await periodsByEntity(
    view,
    links.map(({ id }) => id),
  );
  return links.map(({ id, holder }) => view.periodFor(periods.get(id)!, holder)?.id ?? id);
}

/** The ids of all the periods that some documents' links to entities may lead to, whatever their spans. */
export async function periodsInReach(
  view: View,
  records: readonly DocumentRecord[],
  given: readonly GivenLink[],
): Promise<string[]> {
  const held = records.flatMap(({ type, values }) =>
    entityLinks(type.properties.values()).flatMap(({ slot }) => valuesIn(values[slot]).map(String)),
  );
  const periods = await periodsByEntity(view, [...held, ...given.map(({ id }) => id)]);
  return [...periods.values()].flat().map(({ id }) => id);
}

export const entityLinks = (properties: Iterable<Property>): Property[] =>
  [...properties].filter(({ target }) => hasPeriods(target));

/** The same links, where one to an entity comes once for each of some documents that has it. */
export function withHolders(links: readonly GivenLink[], docs: readonly Doc[]): GivenLink[] {
  const keyOf = ({ owner, name }: Property, id: unknown): string => JSON.stringify([owner, name, id]);
  const found = new Map(links.map((link) => [keyOf(link.property, link.id), { link, holders: [] as Doc[] }]));
  for (const doc of docs)
    for (const property of entityLinks(doc.type.properties.values()))
      for (const id of valuesIn(doc.values[property.slot])) found.get(keyOf(property, id))?.holders.push(doc);
  return [...found.values()].flatMap(({ link, holders }) =>
    holders.length > 0 ? holders.map((holder) => ({ ...link, holder })) : link,
  );
}
