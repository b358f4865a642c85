import { type Origin, type Problem, quote, refusal } from '../../errors.js';
import { subdocumentIds } from '../../model/document-json.js';
import { ownerOf } from '../../model/ids.js';
import type { Draft } from '../../model/parse-document.js';
import { linkedIdOf } from '../../model/periods.js';
import { describeInversion, endpointLinks, placeRecord } from '../../model/place.js';
import { type DocumentRecord, isA, type Property, valuesIn } from '../../model/types.js';
import type { Instant } from '../../time/instant.js';
import { isPlaced, NOWHEN, type Span } from '../../time/span.js';
import type { Catalog } from '../format/catalog.js';
import { Doc, Ref } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { withEntities } from '../read/periods.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Replacement } from './edits.js';
import { LinkCheck } from './link-check.js';
import { MovedPoints } from './moved-points.js';

const BATCH = 1000;
/** Past this many, a load forgets which documents it found unchanged, and a later copy of one replaces it. */
const MOST_CONFIRMED = 1_000_000;
const MOST_TARGETS = 200_000;

/**
 * What to do with a document whose id exists: `create` refuses it and `replace` replaces it. `load` replaces
 * it too, unless this same commit wrote it differently.
 */
export type WriteMode = 'create' | 'replace' | 'load';

/**
 * What a write did with one draft. A `repeated` draft equals one that this commit was given earlier, and an
 * `unchanged` one equals what was stored before the commit.
 */
export type Outcome = 'added' | 'changed' | 'unchanged' | 'repeated';

/** What the writer needs of its transaction. */
export interface Workspace {
  readonly commit: number;
  /** Fetches by id, with all that has been applied so far. */
  find(ids: readonly string[]): Promise<(Doc | undefined)[]>;
  /** The same for documents that are linked to, which are worth keeping in the cache. */
  findTargets(ids: readonly string[]): Promise<(Doc | undefined)[]>;
  catalog(): Catalog;
  /** Whether this commit changes the schema. */
  isMigrating(): boolean;
  /** The graph with all that has been applied so far. */
  snapshot(): Snapshot;
  apply(replacements: readonly Replacement[]): Promise<void>;
}

type Found = ReadonlyMap<string, Ref | undefined>;

const standIns = new WeakMap<Layout, Ref>();

/** A link needs only its target's class and, for a point, its time. So all other documents of a class share one `Ref`. */
function refOf(doc: Doc): Ref {
  const { layout, id, start, end } = doc;
  if (timeOf(doc) !== undefined) return new Ref(layout, id, start, end, undefined, -1);
  if (!standIns.has(layout))
    standIns.set(layout, new Ref(layout, '', NOWHEN.start, NOWHEN.end, undefined, -1));
  return standIns.get(layout)!;
}

const linkLists = new WeakMap<Layout, Property[]>();

function linksOf(layout: Layout): Property[] {
  let links = linkLists.get(layout);
  if (!links) {
    links = [...layout.type.properties.values()].filter(({ target }) => target && !target.subdocument);
    linkLists.set(layout, links);
  }
  return links;
}

const isSame = (old: Doc | undefined, doc: Doc): boolean => old?.equals(doc) === true;

/** What differs in a document and its subdocuments. A record changes too when one that it holds, at any depth, does. */
function changesTo(pairs: readonly [Doc | undefined, Doc][], owned: readonly Doc[] = []): Replacement[] {
  if (pairs.length === 1 && owned.length === 0) return isSame(...pairs[0]) ? [] : [pairs[0]];
  const root = pairs[0][1].id;
  const changed = new Set<string>();
  for (const [old, doc] of pairs) {
    if (isSame(old, doc)) continue;
    for (let { id } = doc; id.length >= root.length; id = ownerOf(id)) changed.add(id);
  }
  const kept = new Set(pairs.map(([, { id }]) => id));
  const dropped = owned.filter(({ id }) => !kept.has(id)).map((gone): Replacement => [gone, undefined]);
  return [...pairs.filter(([, { id }]) => changed.has(id)), ...dropped];
}

/** Turns drafts into versions of documents, and keeps links and linked spans true as it does. */
export class DocumentWriter {
  readonly links = new LinkCheck();
  private readonly moved = new MovedPoints();
  /** Intervals that could not be placed yet, and where each was written. */
  private readonly unsettled = new Map<string, Origin | undefined>();
  /** Documents that a load gave just as they are stored, so that their stamps do not show that it gave them. */
  private readonly confirmed = new Set<string>();

  /** What is known of the ids that have been linked to. Many documents link to a few. */
  private readonly targets = new Map<string, Ref | undefined>();
  /** Whether any of those did not exist. */
  private lacksTargets = false;

