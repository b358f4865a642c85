import { badInput, MeanwhileError, type Problem, PROBLEMS_SHOWN, quote, refusal } from '../../errors.js';
import { matchKeys } from '../../model/match-keys.js';
import type { Draft } from '../../model/parse-document.js';
import type { Rename } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { Batch } from '../../storage/port.js';
import { addNanos, type Instant, now } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import { NOWHEN } from '../../time/span.js';
import { Eraser } from '../forgetting/eraser.js';
import type { Catalog } from '../format/catalog.js';
import { Doc } from '../format/document.js';
import { CATALOGS, COMMITS, LOG, stamp } from '../format/keys.js';
import { ZONE_DATA } from '../format/manifest.js';
import { NOTES } from '../format/notes.js';
import { type ReadContext, Snapshot } from '../read/snapshot.js';
import { checkpoint, type Prepared } from '../tables/checkpoint.js';
import { RunWriter } from '../tables/run-writer.js';
import { type Head, type State, stateOf } from '../tables/tables.js';
import { ConstraintCheck } from './constraints/constraint-check.js';
import { DocumentWriter, type Outcome, type WriteMode } from './document-writer.js';
import { Edits, type Replacement } from './edits.js';
import { losesProperty, migrate } from './migration.js';
import { formerPeriods } from './moved-periods.js';

export interface CommitInfo {
  readonly author?: string;
  readonly message?: string;
}

/** What a transaction is built on. */
export interface TransactionOptions {
  /** The store, with the commits that are ahead of this one in its group, and how to read that. */
  readonly head: Head;
  readonly context: ReadContext;
  readonly info: CommitInfo & { readonly bulk?: boolean };
  /** How many bytes of rows it holds in memory before it writes them as runs. */
  readonly spillAt?: number;
  /** Writes the parts of new runs. */
  write(batch: Batch): Promise<void>;
}

/** The changes of one commit. Await each call before making the next. */
export class Transaction {
  /** The number that the commit will have. */
  readonly commit: number;
  private catalog: Catalog;
  /** Reads the documents that a new schema has yet to be put to. */
  private unmigrated: Catalog | undefined;
  /** Documents that were given again without a property that the new schema lacks. No new version shows that they were. */
  private readonly corrected = new Set<string>();
  private time: Instant | undefined;
  private constraints: ConstraintCheck;
  private hasEnded = false;
  private readonly edits: Edits;
  private readonly writer: DocumentWriter;
  private readonly eraser: Eraser;

  constructor(private readonly options: TransactionOptions) {
    const { head, context, write } = options;
    this.commit = head.state.commit + 1;
    this.catalog = head.catalog;
    this.constraints = new ConstraintCheck(head.catalog.schema);
    const runs = new RunWriter({ sizes: head.tables.sizes, meter: context.meter, write });
    this.edits = new Edits(head.tables, this.commit, runs);
    this.eraser = new Eraser(this.edits);
    this.writer = new DocumentWriter({
      commit: this.commit,
      find: (ids) => this.find(ids),
      findTargets: (ids) => (this.isMigrating ? this.find(ids) : this.snapshot().documents(ids)),
      catalog: () => this.catalog,
      isMigrating: () => this.isMigrating,
      snapshot: () => this.snapshot(),
      apply: (replacements) => this.apply(replacements),
    });
  }

  get schema(): Schema {
    return this.catalog.schema;
  }

  /**
   * Replaces the schema, before any other change. Stored documents must fit it by the end of the commit,
   * so those that do not can be written again, or deleted, first.
   */
  setSchema(schema: Schema, renames: readonly Rename[] = []): void {
    if (renames.length === 0 && JSON.stringify(schema.json) === JSON.stringify(this.schema.json)) return;
    if (this.edits.isDirty)
      throw badInput('A commit can set the schema once, before it changes anything else.');
    this.constraints = new ConstraintCheck(this.schema, schema, renames);
    this.unmigrated = this.catalog.renamed([renames]);
    this.catalog = this.catalog.evolve({ schema, renames, commit: this.commit });
    this.edits.isDirty = true;
  }

