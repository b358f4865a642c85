import { isDeepStrictEqual } from 'node:util';
import type { Rights } from '../../engine/access/rights.js';
import { affectedBy } from '../../engine/documents/affected.js';
import { allOf, ANYTHING, type Filter } from '../../engine/documents/filter.js';
import { linksIn, readsLinkedFields } from '../../engine/documents/links.js';
import type { Selection } from '../../engine/documents/selection.js';
import { WrittenMatches } from '../../engine/documents/written-matches.js';
import type { View } from '../../engine/view.js';
import type { Doc } from '../../graph/format/document.js';
import { type Change, changesIn } from '../../graph/history/changes.js';
import type { CommitStep } from '../../graph/history/step.js';
import { collect, distinct, mapBatches, type Stream } from '../../graph/read/streams.js';
import type { ClassType } from '../../model/types.js';
import type { Span } from '../../time/span.js';
import type { Scope } from '../execution/scope.js';
import { readWhere } from '../filters/where.js';
import type { Loose, Types } from '../schema/types.js';
import type { ChangeKind } from './history.js';
import { OrderedCandidates } from './ordered-candidates.js';

/** The documents whose changes are wanted. */
export interface Watch {
  readonly types: Types;
  readonly type: ClassType;
  readonly where: Loose | null | undefined;
}

export interface WatchedChange extends Change {
  readonly kind: ChangeKind;
  /** The concrete class, as the caller knows it. */
  readonly type: ClassType;
}

/** How the view of the earlier commit differs from that of the later. */
interface Earlier {
  /** With these, the changes include what the passing of time has brought into the caller's sight, or taken out of it. */
  readonly rights?: Rights;
  readonly valid?: Span;
}

/** One of the two commits, and what the filter selects in it. */
interface Side {
  readonly view: View;
  readonly matches: Selection;
}

/** How what a filter selects differs between two commits. First find the candidates, and then the changes among them. */
export class Comparison {
  private constructor(
    private readonly watch: Watch,
    private readonly step: CommitStep,
    private readonly before: Side,
    private readonly after: Side,
    /** Set if `before` has the caller's earlier rights: the same commit under its present rights. */
    private readonly beforeNow: Side | undefined,
    /** Whether any document may have entered or left, with no write to it or to what it links to. */
    private readonly isUnsettled: boolean,
  ) {}

  static async of(watch: Watch, scope: Scope, stored: CommitStep, earlier: Earlier): Promise<Comparison> {
    const { types, type, where } = watch;
    const { catalog } = scope.view;
    const { rights: earlierRights, valid = scope.view.valid } = earlier;
    const step = { before: stored.before.namedAs(catalog), after: stored.after.namedAs(catalog) };
    const operands = new Set<string>();
    const filters: Filter[] = [];
    for (const snapshot of [step.before, step.after])
      filters.push(await readWhere(types, type, where, { scope: scope.on(snapshot), seen: operands }));
    const sideOf = (view: View, filter: Filter): Side => ({ view, matches: view.select(type, filter) });
    const readable = sideOf(scope.view.on(step.before).during(valid), filters[0]);
    const before = earlierRights ? sideOf(readable.view.under(earlierRights), filters[0]) : readable;
    const after = sideOf(scope.view.on(step.after), filters[1]);
    const [olds, news] = [
      await readable.view.documents([...operands]),
      await after.view.documents([...operands]),
    ];
    // A span that the filter is measured against may move. A new schema may move every date, or hide a whole class.
    const isUnsettled =
      olds.some((old, i) => old?.position !== news[i]?.position) ||
      !before.view.schema.zone.equals(after.view.schema.zone) ||
      after.view.rights?.differBetween(before.view.schema, after.view.schema) === true;
    return new Comparison(watch, step, before, after, earlierRights && readable, isUnsettled);
  }

  /** The ids of the documents that may have changed, once each. It keeps none in memory unless one could come twice. */
  candidates(): Stream<string> {
    const ids = this.candidatesFrom(changesIn(this.step));
    const mayRepeat =
      this.isUnsettled || this.after.view.rights !== undefined || linksIn(this.filter).length > 0;
    return mayRepeat ? distinct(ids, (id) => id) : ids;
  }

