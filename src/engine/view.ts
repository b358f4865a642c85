import { isDeepStrictEqual } from 'node:util';
import type { Caller } from '../caller.js';
import { forbidden } from '../errors.js';
import type { Catalog } from '../graph/format/catalog.js';
import type { Doc, Ref } from '../graph/format/document.js';
import { type AsOf, snapshotAsOf } from '../graph/history/as-of.js';
import { type Change, changesAmong } from '../graph/history/changes.js';
import { type Commit, readCommits } from '../graph/history/commits.js';
import type { CommitStep } from '../graph/history/step.js';
import { type CommitRange, commitsTouching } from '../graph/history/touching.js';
import type { Meter } from '../graph/read/meter.js';
import { periodsOf, withEntities } from '../graph/read/periods.js';
import type { Snapshot } from '../graph/read/snapshot.js';
import { collect, type Stream } from '../graph/read/streams.js';
import type { Step } from '../graph/read/trace.js';
import { isRuled } from '../model/access/role-of.js';
import { entityOf, hasPeriods } from '../model/periods.js';
import type { Schema } from '../model/schema.js';
import type { ClassType, Property } from '../model/types.js';
import { holds } from '../time/allen.js';
import { DayShift } from '../time/day-shift.js';
import { isPlaced, type Span } from '../time/span.js';
import type { Zone } from '../time/zone.js';
import { decidingCommits } from './access/deciding-commits.js';
import { outlineOf } from './access/outline.js';
import type { Rights } from './access/rights.js';
import { nowOf } from './clock.js';
import { DenseNumbers } from './columns/dense-numbers.js';
import type { Variable } from './constraints/constraint.js';
import { shiftFilter } from './dates/shift-filter.js';
import { shiftedSpan } from './dates/shifted-span.js';
import { affectedBy } from './documents/affected.js';
import { allOf, ANYTHING, type Filter, type Timing } from './documents/filter.js';
import { pointingTo } from './documents/links.js';
import { Selection } from './documents/selection.js';
import { byTime, narrow } from './narrow.js';
import { periodFor } from './periods/nearest-period.js';
import { PeriodIndex } from './periods/period-index.js';
import { validIn } from './valid-time/valid-in.js';

/**
 * The graph as one request may see it. Every GraphQL field reads through a view, so whatever narrows the graph is
 * added here and nowhere else: as a condition in `select`, and as a test in `shows` or `documents`.
 */
export class View {
  readonly commit: number;
  readonly schema: Schema;
  readonly catalog: Catalog;
  readonly meter: Meter;
  /** The zone in which times with no offset are read, and dates are placed. */
  readonly zone: Zone;
  /** Set if that is not the store's zone, in which the spans of dates are stored. */
  readonly dayShift: DayShift | undefined;

  private constructor(
    private readonly snapshot: Snapshot,
    /** Set for a ruled caller, to whom a document that it cannot read does not exist. */
    readonly rights: Rights | undefined,
    /** Whether a ruled caller has asked for an earlier commit, and so sees only the classes whose history it has. */
    private readonly isPast = false,
    /** If set, a document that has a span exists only if that span intersects this one. */
    readonly valid?: Span,
    /** The nearest `timeZone` argument, if there is one. */
    readonly chosenZone?: Zone,
  ) {
    this.commit = snapshot.commit;
    this.schema = snapshot.schema;
    this.catalog = snapshot.catalog;
    this.meter = snapshot.meter;
    const { zone } = snapshot.schema;
    this.zone = chosenZone ?? zone;
    this.dayShift = this.zone.equals(zone) ? undefined : new DayShift(zone, this.zone);
  }

  /** The latest commit for a caller, who must come with its rights if it is ruled. */
  static of(head: Snapshot, caller: Caller, rights?: Rights): View {
    if (!rights && isRuled(caller, head.schema))
      throw new Error('A ruled caller has no view without its rights.');
    return new View(head, rights);
  }

  /**
   * Views with the same audience and commit have the same `cached` documents, so they may share what they print
   * from those. What is printed is kept by field, and no two roles share a field.
   */
  get audience(): object | undefined {
    return this.isPast ? undefined : this.snapshot.context.cache;
  }

  /** Whether it reads a commit that is still being made, whose links may lead nowhere. */
  get isPending(): boolean {
    return this.snapshot.context.isPending === true;
  }

  /** The same view of another snapshot. Properties that were renamed since then have the names that they have here. */
  on(snapshot: Snapshot, names = this.catalog): View {
    return snapshot === this.snapshot
      ? this
      : new View(snapshot.namedAs(names), this.rights, this.isPast, this.valid, this.chosenZone);
  }