  /**
   * Writes drafts that were parsed with this transaction's schema, and returns the outcome of each, in order.
   * A refused batch may be partly written.
   */
  async put(drafts: readonly Draft[], mode: WriteMode): Promise<Outcome[]> {
    await matchKeys(this.schema, drafts, (ids) => this.find(ids));
    if (mode !== 'create' && drafts.some(({ formerId }) => formerId))
      await this.writer.delete(await formerPeriods(drafts, (ids) => this.find(ids)));
    for (const { records } of this.unmigrated ? drafts : [])
      if (losesProperty(this.unmigrated!, records[0].type)) this.corrected.add(records[0].id);
    const outcomes: Outcome[][] = [];
    for (const some of withoutRepeatedIds(drafts)) {
      this.constraints.expect(some);
      outcomes.push(await this.writer.put(some, mode));
    }
    return outcomes.length === 1 ? outcomes[0] : outcomes.flat();
  }

  /** Deletes documents, with their subdocuments. */
  async delete(ids: readonly string[]): Promise<void> {
    const distinct = [...new Set(ids)];
    const docs = (await this.find(distinct)).map((doc, i) => {
      if (!doc)
        throw new MeanwhileError('NOT_FOUND', `There is no document ${quote(distinct[i])} to delete.`);
      if (doc.type.subdocument)
        throw badInput(`${quote(doc.id)} is a subdocument. Update its owner to remove it.`);
      return doc;
    });
    await this.writer.delete(docs);
  }

  /** Removes documents from every commit, and says how many went. */
  async erase(ids: readonly string[], cascade: boolean): Promise<number> {
    if (ids.length === 0) return 0;
    await this.read();
    await this.edits.fold();
    const erasure = await this.eraser.plan(this.snapshot(), ids, cascade);
    this.checkNotEnded();
    this.constraints.record(erasure.replacements);
    this.writer.forget(erasure.replacements);
    await this.eraser.apply(erasure);
    return erasure.count;
  }

  async setNote(name: string, text: string | null): Promise<void> {
    await this.settleLayouts();
    const [old] = await this.snapshot().find([name], [NOTES]);
    if (text === (old?.stored[0] ?? null)) return;
    this.checkNotEnded();
    this.edits.replace([
      [old, text === null ? undefined : new Doc(NOTES, name, NOWHEN, this.commit, [text])],
    ]);
  }

  /** The graph with this transaction's changes so far. Do not keep it across further changes. */
  async read(): Promise<Snapshot> {
    const problems = await this.migrate();
    if (problems.length > 0) throw refusal(problems);
    await this.writer.settle();
    if (this.edits.isLarge) await this.edits.fold();
    this.time ??= this.nextTime();
    return this.snapshot();
  }

  /** Why the commit would be refused if it ended now. A dangling link's problem has the missing id as its value. */
  async problems(limit = PROBLEMS_SHOWN + 1): Promise<Problem[]> {
    const misfits = await this.migrate();
    if (misfits.length > 0) return misfits;
    const inverted = await this.writer.settle();
    // The checks may scan the new rows, which would sort them in memory and then again for storage.
    if (this.edits.isLarge) await this.edits.fold();
    const problems = [...(await this.writer.links.problems(() => this.snapshot(), limit)), ...inverted];
    // A document that is refused for another reason is in nobody's way.
    if (problems.length > 0) return problems;
    return this.constraints.problems(
      () => ({ before: this.snapshot(this.catalog, this.commit - 1), after: this.snapshot() }),
      limit,
    );
  }

  /** Checks the commit and returns what is left to write, or nothing if it changes nothing. */
  async prepare(): Promise<Prepared | undefined> {
    const problems = await this.problems();
    if (problems.length > 0) throw refusal(problems);
    const { edits, catalog, commit } = this;
    if (!edits.isDirty) return undefined;
    const { zoneData } = edits.tables.manifest;
    // Dates that this process places may differ from those that are stored, so the next opening must look at them all.
    const mixesZoneData = zoneData !== ZONE_DATA && zoneData !== '';
    if (mixesZoneData || (edits.hasFolded && edits.changes > 0)) await edits.fold();
    this.checkNotEnded();
    // A time that has been shown stands, but a long load must not seem to have been there since it began.
    if (this.time === undefined || this.options.info.bulk) this.time = this.nextTime();
    const head = { state: this.state(), catalog, tables: edits.tables };
    const batch = [COMMITS + stamp(commit), this.record()];
    if (!edits.hasFolded) return { head, batch: [...batch, LOG + stamp(commit), edits.record()] };
    if (this.isMigrating) batch.push(CATALOGS + stamp(commit), catalog.encode());
    const { catalogs, erased } = head.state;
    const prepared = checkpoint(head, { catalogs, erased, zoneData: mixesZoneData ? '' : zoneData });
    return { head: prepared.head, batch: [...batch, ...this.eraser.owed, ...prepared.batch] };
  }

