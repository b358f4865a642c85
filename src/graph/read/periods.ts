/** Finds entities' periods. Their ids start with the entity's, so each entity is one range of the index of ids. */
import { badInput, type MeanwhileError, quote } from '../../errors.js';
import { entityOf, isPeriodId, periodKeys } from '../../model/periods.js';
import { compareKeys, union } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Doc } from '../format/document.js';
import { ID } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { indexOf } from '../runs/run-index.js';
import { scanIds } from '../slices/slice.js';
import { ranksOf } from '../slices/value-scan.js';
import type { Snapshot } from './snapshot.js';

export const layoutsWithPeriods = (layouts: readonly Layout[]): Layout[] =>
  layouts.filter(({ type }) => type.placement?.periods);

/** Each entity's periods, in time order. */
export async function periodsOf(snapshot: Snapshot, entities: readonly string[]): Promise<Doc[][]> {
  const layouts = layoutsWithPeriods(snapshot.catalog.layouts);
  const wanted = entities.filter((id) => layouts.some(({ type }) => id.startsWith(type.base)));
  const [{ periods: cache }, state] = [snapshot.context.cache, stateOf(snapshot, layouts)];
  const found = new Map<string, Doc[]>();
  const unknown = wanted.filter((id) => {
    const known = state === undefined ? undefined : cache.get(id);
    const isCurrent =
      known && known.state === state && known.periods.every(({ layout }) => layouts.includes(layout));
    found.set(id, isCurrent ? [...known.periods] : []);
    return !isCurrent;
  });
  if (unknown.length > 0)
    for await (const docs of snapshot.loadAll(scanIds(snapshot, layouts, union(unknown.map(periodKeys)))))
      for (const doc of docs) found.get(entityOf(doc.id))?.push(doc);
  const isKept = unknown.length > 0 && state !== undefined && state === stateOf(snapshot, layouts);
  for (const id of unknown) {
    const periods = found.get(id)!.sort((a, b) => compareKeys(a.start, b.start));
    if (isKept) cache.set(id, { state, periods: [...periods] });
  }
  return entities.map((id) => found.get(id) ?? []);
}

/** Text that changes whenever some layouts' tables do. Undefined if the snapshot does not see them as they are stored. */
function stateOf(snapshot: Snapshot, layouts: readonly Layout[]): string | undefined {
  const { commit, context } = snapshot;
  let state = '';
  for (const { code } of layouts) {
    const table = snapshot.tablesAt(commit).tableOf(code);
    const changed = table.changedAt(Infinity);
    // A commit that is still being made may be taken back, and another may then get its number.
    if (changed > commit || (context.isPending && changed >= context.state.commit)) return undefined;
    state += `${table.serial} ${changed} `;
  }
  return state;
}

/** Throws if one of some ids names an entity. Triples are about periods, so a search for it would find nothing. */
export async function refuseEntities(snapshot: Snapshot, ids: readonly string[]): Promise<void> {
  const [period] = (
    await periodsOf(
      snapshot,
      ids.filter((id) => !isPeriodId(id)),
    )
  ).flat();
  if (period) throw notAPeriod(period.id);
}

/** The error for an entity's id where one of its periods is needed. It takes the id of a period to suggest. */
export function notAPeriod(period: string): MeanwhileError {
  return badInput(
    `${quote(entityOf(period))} is an entity, and only its periods are documents. Name one of them, such as ` +
      `${quote(period)}, or find them by their key. An entity's id can be written as the object of a link.`,
  );
}

/** Adds, to documents that were fetched by the ids that links hold, one period of each entity that is among those. */
export async function withEntities(
  snapshot: Snapshot,
  ids: readonly string[],
  docs: (Doc | undefined)[],
  choose: (periods: readonly Doc[]) => Doc | undefined = (periods) => periods[0],
): Promise<(Doc | undefined)[]> {
  const missing = ids.flatMap((id, i) => (docs[i] || isPeriodId(id) ? [] : i));
  if (missing.length === 0) return docs;
  const found = await periodsOf(
    snapshot,
    missing.map((i) => ids[i]),
  );
  for (const [n, i] of missing.entries()) if (found[n].length > 0) docs[i] = choose(found[n]);
  return docs;
}

/** What links to some ids lead to. For an entity, that is any of its periods. */
export const linkTargets = async (snapshot: Snapshot, ids: readonly string[]): Promise<(Doc | undefined)[]> =>
  withEntities(snapshot, ids, await snapshot.documents(ids));

/** The ids of every period that some entities have in any stored version. */
export async function everPeriodsOf(
  snapshot: Snapshot,
  layouts: readonly Layout[],
  entities: readonly string[],
): Promise<string[]> {
  const ids = new Set<string>();
  for (const layout of entities.length > 0 ? layoutsWithPeriods(layouts) : []) {
    for (const run of snapshot.everyRunOf(layout.code)) {
      const index = await indexOf(snapshot, run, ID);
      const ranks = await ranksOf(
        { snapshot, layout, run, column: ID },
        index,
        union(entities.map(periodKeys)),
      );
      const { rows, keyAt } = await index.entries(ranks);
      for (const [entry, row] of rows.entries()) if (!run.erased.has(row)) ids.add(textFromKey(keyAt(entry)));
    }
  }
  return [...ids];
}
