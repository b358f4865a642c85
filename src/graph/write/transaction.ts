import { badInput, MeanwhileError, type Problem, PROBLEMS_SHOWN, quote, refusal } from '../../errors.js';
import { matchKeys } from '../../model/match-keys.js';
import type { Draft } from '../../model/parse-document.js';
import type { Rename } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { Batch, Reader, Storage } from '../../storage/port.js';
import { addNanos, type Instant, now } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import { Eraser } from '../forgetting/eraser.js';
import type { Horizon } from '../forgetting/horizon.js';
import type { Catalog } from '../format/catalog.js';
import { DocumentWriter, type Outcome, type WriteMode } from './document-writer.js';
import { CATALOGS, COMMITS, noteKey, PENDING_KEY, stamp, STATE_KEY } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import type { Meter } from '../read/meter.js';
import { migrate } from './migration.js';
import { OverlapCheck } from './overlaps/overlap-check.js';
import { Snapshot } from '../read/snapshot.js';
import { type Replacement, Staging } from './staging.js';
import type { State } from '../format/state.js';
import { copyOf, include, noStatistics, type Statistics } from '../format/statistics.js';
import { ColumnWriter } from '../columns/writer.js';
import { VersionedReader } from '../read/versioned-reader.js';
import { WorkingSet } from './working-set.js';

export interface Head {
  readonly state: State;
  readonly catalog: Catalog;
}

export interface CommitInfo {
  readonly author?: string;
  readonly message?: string;
}

/** What a transaction is built on. */
export interface TransactionOptions {
  readonly head: Head;
  /** The store, with the commits that are ahead of this one in its group. */
  readonly base: Reader;
  /** Set for a transaction that may be larger than memory. */
  readonly spillTo?: Storage;
  /** How many entries such a transaction holds before it hands them over. */
  readonly spillAt: number;
  readonly info: CommitInfo;
  readonly meter: Meter;
  readonly horizon: Horizon;
  catalogAt(commit: number): Promise<Catalog>;
  onRetract(commit: number): void;
}

/** A commit that is ready to be written. */
export interface Prepared {
  readonly head: Head;
  readonly batch: Batch;
  /** The ids that it changes, unless there were too many to keep. */
  readonly changed?: Iterable<string>;
}

/** The changes of one commit. Await each call before making the next. */
export class Transaction {
  /** The number that the commit will have. */
  readonly commit: number;
  private catalog: Catalog;
  /** Reads the documents that a new schema has yet to be put to. */
  private unmigrated: Catalog | undefined;
  private time: Instant | undefined;
  private overlaps: OverlapCheck;
  private readonly lastNotes = new Map<string, string | null>();
  private readonly staging: Staging;
  private readonly statistics: Record<string, Statistics>;
  private readonly documents: WorkingSet;
  private readonly writer: DocumentWriter;
  private readonly columns: ColumnWriter;
  private readonly eraser: Eraser;

