import { MeanwhileError, quote } from '../../errors.js';
import { documentJson, subdocumentIds } from '../../model/document-json.js';
import type { Rename } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { Range } from '../../order-keys/range.js';
import { rank } from '../../order-keys/rank.js';
import { textKey } from '../../order-keys/text-key.js';
import type { Reader } from '../../storage/port.js';
import type { JsonObject } from '../../values/json.js';
import type { Catalog } from '../format/catalog.js';
import { Doc, type Ref } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { NOTES } from '../format/notes.js';
import { mayExistAt } from '../runs/header.js';
import { after } from '../runs/run-index.js';
import type { PartSource, Soon } from '../runs/run-parts.js';
import type { Run } from '../runs/run.js';
import { documentColumns } from '../runs/segment.js';
import type { OrderedScan } from '../slices/run-scan.js';
import { scanIds } from '../slices/slice.js';
import type { State, Tables } from '../tables/tables.js';
import type { DocumentCache } from './document-cache.js';
import type { Meter } from './meter.js';
import { findRows, inLoadableBatches, readRows } from './rows.js';
import { RunReplaced } from './run-replaced.js';
import type { Stream } from './streams.js';
import type { Step } from './trace.js';

/** What work on a whole store, such as a backup, needs beside its documents. */
export interface StoreAccess {
  readonly reader: Reader;
  /** Finds out about the commits that other processes have made. */
  refresh(): Promise<void>;
  /** Keeps this process from deleting runs that it replaces, unless it erases. Returns how to stop. */
  hold(): () => void;
}

/** What the snapshots of one request share. */
export interface ReadContext extends PartSource {
  /** The head when the request began, and the tables that it had then. */
  readonly state: State;
  readonly origin: Tables;
  readonly meter: Meter;
  readonly cache: DocumentCache;
  /** Whether `state` is that of a commit which is still being made. */
  readonly isPending?: boolean;
  readonly store: StoreAccess;
  /** The latest tables. They hold every earlier commit too, so each read starts from them and no snapshot goes stale. */
  tables(): Tables;
  /** The catalog that a commit set. */
  catalogFrom(commit: number): Promise<Catalog>;
  /** The stored JSON of each commit's time, author and message. */
  commitRecords(commits: readonly number[]): Promise<(string | undefined)[]>;
}

export interface Statistics {
  /** How many documents a layout has at the head. */
  readonly count: number;
  /** The last commit that changed one of them. */
  readonly changed: number;
}

/** The graph at one commit. It holds nothing open, so it needs no closing. */
export class Snapshot implements PartSource {
  readonly schema: Schema;
  readonly meter: Meter;

  constructor(
    readonly commit: number,
    readonly catalog: Catalog,
    readonly context: ReadContext,
    /** Set when the request is being explained: the step of the plan that these reads belong to. */
    readonly step?: Step,
  ) {
    this.schema = catalog.schema;
    this.meter = context.meter;
  }

  /** Whether this is the latest commit that the request knows of. */
  get isHead(): boolean {
    return this.commit === this.context.state.commit;
  }

  /** The oldest commit that has not been pruned. */
  get oldest(): number {
    return this.context.tables().manifest.oldest;
  }

  /** An erasure changes earlier commits too, so this throws if there has been one since the request began. */
  async checkNotErased(): Promise<void> {
    await this.context.store.refresh();
    if (this.context.tables().manifest.erased <= this.context.state.commit) return;
    throw new MeanwhileError(
      'UNAVAILABLE',
      'Documents were erased while the store was being read. Try again.',
    );
  }

  /** The graph at another commit, no later than the request's head. */
  async at(commit: number): Promise<Snapshot> {
    if (commit === this.commit) return this;
    const { context } = this;
    const { commit: head, catalogs } = context.state;
    if (!Number.isInteger(commit) || commit < 0 || commit > head)
      throw new MeanwhileError(
        'UNKNOWN_COMMIT',
        `There is no commit ${quote(commit)}. Use one from 0 to ${head}.`,
      );
    this.tablesAt(commit);
    const from = catalogs[rank(catalogs, (each) => each <= commit) - 1] ?? 0;
    return new Snapshot(commit, await context.catalogFrom(from), context);
  }