  constructor(private readonly space: Workspace) {}

  /** Writes all of the drafts or, if it throws, none. No two may have the same id. */
  async put(drafts: readonly Draft[], mode: WriteMode): Promise<Outcome[]> {
    const records = drafts.flatMap((draft) => draft.records);
    const olds = await this.space.find(records.map(({ id }) => id));
    const targets = await this.targetsOf(records, this.space.isMigrating() ? [] : olds);
    const owned = await this.ownedBy(olds);
    const clashes = repeatedIds(records.length > drafts.length ? records : []);
    const replacements: Replacement[] = [];
    const problems: Problem[] = [];
    const outcomes: Outcome[] = [];
    let next = 0;
    for (const { records, origin } of drafts) {
      // Nearly all of an import is new documents that own nothing.
      if (records.length === 1 && !olds[next] && clashes.size === 0) {
        next++;
        replacements.push([undefined, this.place(records[0], targets, origin)]);
        outcomes.push('added');
        continue;
      }
      const pairs = records.map((record): [Doc | undefined, Doc] => [
        olds[next++],
        this.place(record, targets, origin),
      ]);
      const [old, doc] = pairs[0];
      const changes = changesTo(pairs, owned.get(doc.id));
      const [, taken] =
        pairs.find(
          ([old, { id, type }]) => clashes.has(id) || (old && old.type.subdocument !== type.subdocument),
        ) ?? [];
      if (taken || (old && mode === 'create')) {
        problems.push(duplicate(taken ?? doc, 'create', origin));
      } else if (changes.length === 0) {
        outcomes.push(old!.commit === doc.commit || this.confirmed.has(doc.id) ? 'repeated' : 'unchanged');
        if (mode === 'load' && this.confirmed.size < MOST_CONFIRMED) this.confirmed.add(doc.id);
      } else if (old && mode === 'load' && (old.commit === doc.commit || this.confirmed.has(doc.id))) {
        problems.push(duplicate(doc, mode, origin));
      } else {
        outcomes.push(old ? 'changed' : 'added');
        for (const change of changes) replacements.push(change);
      }
    }
    if (problems.length > 0) throw refusal(problems);
    await this.apply(replacements);
    return outcomes;
  }

  async delete(docs: readonly Doc[]): Promise<void> {
    const owned = [...(await this.ownedBy(docs)).values()].flat();
    await this.apply([...docs, ...owned].map((doc) => [doc, undefined]));
  }

  /** Moves the intervals whose linked points have moved or appeared. Returns those that now start after they end. */
  async settle(): Promise<Problem[]> {
    for await (const intervals of this.moved.takeIntervals(this.space.snapshot())) {
      for (const { id } of intervals) if (!this.unsettled.has(id)) this.unsettled.set(id, undefined);
    }
    const problems: Problem[] = [];
    const ids = [...this.unsettled.keys()];
    for (let from = 0; from < ids.length; from += BATCH) {
      const docs = (await this.space.find(ids.slice(from, from + BATCH))).filter((doc) => doc !== undefined);
      const targets = await this.targetsOf(docs);
      const replacements: Replacement[] = [];
      for (const old of docs) {
        const origin = this.unsettled.get(old.id);
        this.unsettled.delete(old.id);
        const doc = this.place(old, targets, origin);
        if (!isSame(old, doc)) replacements.push([old, doc]);
        const span = this.spanOf(old, targets);
        if (span.start > span.end)
          problems.push({ ...origin, code: 'INVALID_DOCUMENT', id: old.id, ...describeInversion(old, span) });
      }
      await this.apply(replacements);
    }
    return problems;
  }

  /** Call it for documents that change in any other way than through this writer. */
  forget(replacements: readonly Replacement[]): void {
    for (const [old, doc] of replacements)
      if (old || this.lacksTargets) this.targets.delete(linkedIdOf((doc ?? old)!));
  }

  private async apply(replacements: readonly Replacement[]): Promise<void> {
    await this.space.apply(replacements);
    this.forget(replacements);
    for (const [old, doc] of replacements) {
      if (old && old.type.name !== doc?.type.name) this.links.lose(old);
      if (!doc) continue;
      this.links.found(doc);
      // An id that was deleted or changed class may have kept its links, whatever its time was then.
      if (this.links.wasLost(doc.id) || (old && timeOf(old) !== timeOf(doc)))
        this.moved.add(doc, this.space.catalog());
    }
  }

