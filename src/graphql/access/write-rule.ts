import { allOf, ANYTHING, type Filter } from '../../engine/documents/filter.js';
import type { View } from '../../engine/view.js';
import { type ErrorCode, forbidden, MeanwhileError, quote, refusal } from '../../errors.js';
import type { Doc, Ref } from '../../graph/format/document.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import type { WriteMode } from '../../graph/write/document-writer.js';
import type { Role } from '../../model/access/role.js';
import type { Rule } from '../../model/access/rules.js';
import { resolveLink } from '../../model/ids.js';
import { matchKeys } from '../../model/match-keys.js';
import type { Draft } from '../../model/parse-document.js';
import { SetChange } from '../../model/patch.js';
import { entityOf, hasPeriods, isPeriodId, linkedIdOf } from '../../model/periods.js';
import { type ClassType, type DocumentRecord, isA } from '../../model/types.js';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import type { Context } from '../execution/context.js';
import type { Types } from '../schema/types.js';
import { discreetError } from './discreet-error.js';
import { entityLinks, type GivenLink, periodsInReach, targetsOf, withHolders } from './given-links.js';
import { patchKeepingHidden, restoreHidden, type Writer } from './hidden-links.js';
import { holdingClaims, presetValues } from './presets.js';
import { ruleFilter } from './rule-where.js';

/** The codes with which a write is refused because of the document that has its id or its key. */
const ID_IS_TAKEN: readonly ErrorCode[] = ['DUPLICATE_ID', 'KEY_CHANGED', 'OVERLAP'];

const idsOf = (drafts: readonly Draft[]): string[] => [
  ...new Set(drafts.map(({ records }) => records[0].id)),
];

/** Applies the caller's access rule to one mutation. If no rule applies to the caller, every check passes. */
export class WriteRule {
  /** The links that the caller gave. Only these must lead to visible documents: a stored link may lead anywhere. */
  private readonly links: GivenLink[] = [];

  /** What the written documents may link to, and the caller could not read before the write. */
  private readonly hidden = new Set<string>();

  /** Set once a patch has been made to keep hidden links, so the documents that it gives need nothing restored. */
  private hasFitted = false;

  private constructor(
    private readonly context: Context,
    private readonly type: ClassType,
    private readonly rule: Rule | undefined,
    /** What a document must meet to be written, besides being readable. */
    readonly where: Filter,
    private readonly role?: Role,
  ) {}

  static async of({ role, whole }: Types, type: ClassType, context: Context): Promise<WriteRule> {
    const rule = role?.ruleFor(type);
    const { caller, scope } = context;
    if (!rule) return new WriteRule(context, type, undefined, ANYTHING);
    const where = await ruleFilter(whole!, rule, 'write', caller.claims, scope.view);
    return new WriteRule(
      context,
      type,
      rule,
      allOf([where, ...holdingClaims(rule, caller.claims, scope.view)]),
      role,
    );
  }

  /** Takes an input or a patch as the caller gave it, and gives it with what the rule sets. */
  complete(json: JsonObject): JsonObject {
    const { rule, context } = this;
    if (!rule) return json;
    if (typeof json['@id'] === 'string') this.checkId(json['@id']);
    this.noteLinks(json);
    Object.assign(json, presetValues(rule, context.caller.claims, context.scope.view));
    return json;
  }

  /** Changes a completed patch so that the documents which `load` gives keep their links to hidden documents. */
  async fitPatch(
    patch: JsonObject,
    load: () => readonly Doc[] | Promise<readonly Doc[]>,
  ): Promise<JsonObject> {
    this.hasFitted = true;
    return this.rule ? patchKeepingHidden(await this.writer(), this.type, patch, await load()) : patch;
  }

  /** Throws unless the caller may change these documents, which it can read, as they are now. */
  async checkBefore(docs: readonly Ref[]): Promise<void> {
    if (!this.rule) return;
    const refused = await this.firstRefused(await this.view(), docs);
    if (refused) throw forbidden(`The role "${this.rule.role}" may not change ${quote(refused.id)}.`);
  }