  /** The same documents, with their properties named as they are in a catalog. */
  namedAs(names: Catalog): Snapshot {
    return this.through(this.catalog.namedAs(names));
  }

  /** The same documents, as some renames would leave them. */
  renamed(renames: readonly Rename[]): Snapshot {
    return this.through(this.catalog.renamed([renames]));
  }

  /** The same snapshot, with its reads recorded under a step. */
  traced(step: Step): Snapshot {
    return new Snapshot(this.commit, this.catalog, this.context, step);
  }

  /** The snapshot for one step of the work, if the request is being explained. */
  during(describe: () => string): Snapshot {
    return this.step ? this.traced(this.step.begin(describe())) : this;
  }

  statistics({ code }: Layout): Statistics {
    const { origin, state } = this.context;
    const table = origin.tableOf(code);
    return { count: table.countAt(state.commit), changed: table.changedAt(state.commit) };
  }

  /** The runs that may hold a layout's documents at this commit. */
  runsOf({ code }: Layout): Run[] {
    return this.everyRunOf(code).filter(({ header }) => mayExistAt(header, this.commit));
  }

  /** The same snapshot, whose scans leave out the recent rows. Its reads by id still find them. */
  withoutRecent(): Snapshot {
    return new FoldedSnapshot(this.commit, this.catalog, this.context, this.step);
  }

  /** Runs that hold every version under a class code up to this commit. */
  everyRunOf(code: string): readonly Run[] {
    return this.tablesAt(this.commit).tableOf(code).runsUpTo(this.commit);
  }

  readParts(run: string, keys: readonly string[]): Promise<Buffer[]> {
    this.step?.count(keys.length);
    return this.context.readParts(run, keys);
  }

  /** The document, if it can be had with no read. */
  cached(id: string): Doc | undefined {
    const doc = this.context.cache.get(id);
    if (!doc || doc.commit > this.commit || doc.layout !== this.catalog.withCode(doc.layout.code))
      return undefined;
    const { runs } = this.tablesAt(this.commit).tableOf(doc.layout.code);
    return runs.includes(doc.run!) && doc.run!.removals.commitOf(doc.row) > this.commit ? doc : undefined;
  }

  /** Fetches by id, in one batch. */
  async documents(ids: readonly string[]): Promise<(Doc | undefined)[]> {
    const docs = ids.map((id) => this.cached(id));
    if (!docs.includes(undefined)) return docs;
    const missing = [...new Set(ids.filter((_, i) => !docs[i]))];
    const found = await this.find(missing, this.catalog.layouts);
    for (const doc of found) if (doc) this.context.cache.offer(doc);
    if (missing.length === ids.length) return found;
    const byId = new Map(missing.map((id, i) => [id, found[i]]));
    return docs.map((doc, i) => doc ?? byId.get(ids[i]));
  }

  async document(id: string): Promise<Doc | undefined> {
    return (await this.documents([id]))[0];
  }

  /** Fetches by id from the tables of some layouts, and passes over the cache of documents. */
  async find(ids: readonly string[], layouts: readonly Layout[]): Promise<(Doc | undefined)[]> {
    const { commit } = this;
    const tables = this.tablesAt(commit);
    const docs = new Array<Doc | undefined>(ids.length).fill(undefined);
    const keys = ids.map(textKey);
    let [least, most] = [keys[0], keys[0]];
    for (const key of keys) {
      if (key > most) most = key;
      else if (key < least) least = key;
    }
    const reads: Promise<void>[] = [];
    for (const layout of layouts) {
      const { recent, runs } = tables.tableOf(layout.code);
      for (let i = 0; recent && i < ids.length; i++) {
        const row = recent.find(ids[i], commit);
        if (row >= 0) docs[i] = recent.buffer.docAt(row, layout);
      }
      for (const run of runs) {
        const { header } = run;
        if (!(header.ids[0] <= most && least <= header.ids[1] && mayExistAt(header, commit))) continue;
        const read = after(findRows(this, run, keys, commit), ({ rows, owners }) =>
          rows.length === 0
            ? undefined
            : readRows(
                this,
                { layout, run, rows, columns: documentColumns(layout, run), commit },
                (segment, row, i) => {
                  docs[owners[i]] = segment.docAt(row);
                },
              ),
        );
        if (read) reads.push(read);
      }
    }
    if (reads.length === 0) return docs;
    return Promise.all(reads).then(
      () => docs,
      (error) => (error instanceof RunReplaced ? this.find(ids, layouts) : Promise.reject(error)),
    );
  }

