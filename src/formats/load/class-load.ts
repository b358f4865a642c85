import { badInput, type Problem, quote, refusal } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import type { Outcome } from '../../graph/write/document-writer.js';
import type { Transaction } from '../../graph/write/transaction.js';
import { withDerivedTimes } from '../../model/derived-times.js';
import { documentIds, type Draft } from '../../model/parse-document.js';
import { placingProperties } from '../../model/place.js';
import { recipesOf, sourcesOf } from '../../model/recipes.js';
import type { ClassType, Property } from '../../model/types.js';
import { parseInstant } from '../../time/iso.js';
import { type JsonObject, ownValue, setOwnValue } from '../../values/json.js';
import { unlessRefused } from '../../values/unless-refused.js';
import type { ClassPlan } from '../plan/plan.js';
import { Fingerprints } from '../profile/fingerprints.js';
import { draftOf, type Entry, type EntrySource, idOf, jsonOf, setId, type Target } from './entry.js';
import { KeylessRows, startRangesIn } from './keyless-rows.js';
import { applyZones } from './object-entries.js';
import { KeyIndex } from './row-index.js';
import type { StoredClass } from './stored-class.js';

/** Thrown when an attempt has found something that the next one must start from. */
export class Retry extends Error {}

/** Loads one class: it finds the stored document that each record stands for, and counts what became of them. */
export class ClassLoad {
  readonly counts = { added: 0, changed: 0, unchanged: 0, removed: 0 };
  private readonly plan: ClassPlan;
  /** The files that have had records of the class, and the properties that each has no column for. */
  private readonly sources = new Map<EntrySource, readonly string[]>();
  /** The files that have had records with neither a key nor an id. */
  private readonly keylessSources = new Set<EntrySource>();
  private keyless: KeylessRows | undefined;
  private byKey: KeyIndex | undefined;
  /** The ids that have been loaded, where it matters which stored documents have not. */
  private loaded: Fingerprints | undefined;
  /** For each stored period whose id changes under the plan's schema, its stored id by its new one. */
  private formerIds: ReadonlyMap<string, string> | undefined;
  /** If the key is inferred, the class's time. A record that changes it may be another thing with the same key. */
  private readonly watched: Property | undefined;

  constructor(
    private readonly target: Target,
    private readonly type: ClassType,
    /** Undefined if the class has no documents yet. */
    private readonly stored: StoredClass | undefined,
  ) {
    const { options } = target;
    this.plan = target.classes.get(type.name) ?? {};
    if (stored && (options.sync || stored.needsConverting)) this.loaded = new Fingerprints();
    if (stored && this.plan.keyIsInferred && !options.sync && !type.placement?.periods)
      [this.watched] = placingProperties(type);
  }

  /** Finds the stored document that each entry stands for, and fills in the columns that the entry's file lacks. */
  async identify(entries: readonly Entry[]): Promise<void> {
    const { type, stored } = this;
    const wanted: [Entry, string[]][] = [];
    this.formerIds ??= await stored?.formerIds();
    for (const entry of entries) {
      const former = this.formerIds?.size ? this.formerIds.get(this.idsOf(entry).at(-1)!) : undefined;
      if (former) setId(entry, former);
      const lacking = this.sources.get(entry.from) ?? (await this.enter(entry.from));
      const isKeyless = type.key.kind === 'Random' && idOf(entry) === undefined;
      if (isKeyless && !this.keylessSources.has(entry.from)) await this.enterKeyless(entry.from);
      const needsStored = stored && (lacking.length > 0 || this.watched);
      if (isKeyless) this.match(entry);
      if (needsStored && (!isKeyless || idOf(entry) !== undefined)) wanted.push([entry, this.idsOf(entry)]);
    }
    if (wanted.length === 0) return;
    const docs = await stored!.find(wanted.map(([, ids]) => ids));
    const jsons = await stored!.json(docs.filter((doc) => doc !== undefined));
    for (const [i, [entry]] of wanted.filter((_, at) => docs[at]).entries()) {
      for (const name of this.sources.get(entry.from)!)
        setOwnValue(jsonOf(entry), name, ownValue(jsons[i], name) ?? null);
      // The zone of the file's times may be among the stored values.
      const problems: Problem[] = [];
      applyZones(type, jsonOf(entry), problems);
      if (problems.length > 0)
        throw refusal(problems.map((each) => ({ ...each, file: entry.file, line: entry.record.line })));
      this.checkHasNotMoved(entry, jsons[i]);
    }
  }