  /** The same documents in order of id. It reads no document of the class itself, and no class that cannot matter. */
  async orderedCandidates(): Promise<OrderedCandidates> {
    const { step, before, after } = this;
    const linked = [
      ...classesLinked(after.matches.domain.type, this.filter),
      ...classesGuarding(after.view, this.watch.type),
    ];
    const commits = [step.before.commit, step.after.commit] as const;
    return new OrderedCandidates(
      [await WrittenMatches.of(before.matches, commits), await WrittenMatches.of(after.matches, commits)],
      linked.length > 0 || this.isUnsettled
        ? await collect(this.candidatesFrom(changesIn(step, linked)))
        : [],
    );
  }

  /** In the order of the ids. A document that has changed class is removed and then added. */
  async changesAmong(ids: readonly string[]): Promise<WatchedChange[]> {
    const { before, after, beforeNow, watch } = this;
    const [olds, news] = [await before.view.documents(ids), await after.view.documents(ids)];
    // The caller is told that a document has gone, but is not shown one that it may no longer read.
    const shown = beforeNow ? await beforeNow.view.documents(ids) : olds;
    const [was, is] = [await matching(before, olds), await matching(after, news)];
    const stayed = ids.filter((id) => was.has(id) && is.has(id));
    const updated = new Set((await after.view.changesSince(before.view, stayed)).map(({ id }) => id));
    return ids.flatMap((id, i) => {
      const [previous, document] = [olds[i], news[i]];
      const change = (kind: ChangeKind, { type }: Doc): WatchedChange => ({
        kind,
        id,
        type: watch.types.schema.classes.get(type.name) ?? type,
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
  }

  /** The filter with what the view adds to it, since an access rule may look through links too. */
  private get filter(): Filter {
    return allOf(this.after.matches.filters);
  }

  private async *candidatesFrom(written: Stream<Change>): Stream<string> {
    const { step, before, after, beforeNow } = this;
    yield* mapBatches(written, async (changes) => [
      ...(await affectedBy(step, changes, after.matches.domain.type, this.filter)),
      ...(await after.view.relinkedSince(before.view, changes, this.watch.type)),
    ]);
    if (beforeNow && !areAlike(before.matches, beforeNow.matches)) {
      yield* onlyIn(before.matches, beforeNow.matches);
      yield* onlyIn(beforeNow.matches, before.matches);
    }
    for (const { matches } of this.isUnsettled ? [before, after] : [])
      yield* mapBatches(matches.scan(), (refs) => refs.map(({ id }) => id));
  }
}

async function matching({ matches }: Side, docs: readonly (Doc | undefined)[]): Promise<Set<string>> {
  return new Set((await matches.keep(docs.filter((doc) => doc !== undefined))).map(({ id }) => id));
}

/** The classes that a filter reaches through links, at any depth. */
function classesLinked(type: ClassType, filter: Filter): ClassType[] {
  return linksIn(filter).flatMap((link) => {
    const other = link.kind === 'link' ? type.properties.get(link.property)!.target! : link.source;
    // A join's keys and a back-link's aggregates may come through a single link at either end.
    const further = readsLinkedFields(link)
      ? [type, other].flatMap(({ properties }) =>
          [...properties.values()].flatMap(({ target }) => target ?? []),
        )
      : [];
    return [other, ...further, ...classesLinked(other, link.filter)];
  });
}

/** The classes whose documents decide which of a class's links a caller can see under access rules. */
function classesGuarding(view: View, type: ClassType): ClassType[] {
  const { rights, schema } = view;
  return (rights?.role.variableLinks(type) ?? []).flatMap(([, link]) => {
    const target = rights!.whole(link.target!);
    if (target.subdocument) return classesGuarding(view, target);
    return [target, ...classesLinked(target, rights!.condition(target, schema, false) ?? ANYTHING)];
  });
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
