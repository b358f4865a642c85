import DataLoader from 'dataloader';
import type { View } from '../../engine/view.js';
import type { Doc } from '../../graph/format/document.js';
import type { AsOf } from '../../graph/history/as-of.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { ClassType } from '../../model/types.js';
import { placedAsOf } from '../history/placed-as-of.js';

/**
 * A document as resolvers see it. Each plain field is a getter of the same name, so it needs no resolver.
 * No GraphQL field can start with two underscores, so none can hide these members.
 */
export abstract class DocumentSource {
  /** Its class in the GraphQL schema. */
  declare readonly __type: ClassType;

  constructor(
    readonly __doc: Doc,
    readonly __scope: Scope,
  ) {}

  get id(): string {
    return this.__doc.id;
  }
}

export interface SourceFactory {
  of(doc: Doc, scope: Scope): DocumentSource;
}

/** What is needed to read a filter's operands, and what is collected about them. */
export interface Operands {
  readonly scope: Scope;
  /** If set, it collects the ids of the documents that spans are taken from, and a missing one is no error. */
  readonly seen?: Set<string>;
  /** If set, it collects the labels of the conditions that would select other documents in another zone. */
  readonly zoned?: string[];
  /** Set for an access rule, in which one id must never stand for several documents. */
  readonly isRule?: boolean;
}

/** A view, with the batching and the memory that one request's fields share. Whatever is reached from a scope stays in it. */
export class Scope {
  private byId: DataLoader<string, Doc | undefined> | undefined;
  private remembered: Map<unknown, unknown> | undefined;

  constructor(
    readonly view: View,
    private readonly sources: SourceFactory,
    /** Whether its commit was asked for, and is not merely the latest. */
    readonly isPinned = false,
  ) {}

  async at(asOf: AsOf | null | undefined): Promise<Scope> {
    if (!asOf) return this;
    const view = await this.view.asOf(placedAsOf(asOf, this.view));
    return this.once(view.commit, () => this.within(view).pinned(true));
  }

  /** The scope for a `timeZone` argument. With none, it is this scope. */
  inZone(name: string | null | undefined): Scope {
    if (typeof name !== 'string') return this;
    const { view } = this;
    return this.once(`zone ${name}`, () => this.within(view.inZone(view.schema.zoneNamed(name))));
  }

  /** A scope for another snapshot, under the same GraphQL schema. */
  on(snapshot: Snapshot): Scope {
    return this.within(this.view.on(snapshot));
  }

  within(view: View): Scope {
    return view === this.view ? this : new Scope(view, this.sources, this.isPinned);
  }

  pinned(isPinned: boolean): Scope {
    return isPinned === this.isPinned ? this : this.anew(isPinned);
  }

  /** A scope for the same view, which remembers nothing. */
  anew(isPinned: boolean): Scope {
    return new Scope(this.view, this.sources, isPinned);
  }

  /** What resolvers are given for a document. */
  source(doc: Doc): DocumentSource {
    return this.sources.of(doc, this);
  }

  /** A document in the cache comes with no promise. The rest are fetched together. */
  document(id: string): Doc | Promise<Doc | undefined> {
    return this.view.cached(id) ?? (this.byId ??= new DataLoader((ids) => this.view.documents(ids))).load(id);
  }

  /** For `View.periodFor`. Calls that are made together are one batch. */
  periodsOf(entity: string): Promise<Doc[]> {
    return this.once(
      'periods',
      () => new DataLoader((ids: readonly string[]) => this.view.periodsOf(ids)),
    ).load(entity);
  }

  /** The period that an entity's id would give, if it had only the periods that the caller may read. */
  async visiblePeriod(entity: string): Promise<Doc | undefined> {
    const periods = await this.periodsOf(entity);
    return this.view.periodFor(await this.documents(periods.map(({ id }) => id)));
  }

  /** The documents with these ids, leaving out any that do not exist. */
  async documents(ids: readonly string[]): Promise<Doc[]> {
    return (await Promise.all(ids.map((id) => this.document(id)))).filter((doc) => doc !== undefined);
  }

  /** Does a piece of work once for the scope, such as compiling the `where` of a field that is repeated. */
  once<T>(key: unknown, make: () => T): T {
    this.remembered ??= new Map();
    if (!this.remembered.has(key)) this.remembered.set(key, make());
    return this.remembered.get(key) as T;
  }
}