  /**
   * A rule may show whatever the caller's documents link to, so a link must not be what makes its target readable. Nor
   * may a new span, which moves the links to entities that `load`'s documents have.
   */
  async noteHiddenTargets(load: () => Soon<readonly DocumentRecord[]>): Promise<void> {
    if (!this.rule) return;
    const { links, type } = this;
    const mayMove = type.concrete.some(({ properties }) => entityLinks(properties.values()).length > 0);
    const periods = await periodsInReach(await this.view(), mayMove ? await load() : [], links);
    const plain = links.flatMap(({ id, property }) => (hasPeriods(property.target) ? [] : id));
    for (const id of await this.hiddenAmong([...plain, ...periods])) this.hidden.add(id);
  }

  /** Writes whole documents, and holds them to the rule. Returns their ids. */
  async put(drafts: readonly Draft[], mode: WriteMode): Promise<string[]> {
    await this.noteHiddenTargets(() => drafts.map(({ records }) => records[0]));
    const taken = await this.firstForeignEntity(drafts);
    await this.write(drafts, mode);
    await this.checkAfter(idsOf(drafts));
    if (taken)
      throw new MeanwhileError(
        'DUPLICATE_ID',
        `The id ${quote(taken)} is taken by periods that the role may not write. Choose another.`,
      );
    return idsOf(drafts);
  }

  /**
   * Writes drafts. If an id is taken, the rule is checked first, as if the id were free. Otherwise a caller could
   * learn which keys exist from writes that it may not make.
   */
  async write(drafts: readonly Draft[], mode: WriteMode): Promise<void> {
    const transaction = this.context.transaction!;
    try {
      if (this.rule && mode !== 'create') await this.prepareReplacing(drafts);
      await transaction.put(drafts, mode);
    } catch (error) {
      if (!this.rule || !(error instanceof MeanwhileError) || !ID_IS_TAKEN.includes(error.code)) throw error;
      // The mutation fails either way, so nothing that is written from here on is kept.
      const ids = [...idsOf(drafts), ...drafts.flatMap(({ alias }) => alias?.id ?? [])];
      const stored = await (await transaction.read()).documents(ids);
      await transaction.delete(stored.flatMap((doc) => (doc && !doc.type.subdocument ? doc.id : [])));
      for (const id of ids) this.hidden.delete(id);
      await transaction.put(drafts, 'replace');
      await this.checkAfter(idsOf(drafts));
      // The period in the way may be hidden, so the message must not say that it has the same start.
      throw error.code === 'OVERLAP' ? discreetError(error) : error;
    }
  }

  /**
   * Throws unless the rule allows the documents as they now are. Links are checked first: a rule may look through one
   * that the caller cannot follow.
   */
  async checkAfter(ids: readonly string[]): Promise<void> {
    if (!this.rule) return;
    const view = await this.view();
    const links = withHolders(this.links, await this.holdersAmong(ids));
    const given = await targetsOf(view, links);
    for (const [i, doc] of (await view.documents(given)).entries()) {
      const { id, property } = links[i];
      if (doc && isA(doc.type, property.target!) && !this.hidden.has(given[i])) continue;
      const message = `field ${quote(property.name)}: there is no ${property.target!.name} ${quote(id)}. Link to one that exists, or create it first.`;
      throw new MeanwhileError('DANGLING_LINK', message);
    }
    const revealsPeriod = (await view.documents([...this.hidden].filter(isPeriodId))).some(Boolean);
    const docs = (await view.documents(ids)).filter((doc) => doc !== undefined);
    if (revealsPeriod || docs.length < ids.length || (await this.firstRefused(view, docs)))
      throw forbidden(`The role "${this.rule.role}" may not write a ${this.type.name} with these values.`);
  }