  constructor(private readonly options: TransactionOptions) {
    const { head, base, meter, onRetract } = options;
    this.commit = head.state.commit + 1;
    this.catalog = head.catalog;
    this.overlaps = new OverlapCheck(head.catalog.schema);
    this.statistics = copyOf(head.state.statistics);
    this.staging = new Staging(meter.watch(base), this.commit, onRetract);
    this.columns = new ColumnWriter(this.staging, options.spillTo);
    this.eraser = new Eraser(this.staging, this.statistics);
    this.documents = new WorkingSet(
      this.staging.base,
      this.statistics,
      (code) => this.catalog.withCode(code) ?? head.catalog.withCode(code)!,
    );
    this.writer = new DocumentWriter({
      commit: this.commit,
      documents: this.documents,
      catalog: () => this.catalog,
      isMigrating: () => this.catalog !== head.catalog,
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
    if (this.staging.dirty)
      throw badInput('A commit can set the schema once, before it changes anything else.');
    this.overlaps = new OverlapCheck(this.schema, schema, renames);
    this.unmigrated = this.catalog.renamed([renames]);
    const isEmpty = ({ code }: Layout): boolean => !this.statistics[code]?.count;
    this.catalog = this.catalog.evolve({ schema, renames, commit: this.commit, isEmpty });
    this.staging.set(CATALOGS + stamp(this.commit), this.catalog.encode());
  }

  /**
   * Writes drafts that were parsed with this transaction's schema, and returns the outcome of each, in order.
   * A refused batch may be partly written.
   */
  async put(drafts: readonly Draft[], mode: WriteMode): Promise<Outcome[]> {
    await matchKeys(this.schema, drafts, (ids) => this.documents.find(ids));
    const outcomes: Outcome[][] = [];
    const write = async (some: readonly Draft[]): Promise<void> => {
      this.overlaps.expect(some);
      outcomes.push(await this.writer.put(some, mode));
    };
    const ids = new Set<string>();
    let from = 0;
    for (const [i, { records }] of drafts.entries()) {
      if (ids.has(records[0].id)) {
        await write(drafts.slice(from, i));
        from = i;
        ids.clear();
      }
      ids.add(records[0].id);
    }
    await write(from === 0 ? drafts : drafts.slice(from));
    return outcomes.flat();
  }

  /** Deletes documents, with their subdocuments. */
  async delete(ids: readonly string[]): Promise<void> {
    const distinct = [...new Set(ids)];
    const docs = (await this.documents.find(distinct)).map((doc, i) => {
      if (!doc)
        throw new MeanwhileError('NOT_FOUND', `There is no document ${quote(distinct[i])} to delete.`);
      if (doc.type.subdocument)
        throw badInput(`${quote(doc.id)} is a subdocument. Update its owner to remove it.`);
      return doc;
    });
    await this.writer.delete(docs);
  }

  /** Removes documents from every commit, and says how many went. It is not for a bulk transaction. */
  async erase(ids: readonly string[], cascade: boolean): Promise<number> {
    if (ids.length === 0) return 0;
    const { count, replacements } = await this.eraser.erase(await this.read(), ids, cascade);
    this.overlaps.record(replacements);
    for (const [old, doc] of replacements) this.documents.set(old!.id, doc);
    this.record(this.time);
    return count;
  }

  /** Notes are not in the change log, so a bulk transaction, which could not take one back, writes them last. */
  async setNote(name: string, text: string | null): Promise<void> {
    if (this.options.spillTo) this.lastNotes.set(name, text);
    else await this.writeNote(name, text);
  }

  /** The graph with this transaction's changes so far. Do not keep it across further changes. */
  async read(): Promise<Snapshot> {
    const problems = await this.migrate();
    if (problems.length > 0) throw refusal(problems);
    await this.writer.settle();
    this.time ??= this.record();
    return this.snapshot();
  }

  /** Why the commit would be refused if it ended now. A dangling link's problem has the missing id as its value. */
  async problems(limit = PROBLEMS_SHOWN + 1): Promise<Problem[]> {
    const misfits = await this.migrate();
    if (misfits.length > 0) return misfits;
    const inverted = await this.writer.settle();
    const problems = [...(await this.writer.links.problems(this.snapshot(), limit)), ...inverted];
    // A document that is refused for another reason is in nobody's way.
    if (problems.length > 0) return problems;
    return this.overlaps.problems(
      () => this.before(),
      () => this.snapshot(),
      limit,
    );
  }

  /** Checks the commit and returns what is left to write, or nothing if it changes nothing. */
  async prepare(): Promise<Prepared | undefined> {
    const problems = await this.problems();
    if (problems.length > 0) throw refusal(problems);
    const { staging, catalog } = this;
    // The columns may hand over one more batch.
    if (staging.dirty) await this.columns.finish();
    await this.eraser.finish();
    for (const [name, text] of this.lastNotes) await this.writeNote(name, text);
    if (!staging.dirty) return undefined;

    // A time that has been shown stands, but a long load must not seem to have been there since it began.
    const time = this.time === undefined || this.options.spillTo ? this.record() : this.time;
    const state = { ...this.state(), time };
    staging.set(STATE_KEY, JSON.stringify(state));
    if (staging.spilled) staging.set(PENDING_KEY, null);
    return {
      head: { state, catalog },
      batch: await staging.drain(),
      changed: staging.spilled ? undefined : this.documents.changed,
    };
  }

  /** Waits until nothing of this transaction is being written. Says whether any of it reached storage. */
  async abandon(): Promise<boolean> {
    await this.staging.drain().catch(() => undefined);
    return this.staging.spilled;
  }

  private async writeNote(name: string, text: string | null): Promise<void> {
    await this.staging.retract([noteKey(name)]);
    if (text !== null) this.staging.add(noteKey(name), text);
  }

  /** Gives the commit a time, and lets the transaction's own reads find it among the others. */
  private record(given?: Instant): Instant {
    const { head, info } = this.options;
    const [clock, previous] = [now(), head.state.time];
    const time = given ?? (clock > previous ? clock : addNanos(previous, 1000n));
    const { author, message } = info;
    const text = JSON.stringify({ time: formatInstant(time), author, message, erased: this.eraser.count });
    this.staging.annotate(COMMITS + stamp(this.commit), text);
    return time;
  }

  private state(): State {
    const { head } = this.options;
    const catalog = this.catalog === head.catalog ? head.state.catalog : this.commit;
    const erased = this.eraser.count === undefined ? head.state.erased : this.commit;
    return { commit: this.commit, time: head.state.time, catalog, erased, statistics: this.statistics };
  }

  private snapshot(catalog = this.catalog): Snapshot {
    const { meter, horizon, catalogAt } = this.options;
    // Earlier commits, seen from here, may have lost entries to this one.
    const view = new VersionedReader(this.staging, this.commit, () => this.commit);
    return new Snapshot(view, catalog, { state: this.state(), meter, horizon, catalogAt, isPending: true });
  }

  /** The entries as they were before this commit, read with its own catalog. */
  private before(): Snapshot {
    const { staging, commit } = this;
    const { versioned, context } = this.snapshot();
    // Until part of the commit is in storage, nothing there has moved to the history.
    const reader = staging.spilled
      ? versioned.at(commit - 1)
      : new VersionedReader(staging.base, commit - 1, () => 0);
    return new Snapshot(reader, this.catalog, context);
  }

  private async migrate(): Promise<Problem[]> {
    if (!this.unmigrated) return [];
    const problems = await migrate(this.snapshot(this.unmigrated), this.catalog, async (drafts) => {
      await this.put(drafts, 'replace');
    });
    if (problems.length === 0) this.unmigrated = undefined;
    return problems;
  }

  private async apply(replacements: readonly Replacement[]): Promise<void> {
    await this.options.meter.tick();
    await this.staging.replace(replacements);
    await this.columns.record(replacements);
    this.overlaps.record(replacements);
    for (const [old, doc] of replacements) {
      const { id } = (doc ?? old)!;
      if (old ? old.commit < this.commit : !this.writer.links.wasLost(id)) this.staging.log(id);
      if (old) this.statistics[old.layout.code].count--;
      if (doc) include((this.statistics[doc.layout.code] ??= noStatistics()), doc);
      for (const version of [old, doc])
        if (version) this.statistics[version.layout.code].changed = this.commit;
      this.documents.set(id, doc);
    }
    const { spillTo, spillAt } = this.options;
    if (!spillTo || this.staging.size < spillAt) return;
    await this.staging.spill(spillTo);
    this.documents.spilled();
  }
}
