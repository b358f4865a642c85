import { isDeepStrictEqual } from 'node:util';
import type { Rights } from '../../engine/access/rights.js';
import { affectedBy } from '../../engine/documents/affected.js';
import { allOf, type Filter } from '../../engine/documents/filter.js';
import { linksIn } from '../../engine/documents/links.js';
import { Selection } from '../../engine/documents/selection.js';
import { type Trigger, triggersOf } from '../../engine/triggers/trigger.js';
import type { Doc } from '../../graph/format/document.js';
import { changesAmong, changesIn, type Step } from '../../graph/history/changes.js';
import { distinct, inBatchesOf, mapBatches, type Stream } from '../../graph/read/streams.js';
import type { ClassType } from '../../model/types.js';
import type { Scope } from '../execution/scope.js';
import { readWhere } from '../filters/where.js';
import type { ChangeKind } from '../history/history.js';
import type { Loose, Types } from '../schema/types.js';
import { hasUsedNow } from '../../engine/clock.js';

/** What a subscriber watches. */
export interface Watch {
  readonly types: Types;
  readonly type: ClassType;
  readonly where: Loose | null | undefined;
}

export interface WatchedChange {
  readonly kind: ChangeKind;
  readonly id: string;
  readonly type: ClassType;
  readonly previous?: Doc;
  readonly document?: Doc;
}

/** A subscriber holds the documents of one batch while it is being read. */
const LARGEST_BATCH = 50;

/** A commit that fires none of these, as they are at its own schema, has no `watchedChanges`. */
export async function watchTriggers(
  { types, type, where }: Watch,
  scope: Scope,
): Promise<Trigger[] | undefined> {
  const { view } = scope;
  const operands = new Set<string>();
  const filter = await readWhere(types, type, where, { scope, seen: operands });
  // An operand may come into a ruled caller's sight, or go out of it, by a change to any class.
  if (view.rights && operands.size > 0) return undefined;
  const timeMoves = operands.size > 0 || hasUsedNow(view.meter);
  const selections = [view.select(type, filter), ...view.guardedTargets(type)];
  const triggers = selections.flatMap((selection) => triggersOf(selection, timeMoves));
  return operands.size > 0 ? [...triggers, { filter: { kind: 'id', ids: [...operands] } }] : triggers;
}

/** The documents that one selection has and another, of the same commit, lacks. */
function onlyIn(selection: Selection, other: Selection): Stream<string> {
  return mapBatches(selection.scan(), async (refs) => {
    const shared = new Set((await other.keep(refs)).map(({ id }) => id));
    return refs.map(({ id }) => id).filter((id) => !shared.has(id));
  });
}

const areAlike = (a: Selection, b: Selection): boolean =>
  isDeepStrictEqual([a.filters, a.domain.region], [b.filters, b.domain.region]);

/**
 * How one commit changed what a filter selects. With `earlierRights`, that includes what the passing of time has
 * brought into the caller's sight since then, or taken out of it.
 */
export async function* watchedChanges(
  watch: Watch,
  scope: Scope,
  stored: Step,
  earlierRights?: Rights,
): Stream<WatchedChange> {
  const { types, type, where } = watch;
  const { catalog } = scope.view;
  const step = { before: stored.before.namedAs(catalog), after: stored.after.namedAs(catalog) };
  const operands = new Set<string>();
  const filters: Filter[] = [];
  for (const snapshot of [step.before, step.after])
    filters.push(await readWhere(types, type, where, { scope: scope.on(snapshot), seen: operands }));
  const [readable, later] = [scope.view.on(step.before), scope.view.on(step.after)];
  const earlier = earlierRights ? readable.under(earlierRights) : readable;
  const [before, after] = [earlier.select(type, filters[0]), later.select(type, filters[1])];
  // With what the view adds: a rule may look through links too.
  const filter = allOf(after.filters);
  const moved = (await changesAmong(step, [...operands])).some(
    ({ previous, document }) => previous?.position !== document?.position,
  );

  async function* candidates(): Stream<string> {
    yield* mapBatches(changesIn(step), async (changes) => [
      ...(await affectedBy(step, changes, after.domain.type, filter)),
      ...(await later.relinkedSince(earlier, changes, type)),
    ]);
    const beforeNow = earlierRights && readable.select(type, filters[0]);
    if (beforeNow && !areAlike(before, beforeNow)) {
      yield* onlyIn(before, beforeNow);
      yield* onlyIn(beforeNow, before);
    }
    // When a span that the filter is measured against moves, any document may enter or leave.
    // So it may when a change of schema shows or hides a whole class.
    const isTurned = later.rights?.differBetween(earlier.schema, later.schema);
    for (const selection of moved || isTurned ? [before, after] : [])
      yield* mapBatches(selection.scan(), (refs) => refs.map(({ id }) => id));
  }
  const mayRepeat = moved || later.rights !== undefined || linksIn(filter).length > 0;

  const unique = mayRepeat ? distinct(candidates(), (id) => id) : candidates();

  yield* mapBatches(inBatchesOf(LARGEST_BATCH, unique), async (ids) => {
    const [olds, news] = [await earlier.documents(ids), await later.documents(ids)];
    // The caller is told that a document has gone, but is not shown one that it may no longer read.
    const shown = earlierRights ? await readable.documents(ids) : olds;
    const matching = async (selection: Selection, docs: (Doc | undefined)[]): Promise<Set<string>> =>
      new Set((await selection.keep(docs.filter((doc) => doc !== undefined))).map(({ id }) => id));
    const [was, is] = [await matching(before, olds), await matching(after, news)];
    const updated = new Set(
      (
        await later.changesSince(
          earlier,
          ids.filter((id) => was.has(id) && is.has(id)),
        )
      ).map(({ id }) => id),
    );
    return ids.flatMap((id, i) => {
      const [previous, document] = [olds[i], news[i]];
      const change = (kind: ChangeKind, doc: Doc): WatchedChange => ({
        kind,
        id,
        type: doc.type,
        previous: previous && shown[i],
        document,
      });
      if (was.has(id) && is.has(id) && previous!.type.name === document!.type.name)
        return updated.has(id) ? [change('UPDATED', document!)] : [];
      return [
        ...(was.has(id) ? [change('REMOVED', previous!)] : []),
        ...(is.has(id) ? [change('ADDED', document!)] : []),
      ];
    });
  });
}