  /** Takes back all that it did in memory, and gives the ids of the runs that it began to write. */
  abandon(): readonly string[] {
    this.hasEnded = true;
    this.edits.rollBack();
    return this.edits.writer.ids;
  }

  private get isMigrating(): boolean {
    return this.catalog !== this.options.head.catalog;
  }

  /** Work that has timed out may run on for a moment, and must not touch the tables that the next commit is using. */
  private checkNotEnded(): void {
    if (this.hasEnded) throw new MeanwhileError('CANCELLED', 'The transaction has ended.');
  }

  /** A class's recent rows all have one layout, so they are folded before a new schema is used. */
  private async settleLayouts(): Promise<void> {
    if (this.isMigrating && !this.edits.hasFolded) await this.edits.fold();
  }

  /** Also finds the documents of a class that has a new code, and that have not yet been written again. */
  private async find(ids: readonly string[]): Promise<(Doc | undefined)[]> {
    const { catalog } = this;
    if (!this.isMigrating) {
      const snapshot = this.snapshot();
      // A mutation of one document has just read it.
      const known = ids.length === 1 && snapshot.cached(ids[0]);
      return known ? [known] : snapshot.find(ids, catalog.layouts);
    }
    await this.settleLayouts();
    const former = this.options.head.catalog.layouts.filter(({ code }) => !catalog.withCode(code));
    return this.snapshot().find(ids, [...catalog.layouts, ...former]);
  }

  private nextTime(): Instant {
    const [clock, previous] = [now(), this.options.head.state.time];
    return clock > previous ? clock : addNanos(previous, 1000n);
  }

  private record(): string {
    const { author, message } = this.options.info;
    const time = formatInstant((this.time ??= this.nextTime()));
    return JSON.stringify({ time, author, message, erased: this.eraser.count });
  }

  private state(): State {
    const { commit } = this;
    const { catalogs, erased, time } = this.options.head.state;
    return stateOf(
      { commit, time: this.time ?? time },
      {
        catalogs: this.isMigrating ? [...catalogs, commit] : catalogs,
        erased: this.eraser.count === undefined ? erased : commit,
      },
    );
  }

  private snapshot(catalog = this.catalog, commit = this.commit): Snapshot {
    const { context } = this.options;
    return new Snapshot(commit, catalog, {
      state: this.state(),
      origin: this.edits.tables,
      meter: context.meter,
      cache: context.cache,
      store: context.store,
      isPending: true,
      readParts: context.readParts,
      tables: () => this.edits.tables,
      catalogFrom: async (from) => (from === this.commit ? this.catalog : context.catalogFrom(from)),
      commitRecords: async (commits) => {
        const stored = await context.commitRecords(commits.filter((each) => each !== this.commit));
        return commits.map((each) => (each === this.commit ? this.record() : stored.shift()));
      },
    });
  }

  private async migrate(): Promise<Problem[]> {
    if (!this.unmigrated) return [];
    await this.settleLayouts();
    const problems = await migrate(
      this.snapshot(this.unmigrated),
      this.catalog,
      this.corrected,
      async (drafts) => {
        await this.put(drafts, 'replace');
      },
    );
    if (problems.length === 0) this.unmigrated = undefined;
    return problems;
  }

  private async apply(replacements: readonly Replacement[]): Promise<void> {
    const pause = this.options.context.meter.tick();
    if (pause) await pause;
    this.checkNotEnded();
    this.edits.replace(replacements);
    this.constraints.record(replacements);
    if (this.edits.isFull(this.options.spillAt)) await this.edits.fold();
  }
}

/** The drafts in order, in as few batches as have no id twice. */
function* withoutRepeatedIds(drafts: readonly Draft[]): Generator<readonly Draft[]> {
  if (drafts.every(({ records }, i) => i === 0 || drafts[i - 1].records[0].id < records[0].id))
    return yield drafts;
  const ids = new Set<string>();
  let from = 0;
  for (let i = 0; i < drafts.length; i++) {
    const { id } = drafts[i].records[0];
    if (ids.size < ids.add(id).size) continue;
    yield drafts.slice(from, i);
    from = i;
    ids.clear();
    ids.add(id);
  }
  yield from === 0 ? drafts : drafts.slice(from);
}
