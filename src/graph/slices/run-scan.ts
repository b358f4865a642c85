import { ALL, type Range } from '../../order-keys/range.js';
import { rank } from '../../order-keys/rank.js';
import { EVERYWHERE, type Region } from '../../time/region.js';
import { countBelow, rowsBetween, Scratch } from '../columns/vectors.js';
import type { Layout, Part } from '../format/layout.js';
import { BYTES_PER_READ } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import { mayExistAt } from '../runs/header.js';
import { partCache } from '../runs/part-cache.js';
import { after } from '../runs/run-index.js';
import type { Soon } from '../runs/run-parts.js';
import type { Block, Run } from '../runs/run.js';
import { columnsOf, POSITION_PARTS, type RowBatch, type Segment, SPAN_PARTS } from '../runs/segment.js';
import { type Overlap, overlapOf, regionFilter, type RowFilter } from './region-rows.js';

export interface OrderedScan {
  readonly reverse?: boolean;
  /** How many results the caller expects to need, if it may stop early. */
  readonly wanted?: number;
  /** Only what has a sort key in this range: how a page resumes after a cursor. */
  readonly window?: Range;
}

export interface RowRequest extends Omit<OrderedScan, 'window'> {
  /** What the caller will read of the segments. */
  readonly parts: readonly Part[];
  readonly filter?: RowFilter;
  /** Only these rows of the run, which must be in order. */
  readonly among?: Int32Array;
  /** Only these blocks, which must be in order. */
  readonly blocks?: readonly Block[];
}

const BLOCKS_PER_READ = 64;

/** The rows of one run that exist at a snapshot's commit, whose spans are in a region and whose positions are in a window. */
export class RunScan {
  /** The numbers of the first block that may hold such a row, and of the block after the last. */
  readonly first: number;
  readonly last: number;
  private inRegion: RowFilter | undefined;
  private readonly scratch = new Scratch();

  constructor(
    readonly snapshot: Snapshot,
    readonly layout: Layout,
    readonly run: Run,
    readonly region: Region = EVERYWHERE,
    readonly window: Range = ALL,
  ) {
    const { blocks, reaches } = run;
    let [first, last] = region === EVERYWHERE ? [0, blocks.length] : [blocks.length, 0];
    for (const { start, end } of region === EVERYWHERE ? [] : region) {
      const high = start.high < end.high ? start.high : end.high;
      const starting = rank(blocks, ({ starts }) => starts[1] < start.low);
      first = Math.min(
        first,
        Math.max(
          starting,
          rank(reaches, (reach) => reach < end.low),
        ),
      );
      last = Math.max(
        last,
        rank(blocks, ({ starts }) => starts[0] < high),
      );
    }
    if (window !== ALL) {
      first = Math.max(first, rank(blocks, ({ position }) => position < window.low) - 1);
      last = Math.min(
        last,
        rank(blocks, ({ position }) => position < window.high),
      );
    }
    while (first < last && this.overlapOf(blocks[first]) === 'none') first++;
    while (first < last && this.overlapOf(blocks[last - 1]) === 'none') last--;
    this.first = first;
    this.last = Math.max(first, last);
  }

  get isEmpty(): boolean {
    return this.first === this.last;
  }

  /** No row of the scan is before `from`, or from `to` on. The scan must not be empty. */
  get from(): number {
    return this.run.blocks[this.first].first;
  }

  get to(): number {
    const { first, rows } = this.run.blocks[this.last - 1];
    return first + rows;
  }

  /** No position of the scan is outside this range. The scan must not be empty. */
  get positions(): Range {
    const { blocks } = this.run;
    return { low: blocks[this.first].position, high: blocks[this.last - 1].starts[1] + ALL.high };
  }

  /** The blocks that may hold its rows. */
  get blocks(): Block[] {
    return this.run.blocks.slice(this.first, this.last).filter((block) => this.overlapOf(block) !== 'none');
  }

  /** Whether none, some or all of a block's rows may be in the region and the window, whether or not they exist. */
  overlapOf(block: Block): Overlap {
    if (!mayExistAt(block, this.snapshot.commit)) return 'none';
    const overlap = this.region === EVERYWHERE ? 'all' : overlapOf(block, this.region);
    return overlap === 'all' && this.isCutByWindow(block) ? 'some' : overlap;
  }

