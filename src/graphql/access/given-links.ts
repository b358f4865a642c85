/** The documents that a caller's links lead to. A link to an entity leads to the period of the linking document's time. */
import type { View } from '../../engine/view.js';
import type { Doc } from '../../graph/format/document.js';
import { hasPeriods } from '../../model/periods.js';
import { type ClassType, valuesIn } from '../../model/types.js';

export interface GivenLink {
  readonly field: string;
  readonly id: string;
  readonly target: ClassType;
}

async function periodsByEntity(view: View, links: readonly GivenLink[]): Promise<Map<string, Doc[]>> {
  const entities = [...new Set(links.flatMap(({ id, target }) => (hasPeriods(target) ? id : [])))];
  const periods = entities.length > 0 ? await view.periodsOf(entities) : [];
  return new Map(periods.map((each, i) => [entities[i], each]));
}

/** The ids of all that the links may lead to, whatever the spans of their documents. */
export async function possibleTargets(view: View, links: readonly GivenLink[]): Promise<string[]> {
  const periods = await periodsByEntity(view, links);
  return [...links.filter(({ id }) => !periods.has(id)), ...[...periods.values()].flat()].map(({ id }) => id);
}

/** Each link with the id of the document that it gives. A link to an entity comes once for each document that has it. */
export async function followLinks(
  view: View,
  links: readonly GivenLink[],
  readWritten: () => Promise<readonly (Doc | undefined)[]>,
): Promise<(GivenLink & { readonly given: string })[]> {
  const periods = await periodsByEntity(view, links);
  const distinct = new Map(links.map((link) => [`${link.field} ${link.id}`, { link, holders: [] as Doc[] }]));
  const fields = new Set(links.map(({ field }) => field));
  for (const doc of periods.size > 0 ? await readWritten() : [])
    for (const field of doc ? fields : [])
      for (const id of valuesIn(doc!.get(field))) distinct.get(`${field} ${id}`)?.holders.push(doc!);
  return [...distinct.values()].flatMap(({ link, holders }) => {
    if (!periods.has(link.id)) return { ...link, given: link.id };
    // A link in a subdocument has no holder among the documents.
    return (holders.length > 0 ? holders : [undefined]).map((doc) => ({
      ...link,
      given: view.periodFor(periods.get(link.id)!, doc)?.id ?? link.id,
    }));
  });
}