  /** Fetches the values of documents that a scan found. Use `loadAll` for more than a page. */
  load(refs: readonly Ref[]): Soon<Doc[]> {
    const docs = refs.slice() as Doc[];
    const byRun = new Map<Run, number[]>();
    for (let i = 0; i < refs.length; i++) {
      const { run } = refs[i];
      if (!(refs[i] instanceof Doc) && !byRun.get(run!)?.push(i)) byRun.set(run!, [i]);
    }
    const reads: Promise<void>[] = [];
    for (const [run, places] of byRun) {
      const { layout } = refs[places[0]];
      const rows = places.map((i) => refs[i].row);
      const read = readRows(
        this,
        { layout, run, rows, columns: documentColumns(layout, run) },
        (segment, row, n) => {
          docs[places[n]] = segment.docAt(row, refs[places[n]]);
        },
      );
      if (read) reads.push(read);
    }
    if (reads.length === 0) return docs;
    return Promise.all(reads).then(
      () => docs,
      (error) => (error instanceof RunReplaced ? this.findAgain(refs) : Promise.reject(error)),
    );
  }

  /** The documents of a stream, in batches that are bounded in bytes. */
  async *loadAll(stream: Stream<Ref> | Iterable<readonly Ref[]>): Stream<Doc> {
    for await (const refs of stream) {
      if (refs.length === 0) yield [];
      for (const batch of inLoadableBatches(refs)) yield await this.load(batch);
    }
  }

  /** Documents of every class, subdocuments too, in order of id. `range` is over the ids' order keys. */
  byId(range: Range, options?: OrderedScan): Stream<Doc> {
    return this.loadAll(scanIds(this, this.catalog.layouts, [range], options));
  }

  /** Everything that these documents own, at any depth, by id. */
  async subdocuments(docs: readonly Doc[]): Promise<Map<string, Doc>> {
    const owned = new Map<string, Doc>();
    for (let ids = docs.flatMap(subdocumentIds); ids.length > 0;) {
      const level = (await this.documents(ids)).filter((doc) => doc !== undefined);
      for (const doc of level) owned.set(doc.id, doc);
      ids = level.flatMap(subdocumentIds);
    }
    return owned;
  }

  /** Documents as they would be written, with their subdocuments inside them. */
  async json(docs: readonly Doc[]): Promise<JsonObject[]> {
    const owned = await this.subdocuments(docs);
    return docs.map((doc) => documentJson(doc, owned));
  }

  /** Text that is stored under a name, beside the documents and versioned with them. */
  async note(name: string): Promise<string | undefined> {
    return (await this.find([name], [NOTES]))[0]?.stored[0] as string | undefined;
  }

  /** The latest tables, unless they no longer hold a commit. */
  tablesAt(commit: number): Tables {
    const tables = this.context.tables();
    const { oldest } = tables.manifest;
    if (commit >= oldest) return tables;
    const message = `Commit ${commit} has been pruned from the history. The oldest that can be read is ${oldest}.`;
    throw new MeanwhileError('HISTORY_PRUNED', message);
  }

  private async findAgain(refs: readonly Ref[]): Promise<Doc[]> {
    const layouts = [...new Set(refs.map(({ layout }) => layout))];
    const docs = await this.find(
      refs.map(({ id }) => id),
      layouts,
    );
    // Only an erasure takes a document out of a commit.
    if (docs.includes(undefined)) throw new RunReplaced();
    return docs as Doc[];
  }

  private through(catalog: Catalog): Snapshot {
    return catalog === this.catalog ? this : new Snapshot(this.commit, catalog, this.context, this.step);
  }
}

class FoldedSnapshot extends Snapshot {
  override everyRunOf(code: string): readonly Run[] {
    return this.tablesAt(this.commit).tableOf(code).runs;
  }
}
