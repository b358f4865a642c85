import type { Layout, Part } from '../../graph/format/layout.js';
import { columnsOf, documentColumns, type RowBatch } from '../../graph/runs/segment.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { type RowRequest, RunScan } from '../../graph/slices/run-scan.js';
import { inChunks } from '../../graph/slices/value-scan.js';
import { ALL, type Range } from '../../order-keys/range.js';
import { allOf, type Filter } from '../documents/filter.js';
import { linksIn } from '../documents/links.js';
import { keepMatching } from '../documents/matches.js';
import type { Selection } from '../documents/selection.js';
import { type Choice, chooseRows, COSTS, listedRows } from './choose-rows.js';
import { type ColumnFilter, compileFilter } from './compile.js';
import { isResolvedFor, resolve } from './resolve-links.js';

export type { RowBatch };

export interface ScanRequest {
  /** What the caller will read of a layout's segments. */
  parts(layout: Layout): readonly Part[];
  readonly reverse?: boolean;
  /** How many matches the caller expects to need of each run, if it may stop early. */
  readonly wanted?: number;
}

/**
 * A run's matches come together, and in order of position. Passing true to `next` skips the rest of the current run.
 * A batch has at least one row.
 */
export type RowBatches = AsyncGenerator<RowBatch, void, boolean | undefined>;

/** A selection's matches, by column. */
export async function* scanColumns(selection: Selection, request: ScanRequest): RowBatches {
  const scan = await ColumnScan.plan(selection);
  for (const run of scan.runs()) yield* scan.batches(run, request);
}

/** If a selection's links can be turned into sets for less than this, that is done at once. */
const CHEAP_LINKS = 20 * COSTS.document;

/**
 * Finds a selection's matches, run by run. A condition through a link is put to each candidate's own linked documents,
 * for as long as that has cost less than it would to find all the documents at the other end that meet it.
 */
export class ColumnScan {
  /** The conditions that the columns can decide. */
  filters: readonly ColumnFilter[];
  /** The others, and how much may still be spent on following their links one by one. */
  private linked: readonly Filter[];
  private allowance = 0;

  private constructor(readonly selection: Selection) {
    const isLinked = (filter: Filter): boolean => linksIn(filter).length > 0;
    this.linked = selection.filters.filter(isLinked);
    this.filters =
      this.linked.length === 0 ? selection.filters : selection.filters.filter((each) => !isLinked(each));
  }

  static async plan(untraced: Selection): Promise<ColumnScan> {
    const scan = new ColumnScan(untraced.during(() => `column_scan(${untraced.domain.type.name})`));
    if (scan.linked.length === 0) return scan;
    for (const link of scan.linked.flatMap(linksIn))
      if (!isResolvedFor(scan, link))
        scan.allowance += await (await ColumnScan.plan(scan.selection.across(link))).cost();
    if (scan.allowance <= CHEAP_LINKS) await scan.resolveLinks();
    return scan;
  }

  /** Whether `filters` are all of the selection's conditions. */
  get isResolved(): boolean {
    return this.linked.length === 0;
  }

  /** The runs that may hold matches. With a window, only the matches whose positions are in it. */
  runs(window: Range = ALL): RunScan[] {
    const { snapshot, layouts, region } = this.selection.domain;
    const scans: RunScan[] = [];
    for (const layout of layouts) {
      for (const run of snapshot.runsOf(layout)) {
        const scan = new RunScan(snapshot, layout, run, region, window);
        if (!scan.isEmpty) scans.push(scan);
      }
    }
    return scans;
  }

  /** About how many microseconds it takes to find every match. */
  async cost(): Promise<number> {
    const choices = await Promise.all(this.runs().map((run) => chooseRows(run, this.filters)));
    return choices.reduce((sum, { cost }) => sum + cost + COSTS.run, this.isResolved ? 0 : this.allowance);
  }

