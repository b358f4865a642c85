/**
 * A date is placed in time by the rules of the store's zone, and the span is stored. Governments change those rules, so
 * a newer Node.js may give the same date another span. The store records which zone data placed its dates.
 */
import { endpointLinks, placeRecord, placingProperties } from '../../model/place.js';
import { point, type Span } from '../../time/span.js';
import { Zone } from '../../time/zone.js';
import type { Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { ZONE_DATA } from '../format/manifest.js';
import { Eras } from '../history/eras.js';
import type { Snapshot } from '../read/snapshot.js';
import { isReadable, versionsIn } from '../read/versions.js';
import type { Run } from '../runs/run.js';
import type { Upkeep } from '../tables/upkeep.js';
import { timeOf } from '../write/document-writer.js';

/** The zone of the schemas under which a layout's documents were placed. It does not change while the code stays. */
const zoneOf = (eras: Eras, { code }: Layout): Zone =>
  eras.catalogs().find((each) => each.withCode(code))!.schema.zone;

/** Where the values of some readable versions of one layout put them now. */
export async function spansNow(snapshot: Snapshot, eras: Eras, docs: readonly Doc[]): Promise<Span[]> {
  if (docs.length === 0) return [];
  const [zone, links] = [zoneOf(eras, docs[0].layout), endpointLinks(docs[0].type)];
  const spans: Span[] = [];
  for (const doc of docs) {
    const ids = links.flatMap(({ slot }) => (doc.values[slot] as string | null) ?? []);
    const points =
      ids.length > 0 ? await (await snapshot.at(Math.max(doc.commit, snapshot.oldest))).documents(ids) : [];
    const span = placeRecord(doc, zone, (id) => timeOf(points[ids.indexOf(id)]));
    // A date may have moved past the dateTime that ends its span.
    spans.push(span.start <= span.end ? span : point(span.start));
  }
  return spans;
}

export const isSameSpan = (a: Span, b: Span): boolean => a.start === b.start && a.end === b.end;

/** If other zone data placed the store's dates, moves each version whose span is no longer right, at every commit. */
export async function placeDatesAgain(graph: { upkeep: Upkeep; read(): Promise<Snapshot> }): Promise<void> {
  const { upkeep } = graph;
  const opened = await graph.read();
  if (opened.context.origin.manifest.zoneData === ZONE_DATA) return;
  const eras = await Eras.of(opened);
  const dated = eras.layouts.filter(
    (layout) =>
      zoneOf(eras, layout) !== Zone.UTC &&
      placingProperties(layout.type).some(({ datatype }) => datatype.family !== 'dateTime'),
  );
  // An interval that takes its ends from points can be placed only once those are.
  for (const isLinked of [false, true]) {
    const layouts = dated.filter(({ type }) => endpointLinks(type).length > 0 === isLinked);
    // Another gateway may merge the runs meanwhile, so the search is made again until it finds nothing.
    while ((await findMisplaced(await graph.read(), eras, layouts)).size > 0) {
      await upkeep.fold();
      const snapshot = await graph.read();
      const misplaced = await findMisplaced(snapshot, eras, layouts);
      await upkeep.inTurn(() =>
        upkeep.rewriteAll((runs) => runs.filter(({ id }) => misplaced.has(id)).slice(0, 1), {
          place: async (docs) => spansNow(await graph.read(), eras, docs),
        }),
      );
    }
  }
  // A store that cannot be written to is right all the same, and is looked at again by the next opening.
  await upkeep.fold(() => ({ zoneData: ZONE_DATA })).catch(() => undefined);
}

/** The ids of the runs that have a version whose span is not where its values now put it. */
async function findMisplaced(
  snapshot: Snapshot,
  eras: Eras,
  layouts: readonly Layout[],
): Promise<Set<string>> {
  const isMisplaced = async (layout: Layout, run: Run): Promise<boolean> => {
    for await (const versions of versionsIn(snapshot, layout, run)) {
      const docs = versions.filter((version) => isReadable(version, snapshot.oldest)).map(({ doc }) => doc);
      if ((await spansNow(snapshot, eras, docs)).some((span, i) => !isSameSpan(span, docs[i]))) return true;
    }
    return false;
  };
  const ids = new Set<string>();
  for (const layout of layouts)
    for (const run of snapshot.everyRunOf(layout.code)) if (await isMisplaced(layout, run)) ids.add(run.id);
  return ids;
}