  /** The same view, for reading what is no longer so. */
  past(): View {
    if (!this.rights || this.isPast) return this;
    this.rights.checkHistory();
    return new View(this.snapshot, this.rights, true, this.valid, this.chosenZone);
  }

  async asOf(asOf: AsOf | undefined): Promise<View> {
    return asOf ? this.past().on(await snapshotAsOf(this.snapshot, asOf)) : this;
  }

  /** The same view under the same caller's rights as they were at another time. */
  under(rights: Rights): View {
    return new View(this.snapshot, rights, this.isPast, this.valid, this.chosenZone);
  }

  /** The same commit at another valid time or, with none, at all times. */
  during(valid: Span | undefined): View {
    return valid === this.valid
      ? this
      : new View(this.snapshot, this.rights, this.isPast, valid, this.chosenZone);
  }

  /** The same view in another time zone. Access rules are still read in the store's. */
  inZone(zone: Zone): View {
    return zone === this.chosenZone
      ? this
      : new View(this.snapshot, this.rights, this.isPast, this.valid, zone);
  }

  /** A document's span, with its dates placed in this view's zone. */
  spanOf(doc: Doc): Span {
    return this.dayShift ? shiftedSpan(doc, this.dayShift) : doc;
  }

  /** Rewrites conditions on the spans that `spanOf` gives as conditions on stored spans. `select` does this itself. */
  onStoredSpans(type: ClassType, filter: Filter): Filter {
    return this.dayShift ? shiftFilter(this.schema, type, filter, this.dayShift) : filter;
  }

  /** The same view, with its reads recorded under a step of a plan. */
  traced(step: Step | undefined): View {
    return step ? this.on(this.snapshot.traced(step)) : this;
  }

  /** The documents of a class that meet a filter. */
  select(type: ClassType, filter: Filter = ANYTHING, variable?: Variable): Selection {
    return new Selection(
      this.snapshot,
      this.rights?.whole(type) ?? type,
      this.narrowed(type, filter),
      variable,
    );
  }

  /** A filter on a class, rewritten so that it holds on the whole graph for just what it would select in this view. */
  narrowed(type: ClassType, filter: Filter): Filter {
    const { schema, valid, rights } = this;
    const isValid = (each: ClassType): Filter | undefined => valid && validIn(schema, each, valid);
    const inTime = valid || this.dayShift ? narrow(type, filter, isValid, byTime(this.timing)) : filter;
    const narrowed = this.onStoredSpans(type, inTime);
    if (!rights) return narrowed;
    const whole = (each: ClassType): ClassType => rights.whole(each);
    const readable = (each: ClassType): Filter | undefined => {
      this.check(each);
      return this.conditionOn(each);
    };
    return narrow(type, narrowed, readable, { cutsSingleLinks: true, whole });
  }

  /** Throws FORBIDDEN if a class is closed to this view as a whole. That does not depend on its documents. */
  check(type: ClassType): void {
    if (this.isPast) this.rights?.checkHistory(type);
  }

  /** Whether `select` would find a document that was fetched by id. */
  shows(doc: Doc): boolean {
    return !this.valid || !isPlaced(doc) || holds(this.spanOf(doc), 'intersects', this.valid);
  }

  get timing(): Timing {
    return { valid: this.valid, shift: this.dayShift };
  }

  /** All of some entities' periods, hidden ones too, in time order. They are only for `periodFor` to choose among. */
  periodsOf(entities: readonly string[]): Promise<Doc[][]> {
    return periodsOf(this.snapshot, entities);
  }

  /** Which of an entity's periods a document's link gives or, with no document, the entity's id does. */
  periodFor(periods: readonly Doc[], linking?: Doc): Doc | undefined {
    return periodFor(periods, linking, this.timing, nowOf(this.meter));
  }

  /** Makes the same choice for many rows. */
  periodIndex(type: ClassType): Promise<PeriodIndex> {
    return PeriodIndex.of(new Selection(this.snapshot, type), this.timing);
  }

  /** Fetches by id, in one batch, whatever the valid time: a single link always resolves. An entity's id gives a period. */
  documents(ids: readonly string[]): Promise<(Doc | undefined)[]> {
    const { snapshot } = this;
    const docs = snapshot
      .documents(ids)
      .then((found) =>
        found.includes(undefined)
          ? withEntities(snapshot, ids, found, (periods) => this.periodFor(periods))
          : found,
      );
    return this.rights ? docs.then((found) => this.readable(found)) : docs;
  }

  /** Every document that `documents` would give for a link to a class. */
  targets(type: ClassType): Selection[] {
    return this.catalog.layoutsOf(type).map((layout) => {
      const whole = this.rights?.whole(layout.type) ?? layout.type;
      return new Selection(this.snapshot, whole, this.conditionOn(layout.type), 'target', [layout]);
    });
  }