  count(draft: Draft, outcome: Outcome): void {
    const { id } = draft.records[0];
    this.loaded?.add(id);
    if (draft.formerId) this.loaded?.add(draft.formerId);
    if (outcome === 'added' && this.formerIds?.has(id)) this.counts.changed++;
    else if (outcome !== 'repeated') this.counts[outcome]++;
    // Files that overlap repeat each other's records, but one file does not repeat its own.
    else if (this.sources.size === 1)
      this.doubtKey({ ...draft.origin, code: 'DUPLICATE_ID', message: `${quote(id)} comes twice.` });
  }

  /** Has the import planned again, if the key was only inferred. */
  doubtKey(problem: Problem): void {
    const { findings, options } = this.target;
    const isSetAside =
      this.stored && options.skipInvalid && ['DUPLICATE_ID', 'OVERLAP'].includes(problem.code);
    if (!this.plan.keyIsInferred || isSetAside || findings.failedKeys.has(this.type.name)) return;
    findings.failedKeys.set(this.type.name, problem);
    throw new Retry();
  }

  /**
   * Deals with the stored documents that no record stood for, and returns what later imports must know.
   * `isInFiles` is false for a class that has only to be converted.
   */
  async finish(transaction: Transaction, isInFiles: boolean, rejected: number): Promise<ClassPlan> {
    const { type, plan, counts, loaded, stored } = this;
    const { options } = this.target;
    const series = [...this.sources.keys()].flatMap((source) => source.series ?? []);
    const isGone = (doc: Doc): boolean =>
      (options.sync === true && isInFiles) ||
      series.some((uids) => uids.has(String(doc.get('series') ?? doc.get('id'))));
    for await (const docs of loaded ? stored!.scan() : []) {
      const others = docs.filter(({ id }) => loaded!.find(id) < 0);
      const gone = others.filter(isGone).map(({ id }) => id);
      if (gone.length > 0 && rejected > 0)
        throw badInput(
          `Some records are invalid, and ${quote(gone[0])} may be one of them. Correct them first.`,
        );
      await transaction.delete(gone);
      counts.removed += gone.length;
      if (!stored!.needsConverting) continue;
      const kept = others.filter((doc) => !isGone(doc));
      await transaction.put((await stored!.drafts(kept, false)) as Draft[], 'replace');
    }

    const lacked = { ...plan.lacked };
    if (counts.added + counts.changed > 0 && type.key.kind === 'Random')
      for (const source of this.sources.keys())
        for (const name of this.absentFrom(source)) lacked[name] = transaction.commit;
    const appends = plan.appends || (options.append && this.keylessSources.size > 0) || undefined;
    return { lacked: Object.keys(lacked).length > 0 ? lacked : undefined, appends };
  }

  /** Refuses rows with no key that may be changes to stored ones, unless `--append` has said that they are not. */
  checkIsUnambiguous(): void {
    const { options, findings } = this.target;
    const doubt = options.sync ? undefined : this.keyless?.doubt();
    if (doubt && !this.plan.appends && !options.append) throw refusal([doubt]);
    if (!doubt || this.counts.added === 0) return;
    findings.appended.add(this.type.name);
    throw new Retry();
  }

  private async enter(source: EntrySource): Promise<readonly string[]> {
    // Under --sync the files are the whole truth, so a column that they lack has no values.
    const keepsValues = this.stored && !this.target.options.sync && this.type.key.kind !== 'ValueHash';
    if (keepsValues && source.columns?.has(this.type)) await source.findColumns?.();
    if (this.stored && source.series) this.loaded ??= new Fingerprints();
    return this.sources.set(source, keepsValues ? this.absentFrom(source) : []).get(source)!;
  }