  /** One document replaces another only if the caller could have updated that, and it keeps that one's hidden links. */
  private async prepareReplacing(drafts: readonly Draft[]): Promise<void> {
    const snapshot = await this.context.transaction!.read();
    await matchKeys(snapshot.schema, drafts, (ids) => snapshot.documents(ids));
    const classes = new Map(
      drafts.flatMap(({ records: [{ id, type }], formerId = id }) =>
        [id, formerId].map((each) => [each, type.name] as const),
      ),
    );
    const stored = (await snapshot.documents([...classes.keys()])).filter((doc) => doc !== undefined);
    const seen = await (await this.view()).documents(stored.map(({ id }) => id));
    const isReplaceable = ({ id }: Doc, i: number): boolean => seen[i]?.type.name === classes.get(id);
    await this.checkBefore(stored.filter(isReplaceable));
    const taken = stored.find((doc, i) => !isReplaceable(doc, i));
    if (taken) {
      const message = `The id ${quote(taken.id)} is taken. Choose another.`;
      throw taken.type.placement?.periods
        ? refusal([{ code: 'OVERLAP', message }])
        : new MeanwhileError('DUPLICATE_ID', message);
    }
    if (!this.hasFitted) await restoreHidden(await this.writer(), drafts, stored);
  }

  /** An entity that has periods, none of which the caller may write. A new period would take over the links to it. */
  private async firstForeignEntity(drafts: readonly Draft[]): Promise<string | undefined> {
    if (!this.rule) return undefined;
    const entities = [
      ...new Set(
        drafts.flatMap(({ records: [record] }) => (hasPeriods(record.type) ? linkedIdOf(record) : [])),
      ),
    ];
    if (entities.length === 0) return undefined;
    const view = await this.view();
    const periods = await view.periodsOf(entities);
    const writable = await view.select(this.type).and(this.where).keep(periods.flat());
    const own = new Set(writable.map(({ id }) => entityOf(id)));
    return entities.find((entity, i) => periods[i].length > 0 && !own.has(entity));
  }

  private async writer(): Promise<Writer> {
    return {
      snapshot: await this.context.transaction!.read(),
      role: this.role!,
      findHidden: this.findHidden,
    };
  }

  /** The written documents and their subdocuments, if any of the given links depends on its document's time. */
  private async holdersAmong(ids: readonly string[]): Promise<Doc[]> {
    if (!this.links.some(({ property }) => hasPeriods(property.target))) return [];
    const snapshot = await this.context.transaction!.read();
    const docs = (await snapshot.documents(ids)).filter((doc) => doc !== undefined);
    return [...docs, ...(await snapshot.subdocuments(docs)).values()];
  }

  private readonly findHidden: Writer['findHidden'] = async (links) => {
    const targets = await targetsOf(await this.view(), links);
    const hidden = await this.hiddenAmong(targets);
    return new Set(links.flatMap(({ id }, i) => (hidden.has(targets[i]) ? id : [])));
  };

  private async hiddenAmong(given: readonly string[]): Promise<Set<string>> {
    const ids = [...new Set(given)];
    if (ids.length === 0) return new Set();
    const stored = await (await this.context.transaction!.read()).documents(ids);
    const seen = await (await this.view()).documents(ids);
    return new Set(ids.filter((_, i) => stored[i] && !seen[i]));
  }

  private async view(): Promise<View> {
    return this.context.scope.view.on(await this.context.transaction!.read());
  }

  private async firstRefused(view: View, docs: readonly Ref[]): Promise<Ref | undefined> {
    const kept = new Set((await view.select(this.type).and(this.where).keep(docs)).map(({ id }) => id));
    return docs.find(({ id }) => !kept.has(id));
  }

  /**
   * A new id must belong to the class. Any other could block a document or a subdocument that the caller may not write.
   */
  private checkId(given: string): void {
    const { schema } = this.context.scope.view;
    const [id, { name, base }] = [schema.context.compact(given), this.type];
    const isAnothers = [...schema.classes.values()].some(
      (other) => other.base.length > base.length && id.startsWith(other.base),
    );
    if (!id.startsWith(base) || id.includes('/', base.length) || isAnothers)
      throw forbidden(
        `The id ${quote(given)} is not one of ${name}. Give ${quote(base)} and a name with no "/".`,
      );
  }

  private noteLinks(json: JsonObject): void {
    const { schema } = this.context.scope.view;
    for (const property of schema.classNamed(String(json['@type'])).properties.values()) {
      const { name, target } = property;
      if (!target) continue;
      const given = json[name];
      for (const item of [given instanceof SetChange ? given.added : given].flat(Infinity)) {
        if (isJsonObject(item)) this.noteLinks(item);
        else if (typeof item === 'string')
          this.links.push({ property, id: resolveLink(schema, target, item) });
      }
    }
  }
}