  /** One run's matches. The rows to look at are chosen here, unless they are given. */
  async *batches(
    scan: RunScan,
    { parts, reverse, wanted }: ScanRequest,
    given?: Choice | Pick<RowRequest, 'among' | 'blocks'>,
  ): RowBatches {
    const { layout } = scan;
    let choice = given ?? (await chooseRows(scan, this.filters, wanted));
    if (!this.isResolved && wanted === undefined && 'cost' in choice && this.filters.length === 0) {
      // Every row is a candidate, so it is known already whether following their links would cost too much.
      if ((scan.to - scan.from) * COSTS.document > this.allowance) {
        await this.resolveLinks();
        choice = await chooseRows(scan, this.filters);
      }
    }
    const listing = 'cost' in choice ? choice.listing : undefined;
    if (listing?.count === 0) return;
    const { linked, filters } = this;
    const conditions = filters.filter((each) => each !== listing?.exactly);
    const request: RowRequest = {
      ...('cost' in choice ? undefined : choice),
      parts: parts(layout),
      filter: conditions.length > 0 ? compileFilter(layout, { kind: 'and', parts: conditions }) : undefined,
      reverse,
      wanted,
    };
    // The rows of one value are read a few at a time, since there may be many more than are wanted.
    const chunks =
      listing?.isInOrder && wanted !== undefined ? inChunks(listing.slices[0].ranks, request) : [undefined];
    for (const chunk of chunks) {
      const among = chunk
        ? (await listing!.slices[0].index.entries(chunk)).rows
        : listing && (await listedRows(listing));
      const batches = scan.batches(among ? { ...request, among } : request);
      for (let step = await batches.next(); !step.done; step = await batches.next()) {
        if (linked.length > 0) {
          if (yield* this.followLinks(step.value, linked, filters.length, request)) return;
        } else if (step.value.rows.length > 0 && (yield step.value)) return;
      }
    }
  }

  /** Yields those of a batch's rows that meet the conditions through links, and says whether the caller has had enough. */
  private async *followLinks(
    { segment, rows: all }: RowBatch,
    linked: readonly Filter[],
    /** How many of `filters` the rows have met. Those that come after are the linked ones, once they are resolved. */
    met: number,
    { reverse, wanted = Infinity }: RowRequest,
  ): AsyncGenerator<RowBatch, boolean, boolean | undefined> {
    const { layout, run, block } = segment;
    const { snapshot } = this.selection.domain;
    for (let left = all, size = wanted; left.length > 0; size *= 2) {
      if (!this.isResolved && (this.allowance -= Math.min(size, left.length) * COSTS.document) < 0)
        await this.resolveLinks();
      const taken = this.isResolved ? left.length : Math.min(size, left.length);
      let rows = reverse ? left.subarray(left.length - taken) : left.subarray(0, taken);
      left = reverse ? left.subarray(0, left.length - taken) : left.subarray(taken);
      if (this.isResolved) {
        const filter = this.compiledFrom(layout, met);
        const [tested] = await run.segments(snapshot, layout, [block], columnsOf(layout, filter.parts));
        rows = filter.keep(tested, rows);
      } else {
        const [whole] = await run.segments(snapshot, layout, [block], documentColumns(layout, run));
        const docs = await keepMatching(
          this.selection,
          allOf(linked),
          Array.from(rows, (row) => whole.docAt(row)),
        );
        rows = Int32Array.from(docs, ({ row }) => row - block.first);
      }
      if (rows.length > 0 && (yield { segment, rows })) return true;
    }
    return false;
  }

  private readonly compiled = new Map<Layout, RowFilter>();

  private compiledFrom(layout: Layout, first: number): RowFilter {
    if (!this.compiled.has(layout))
      this.compiled.set(layout, compileFilter(layout, { kind: 'and', parts: this.filters.slice(first) }));
    return this.compiled.get(layout)!;
  }

  private async resolveLinks(): Promise<void> {
    const { linked, filters } = this;
    const resolved: ColumnFilter[] = [];
    for (const filter of linked) resolved.push(await resolve(this, filter));
    [this.filters, this.linked] = [[...filters, ...resolved], []];
  }
}
