/** The groups or the buckets of one field. What is selected below them is found for them all in one pass. */
import { type BucketFigures, Buckets } from '../../engine/aggregate/buckets.js';
import type { Groups } from '../../engine/aggregate/groups.js';
import { Series } from '../../engine/aggregate/series.js';
import type { Selection } from '../../engine/documents/selection.js';
import type { Scope } from '../execution/scope.js';
import type { Summarized } from './figures.js';
import type { BucketsRequest, GroupsRequest } from './requests.js';

export interface GroupSource extends Summarized {
  readonly list: GroupList;
  readonly index: number;
}

export interface BucketSource extends Summarized {
  readonly list: BucketList;
  readonly index: number;
  readonly figures: BucketFigures;
}

/** A field's key in the response. */
type Key = string | number;

class List {
  private readonly passes = new Map<Key, Promise<unknown>>();

  constructor(readonly scope: Scope) {}

  /** Does the work of one field once, for all of the list's items. */
  once<T>(key: Key, pass: () => Promise<T>): Promise<T> {
    if (!this.passes.has(key)) this.passes.set(key, pass());
    return this.passes.get(key) as Promise<T>;
  }
}

export class GroupList extends List {
  constructor(
    scope: Scope,
    readonly found: Groups,
    private readonly request: GroupsRequest,
  ) {
    super(scope);
  }

  sources(): GroupSource[] {
    return this.found.groups.map(({ summary }, index) => ({ scope: this.scope, summary, list: this, index }));
  }

  async bucketsOf(index: number, key: Key): Promise<BucketSource[]> {
    const { found } = this;
    const request = this.request.buckets.get(key)!;
    const figures = await this.once(key, () =>
      bucketsOver(found.selection(), request).figures(request.wanted, new Series(found)),
    );
    const selection = (): Selection =>
      found.selection().and(found.grouping.filterOf(found.groups[index].number));
    return new BucketList(selection, request).sources(figures[index]);
  }
}

export class BucketList extends List {
  constructor(
    private readonly selection: () => Selection,
    readonly request: BucketsRequest,
  ) {
    super(request.scope);
  }

  static async of(selection: Selection, request: BucketsRequest): Promise<BucketSource[]> {
    const [figures] = await bucketsOver(selection, request).figures(request.wanted, new Series());
    return new BucketList(() => selection, request).sources(figures);
  }

  sources(all: readonly BucketFigures[]): BucketSource[] {
    return all.map((figures, index) => ({
      scope: this.scope,
      summary: figures.summary,
      list: this,
      index,
      figures,
    }));
  }

  async groupsOf(index: number, key: Key): Promise<GroupSource[]> {
    const { scope } = this;
    const request = this.request.groups.get(key)!;
    const found = await this.once(key, () => bucketsOver(this.selection(), this.request).groups(request));
    return new GroupList(scope, found[index], request).sources();
  }
}

function bucketsOver(selection: Selection, { edges, timing, scope }: BucketsRequest): Buckets {
  return new Buckets(selection, edges, timing, scope.view);
}