  /** In order of position. A batch may have no rows, and passing true to `next` ends the scan. */
  async *batches(request: RowRequest): AsyncGenerator<RowBatch, boolean, boolean | undefined> {
    const { snapshot, layout, run } = this;
    const { meter, commit } = snapshot;
    const { parts, filter, among, reverse = false, wanted } = request;
    const columns = columnsOf(layout, filter ? [...parts, ...filter.parts] : parts);
    const lacking = (more: readonly Part[]): number[] =>
      columnsOf(layout, more).filter((each) => !columns.includes(each));
    const atEdges = (block: Block): number[] | undefined =>
      this.overlapOf(block) === 'all'
        ? undefined
        : lacking(this.isCutByWindow(block) ? POSITION_PARTS : SPAN_PARTS);
    const next = request.blocks ? listed(request.blocks) : this.blockCursor(among, reverse);
    // A scan that may stop early reads little ahead. Rows that an index gave may each be in a block of their own.
    for (let size = wanted === undefined ? BLOCKS_PER_READ : among ? wanted : 1; ; size *= 2) {
      const blocks: Block[] = [];
      const most = partCache.isFull ? BYTES_PER_READ / 16 : BYTES_PER_READ;
      for (
        let bytes = 0, block;
        blocks.length < Math.min(size, BLOCKS_PER_READ) && bytes < most && (block = next());
      )
        bytes += blocks[blocks.push(block) - 1].bytes;
      if (blocks.length === 0) return false;
      const loaded = run.segments(snapshot, layout, blocks, columns, commit, atEdges);
      for (const segment of loaded instanceof Promise ? await loaded : loaded) {
        // Many scans may wait for one pause, so each looks at the clock again just before its work.
        for (let pause = meter.tick(); pause; pause = meter.tick()) await pause;
        let rows = this.rowsOf(segment, among);
        if (filter && rows.length > 0) rows = filter.keep(segment, rows);
        if (yield { segment, rows }) return true;
      }
    }
  }

  private isCutByWindow({ number, position, starts }: Block): boolean {
    const { window, run } = this;
    if (window === ALL) return false;
    return position < window.low || (run.blocks[number + 1]?.position ?? starts[1] + ALL.high) >= window.high;
  }

  /** Gives the blocks one at a time, so that a page of a long scan looks at few of them. */
  private blockCursor(among: Int32Array | undefined, reverse: boolean): () => Block | undefined {
    const { run, first, last } = this;
    let number = reverse ? last : first - 1;
    const step = (): number => {
      const next = number + (reverse ? -1 : 1);
      if (!among || next < first || next >= last) return next;
      const { first: from, rows } = run.blocks[next];
      const row = among[reverse ? countBelow(among, from + rows) - 1 : countBelow(among, from)];
      return row === undefined ? -1 : run.blockOf(row).number;
    };
    let isDone = false;
    return () => {
      while (!(isDone ||= (number = step()) < first || number >= last))
        if (this.overlapOf(run.blocks[number]) !== 'none') return run.blocks[number];
      return undefined;
    };
  }

  private rowsOf(segment: Segment, among: Int32Array | undefined): Int32Array {
    const { run, snapshot, window, region } = this;
    const { block } = segment;
    let rows: Int32Array;
    if (among) {
      const from = countBelow(among, block.first);
      rows = this.scratch.take(countBelow(among, block.first + block.rows) - from);
      for (let i = 0; i < rows.length; i++) rows[i] = among[from + i] - block.first;
      if (!run.hasAllAt(block, snapshot.commit))
        rows = rows.subarray(0, segment.keepExisting(rows, rows, snapshot.commit));
    } else {
      rows = run.rowsAt(segment, snapshot.commit);
    }
    if (this.isCutByWindow(block)) {
      const to = window.high === ALL.high ? block.rows : segment.rowsBefore(window.high);
      rows = rowsBetween(rows, segment.rowsBefore(window.low), to);
    }
    return region === EVERYWHERE ? rows : (this.inRegion ??= regionFilter(region)).keep(segment, rows);
  }
}

function listed(blocks: readonly Block[]): () => Block | undefined {
  let next = 0;
  return () => blocks[next++];
}

/** How many of a run's rows come before a position, or before a bound of a range of positions. */
export function rowsBefore(snapshot: Snapshot, layout: Layout, run: Run, position: string): Soon<number> {
  const block = run.blocks[rank(run.blocks, (each) => each.position < position) - 1];
  if (!block) return 0;
  const loaded = run.segments(snapshot, layout, [block], columnsOf(layout, POSITION_PARTS));
  return after(loaded, ([segment]) => block.first + segment.rowsBefore(position));
}