  /** The properties that a file has no column for, and that are not derived from one that it has. */
  private absentFrom({ columns }: EntrySource): string[] {
    const { type } = this;
    const names = columns?.get(type);
    const isDerivable = (name: string): boolean =>
      recipesOf(type).has(name) && sourcesOf(type, name).some((path) => has(path) || has(path.split('.')[0]));
    const has = (name: string): boolean => names!.has(name) || isDerivable(name);
    return names ? [...type.properties.keys()].filter((name) => !has(name)) : [];
  }

  private async enterKeyless(source: EntrySource): Promise<void> {
    const { type, plan, stored, target } = this;
    const { options, findings } = target;
    this.keylessSources.add(source);
    if (plan.matchBy) return void (this.byKey ??= await this.indexBy(plan.matchBy));
    // Where --append only answered a question about the key, the rows that are stored already are still known.
    const addsAll =
      findings.appended.has(type.name) || (options.append && !findings.failedKeys.has(type.name));
    if (addsAll || (!stored && this.keylessSources.size === 1)) return;
    if (!this.keyless) {
      this.keyless = new KeylessRows(target, type, (await startRangesIn(target)).get(type) ?? new Map());
      if (!plan.appends && !options.append) await this.keyless.checkFilesDiffer();
    }
    if (stored) await this.keyless.prepare(source, stored);
  }

  private async indexBy(names: readonly string[]): Promise<KeyIndex> {
    const index = new KeyIndex(names.map((name) => this.type.properties.get(name)!));
    for await (const docs of this.stored?.scan() ?? []) {
      for (const draft of await this.stored!.drafts(docs, false)) {
        const [first, { id }] = [index.idFor(draft!), draft!.records[0]];
        if (first !== id)
          throw badInput(
            `${quote(first)} and ${quote(id)} both have the same ${names.join(', ')}, so that is not a key. Name more columns with --key.`,
          );
      }
    }
    return index;
  }

  private match(entry: Entry): void {
    if (!this.byKey && !(this.keyless && this.stored)) return;
    const origin = { file: entry.file, line: entry.record.line };
    for (const row of unlessRefused(() => draftOf(this.target.schema, entry, this.type, origin))) {
      const id = this.byKey ? this.byKey.idFor(row) : this.keyless!.match(entry.from, row);
      if (id !== undefined) setId(entry, id);
    }
  }

  /** The ids under which an entry's document may be stored. A period may have been given the id that it had before. */
  private idsOf(entry: Entry): string[] {
    const { schema } = this.target;
    const given = this.type.placement?.periods ? idOf(entry) : undefined;
    const ids = unlessRefused(() =>
      documentIds(schema, withDerivedTimes(schema, this.type, jsonOf(entry)), this.type),
    ).flat();
    return typeof given === 'string' ? [schema.context.compact(given), ...ids] : ids;
  }

  /** Doubts the key if a record changes a stored time, as happens when a file's ids start from 1 again each day. */
  private checkHasNotMoved(entry: Entry, stored: JsonObject): void {
    if (!this.watched) return;
    const { name } = this.watched;
    const { schema } = this.target;
    const [before, after] = [stored, jsonOf(entry)].map(
      (json) => unlessRefused(() => withDerivedTimes(schema, this.type, json)[name])[0],
    );
    if (!before || !after || before === after) return;
    const [from, to] = [before, after].flatMap((time) =>
      unlessRefused(() => parseInstant(String(time), schema.zone)),
    );
    if (to === undefined || from === to) return;
    const message = `${quote(stored['@id'])} is stored with ${name} ${before}, and this record would move it to ${after}.`;
    this.doubtKey({ code: 'INVALID_FILE', file: entry.file, line: entry.record.line, message });
  }
}