  /** The documents that the records link to. Those that a record's old version had have been checked. */
  private async targetsOf(
    records: readonly DocumentRecord[],
    olds: readonly (Doc | undefined)[] = [],
  ): Promise<Found> {
    const { targets } = this;
    if (targets.size > MOST_TARGETS) targets.clear();
    const ids = new Set<string>();
    for (let i = 0; i < records.length; i++) {
      const { type, values } = records[i];
      const layout = this.space.catalog().layoutOf(type);
      const old = olds[i]?.layout === layout ? olds[i]!.stored : undefined;
      for (const property of linksOf(layout)) {
        const held = values[property.slot];
        if (typeof held === 'string') {
          // A span is placed by the targets of its ends.
          const isChecked = held === old?.[property.slot] && !endpointLinks(type).includes(property);
          if (!isChecked && !targets.has(held)) ids.add(held);
        } else if (held !== null) {
          const checked = new Set(old && valuesIn(old[property.slot]));
          for (const id of valuesIn(held) as string[]) if (!targets.has(id) && !checked.has(id)) ids.add(id);
        }
      }
    }
    const unknown = [...ids];
    const docs =
      unknown.length > 0
        ? await withEntities(this.space.snapshot(), unknown, await this.space.findTargets(unknown))
        : [];
    for (const [i, id] of unknown.entries()) targets.set(id, docs[i] && refOf(docs[i]));
    this.lacksTargets ||= docs.includes(undefined);
    return targets;
  }

  /** For each document that has subdocuments and is not one itself, all that it owns. */
  private async ownedBy(docs: readonly (Doc | undefined)[]): Promise<Map<string, Doc[]>> {
    const owned = new Map<string, Doc[]>();
    for (const owner of docs) {
      if (!owner || owner.type.subdocument) continue;
      for (let ids = subdocumentIds(owner); ids.length > 0;) {
        const level = (await this.space.find(ids)).filter((doc) => doc !== undefined);
        owned.set(owner.id, (owned.get(owner.id) ?? []).concat(level));
        ids = level.flatMap(subdocumentIds);
      }
    }
    return owned;
  }

  private spanOf(record: DocumentRecord, targets: Found): Span {
    return placeRecord(record, this.space.catalog().schema.zone, (id) => timeOf(targets.get(id)));
  }

  /** The version of a record to store. What cannot be decided yet is noted for the end of the commit. */
  private place(record: DocumentRecord, targets: Found, origin: Origin | undefined): Doc {
    const catalog = this.space.catalog();
    const layout = catalog.layoutOf(record.type);
    let span = this.spanOf(record, targets);
    let settled = span.start <= span.end;
    if (!settled) span = NOWHEN;
    for (const property of linksOf(layout)) {
      const held = record.values[property.slot];
      if (typeof held === 'string' && targets.get(held)?.type === property.target) continue;
      for (const id of valuesIn(held) as string[]) {
        const target = targets.get(id);
        if (!target && !targets.has(id)) continue;
        // In a commit that changes the schema, the target may have been read under the old one.
        const type = target && catalog.schema.classes.get(target.type.name);
        if (type && isA(type, property.target!)) continue;
        this.links.defer(id, { layout, property }, record.id, origin);
        settled &&= !endpointLinks(layout.type).includes(property);
      }
    }
    if (!settled) this.unsettled.set(record.id, origin);
    return new Doc(layout, record.id, span, this.space.commit, record.values);
  }
}

/** The time that a document gives to the intervals that link to it. */
export function timeOf(doc: Ref | undefined): Instant | undefined {
  return doc?.type.placement?.kind === 'point' && isPlaced(doc) ? doc.start : undefined;
}

/** A document may have been given the id of another one's subdocument. */
function repeatedIds(records: readonly DocumentRecord[]): Set<string> {
  const seen = new Set<string>();
  return new Set(records.map(({ id }) => id).filter((id) => seen.size === seen.add(id).size));
}

/** A period's id holds its start, so two periods that would have one id overlap. */
function duplicate({ id, type }: Doc, mode: WriteMode, origin: Origin | undefined): Problem {
  if (type.placement?.periods) {
    const message =
      mode === 'create'
        ? `It has the same start as ${quote(id)}, so the two overlap. Both are periods of one entity. To change a part of a period, use "portion".`
        : `The period ${quote(id)} comes twice, with different values, so the two overlap. Remove one, or give it another start.`;
    return { ...origin, code: 'OVERLAP', id, value: id, message };
  }
  const message =
    mode === 'create'
      ? `The id ${quote(id)} is taken. Update or upsert that document, or give this one another key.`
      : `The id ${quote(id)} comes twice, with different values. Remove one, or use a key that tells them apart.`;
  return { ...origin, code: 'DUPLICATE_ID', id, value: id, message };
}
