/** The aggregates, groups or buckets of one field. What is selected below them is found for them all in one pass. */
import { type BucketFigures, Buckets } from '../../engine/aggregate/buckets.js';
import type { Groups } from '../../engine/aggregate/groups.js';
import { Series } from '../../engine/aggregate/series.js';
import type { Summarize, Summary } from '../../engine/aggregate/tally.js';
import { summarizeWindows, type WindowsRequest } from '../../engine/aggregate/windows.js';
import type { Field } from '../../engine/columns/field.js';
import { allOf, ANYTHING, type Filter } from '../../engine/documents/filter.js';
import type { Selection } from '../../engine/documents/selection.js';
import { ownWindows } from '../../time/windows.js';
import type { Scope } from '../execution/scope.js';
import type { AggregateRequest, BucketsRequest, GroupsRequest, ResponseKey } from './requests.js';

/** An aggregate, a group or a bucket. */
export interface Summarized {
  readonly scope: Scope;
  readonly summary: Summary;
  /** The aggregates that were computed in the same pass, and this one's number among them. */
  readonly cells: Cells;
  readonly cell: number;
}

export interface GroupSource extends Summarized {
  readonly list: GroupList;
  readonly index: number;
}

export interface BucketSource extends Summarized {
  readonly cells: BucketCells;
  readonly list: BucketList;
  readonly index: number;
  readonly figures: BucketFigures;
}

class Passes {
  private passes: Map<ResponseKey, Promise<unknown>> | undefined;

  /** Does the work of one field once, for all of the items that have it. */
  once<T>(key: ResponseKey, pass: () => Promise<T>): Promise<T> {
    this.passes ??= new Map();
    if (!this.passes.has(key)) this.passes.set(key, pass());
    return this.passes.get(key) as Promise<T>;
  }
}

/** The numbered aggregates that one pass gave. */
export class Cells extends Passes {
  constructor(
    protected readonly scope: Scope,
    private readonly asked: AggregateRequest,
    private readonly summarize: Summarize,
  ) {
    super();
  }

  matching(cell: number, key: ResponseKey): Promise<Summarized> {
    const request = this.asked.matching.get(key)!;
    return this.below(cell, key, request, (filter, wanted) =>
      this.summarize(allOf([request.filter, filter]), wanted),
    );
  }

  /** One cell of a field that gives another aggregate for each of these. */
  protected async below(
    cell: number,
    key: ResponseKey,
    request: AggregateRequest,
    summarize: Summarize,
  ): Promise<Summarized> {
    const { scope } = this;
    const { cells, summaries } = await this.once(key, async () => ({
      cells: new Cells(scope, request, summarize),
      summaries: await summarize(ANYTHING, request.wanted),
    }));
    return { scope, summary: summaries(cell), cells, cell };
  }
}

/** The buckets of one field: of all the matches, or of each of some groups. A cell is `bucket × groups + group`. */
export class BucketCells extends Cells {
  constructor(
    private readonly selection: Selection,
    private readonly request: BucketsRequest,
    private readonly groups?: Groups,
  ) {
    const { scope, edges, timing } = request;
    super(scope, request, (filter, wanted) =>
      this.inWindows(filter, { windows: ownWindows(edges), timing, wanted }),
    );
  }

  /** The buckets of each group, or else one list. */
  async sources(): Promise<BucketSource[][]> {
    const { scope, selection, request, groups } = this;
    const series = new Series(groups);
    const all = await bucketsOver(selection, request).figures(request.wanted, series);
    return all.map((buckets, each) => {
      const own = (): Selection =>
        groups ? selection.and(groups.grouping.filterOf(groups.groups[each].number)) : selection;
      const list = new BucketList(own, request);
      return buckets.map((figures, index) => {
        const cell = index * series.count + each;
        return { scope, summary: figures.summary, cells: this, cell, list, index, figures };
      });
    });
  }

  /** A bucket's `rolling`, `earlier`, `cumulative` or `atEnd`. */
  window(cell: number, key: ResponseKey): Promise<Summarized> {
    const request = this.request.windows.get(key)!;
    return this.below(cell, key, request, (filter, wanted) => this.inWindows(filter, { ...request, wanted }));
  }

  async share(cell: number, key: ResponseKey): Promise<(field: Field) => number | null> {
    const { selection, request, groups } = this;
    const { fields, timing } = request.shares.get(key)!;
    const shares = await this.once(key, () =>
      bucketsOver(selection, { ...request, timing }).shares(fields, new Series(groups)),
    );
    return (field) => shares(field, cell);
  }

  private inWindows(filter: Filter, request: WindowsRequest): ReturnType<Summarize> {
    return summarizeWindows(this.selection.and(filter), request, new Series(this.groups), this.scope.view);
  }
}

export class GroupList extends Passes {
  constructor(
    readonly scope: Scope,
    readonly found: Groups,
    private readonly request: GroupsRequest,
    private readonly cells = new Cells(scope, request, found.summarize),
  ) {
    super();
  }

  sources(): GroupSource[] {
    const { scope, cells } = this;
    return this.found.groups.map(({ summary }, index) => ({
      scope,
      summary,
      cells,
      cell: summary.cell,
      list: this,
      index,
    }));
  }

  async bucketsOf(index: number, key: ResponseKey): Promise<BucketSource[]> {
    const { found } = this;
    const request = this.request.buckets.get(key)!;
    return (await this.once(key, () => new BucketCells(found.selection(), request, found).sources()))[index];
  }
}

/** The buckets of one series. */
class BucketList extends Passes {
  constructor(
    private readonly selection: () => Selection,
    readonly request: BucketsRequest,
  ) {
    super();
  }

  async groupsOf(index: number, key: ResponseKey): Promise<GroupSource[]> {
    const { scope } = this.request;
    const request = this.request.groups.get(key)!;
    const { found, cells } = await this.once(key, async () => {
      const found = await bucketsOver(this.selection(), this.request).groups(request);
      // The groups of all the buckets are cells of one pass.
      return { found, cells: new Cells(scope, request, found[0].summarize) };
    });
    return new GroupList(scope, found[index], request, cells).sources();
  }
}

function bucketsOver(selection: Selection, { edges, timing, scope }: BucketsRequest): Buckets {
  return new Buckets(selection, edges, timing, scope.view);
}