  denseNumbers(property: Property): DenseNumbers {
    return DenseNumbers.of(this.snapshot, property);
  }

  /** The document, if it can be had with no read. */
  cached(id: string): Doc | undefined {
    const doc = this.snapshot.cached(id);
    return doc && this.conditionOn(doc.type) ? undefined : doc;
  }

  /** Fetches the values of what one of this view's selections gave. */
  load(refs: readonly Ref[]): Doc[] | Promise<Doc[]> {
    return this.snapshot.load(refs);
  }

  /** This commit's record. A role's schema has only its number and its time. */
  async record(): Promise<Commit> {
    return (await readCommits(this.snapshot, [this.commit]))[0];
  }

  /** The commits at which a document may have changed. Only `changesSince` says whether the caller could tell. */
  commitsTouching(id: string, type: ClassType, range: CommitRange): Stream<number> {
    const { snapshot, rights } = this;
    return rights
      ? decidingCommits(snapshot, { id, type }, rights, range)
      : commitsTouching(snapshot, id, range);
  }

  /** For finding which documents were written since another view. It obeys no rule, so read those through the views. */
  stepSince(before: View): CommitStep {
    return { before: before.snapshot, after: this.snapshot };
  }

  /** The documents of a class that link to one which some changes have brought into the caller's sight, or out of it. */
  async relinkedSince(before: View, changes: readonly Change[], type: ClassType): Promise<string[]> {
    const { snapshot, schema, rights } = this;
    if (!rights) return [];
    const flipped = async (target: ClassType): Promise<string[]> => {
      const step = this.stepSince(before);
      const ids = [...(await affectedBy(step, changes, rights.whole(target), this.conditionOn(target)!))];
      const [olds, news] = [await before.documents(ids), await this.documents(ids)];
      return ids.filter((_, i) => !olds[i] !== !news[i]);
    };
    const found: string[] = [];
    for (const [holder, { name, target }] of rights.role.variableLinks(type)) {
      if (!schema.classes.get(holder.name)?.properties.has(name)) continue;
      const ids = await (target!.subdocument
        ? this.relinkedSince(before, changes, target!)
        : flipped(target!));
      if (ids.length === 0) continue;
      const filter = allOf([
        pointingTo(name, hasPeriods(target) ? ids.map(entityOf) : ids),
        this.conditionOn(holder) ?? ANYTHING,
      ]);
      for (const { id } of await collect(new Selection(snapshot, rights.whole(holder), filter).scan()))
        found.push(id);
    }
    return found;
  }

  /** What the caller sees of each class that `relinkedSince` looks at. */
  guardedTargets(type: ClassType): Selection[] {
    return (this.rights?.role.variableLinks(type) ?? []).flatMap(([, { target }]) =>
      target!.subdocument ? this.guardedTargets(target!) : [this.select(target!)],
    );
  }

  /** Those of some documents that the caller can tell from what they were in another view. */
  async changesSince(before: View, ids: readonly string[]): Promise<Change[]> {
    if (!this.rights) return changesAmong(this.stepSince(before), ids);
    // Whether a document was written must not matter: the write may have been to what is hidden.
    const { role } = this.rights;
    const [olds, news] = [await before.documents(ids), await this.documents(ids)];
    const seen: Change[] = [];
    for (const [i, id] of ids.entries()) {
      const [previous, document] = [olds[i], news[i]];
      const was = previous && (await outlineOf(previous, role, before));
      if (!isDeepStrictEqual(was, document && (await outlineOf(document, role, this))))
        seen.push({ id, previous, document });
    }
    return seen;
  }

  /** The whole graph, for what works on triples or commits and not on a class's documents. */
  unrestricted(): Snapshot {
    if (this.rights) throw forbidden('This cannot obey access rules, so it needs the scope "admin".');
    return this.snapshot.namedAs(this.catalog.original);
  }

  private conditionOn(type: ClassType): Filter | undefined {
    return this.rights?.condition(type, this.schema, this.isPast);
  }

  /** The same list, with holes where the rules hide a document. */
  private async readable(docs: (Doc | undefined)[]): Promise<(Doc | undefined)[]> {
    const found = [...new Set(docs)].filter((doc) => doc !== undefined);
    const hidden = new Set<string>();
    for (const type of new Set(found.map((doc) => doc.type))) {
      const condition = this.conditionOn(type);
      if (!condition) continue;
      const own = found.filter((doc) => doc.type === type);
      for (const { id } of own) hidden.add(id);
      for (const { id } of await new Selection(this.snapshot, this.rights!.whole(type), condition).keep(own))
        hidden.delete(id);
    }
    return docs.map((doc) => (doc && hidden.has(doc.id) ? undefined : doc));
  }
}
