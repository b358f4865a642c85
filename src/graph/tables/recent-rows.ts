import type { Slot } from '../../model/types.js';
import { rank } from '../../order-keys/rank.js';
import { secondsOf } from '../../time/instant.js';
import { isPlaced, type Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import { widened } from '../columns/vectors.js';
import type { Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { Removals } from '../runs/removals.js';
import { RowBuffer } from '../runs/row-buffer.js';
import type { Run } from '../runs/run.js';
import type { Sizes } from '../runs/sizes.js';
import { sequence } from '../runs/sorting.js';
import { MemoryRun } from './memory-run.js';

/** Each run in memory has at least this many times the rows of the next, so there are few of them. */
const GROWTH = 4;
/** Sorting a row costs about as much as this fraction of a read's visit to one more run. */
const ROWS_PER_READ = 8;

/** The versions that one class has gained since the log was last folded, in order of commit. */
export class RecentRows {
  readonly buffer: RowBuffer;
  readonly removals = new Removals();
  /** The last row of each id, and for each row the one before it with the same id, or -1. */
  private readonly lastRows = new Map<string, number>();
  private earlierRows: Int32Array = new Int32Array(0);
  /** How many rows those two cover. They catch up when an id is looked for. */
  private indexed = 0;
  /** No id is outside these. Ids are often given in order, and then need not be looked for. */
  private ids: [first: string, last: string] | undefined;
  /** They cover the first rows, in order. They are made only when a scan needs them. */
  private sorted: MemoryRun[] = [];
  private readsSinceSorting = 0;

  constructor(
    layout: Layout,
    private readonly sizes: Sizes,
  ) {
    this.buffer = new RowBuffer(layout);
  }

  add(id: string, span: Span, values: readonly Slot[], commit: number): number {
    const row = this.buffer.push(id, span, values, commit);
    const ids = (this.ids ??= [id, id]);
    if (id > ids[1]) ids[1] = id;
    else if (id < ids[0]) ids[0] = id;
    return row;
  }

  /** The row that a document has at a commit, or -1. */
  find(id: string, commit: number): number {
    let row = this.lastRow(id);
    while (row >= 0 && this.buffer.added[row] > commit) row = this.earlierRows[row];
    return row >= 0 && this.removals.commitOf(row) > commit ? row : -1;
  }

  /** How many rows had been added by the end of a commit. */
  countAt(commit: number): number {
    const { length, added } = this.buffer;
    if (length === 0 || added[length - 1] <= commit) return length;
    return rank(added.subarray(0, length), (each) => each <= commit);
  }

  /**
   * The rows at a commit that may have the same single values as a document in some fields, and may intersect a span.
   * It looks at every row, but for one commit's question that is far cheaper than sorting them into a run.
   */
  rowsLike(commit: number, doc: Doc, fields: readonly string[], span: Span | undefined): number[] {
    const [{ buffer, removals }, count] = [this, this.countAt(commit)];
    const { type, stored, spanSlots } = buffer.layout;
    let rows: number[] | undefined;
    let [start, end] = span ? [secondsOf(span.start), secondsOf(span.end)] : [-Infinity, Infinity];
    for (const property of fields.flatMap((name) => type.properties.get(name) ?? [])) {
      const side = spanSlots.find(({ slot }) => slot === property.slot)?.side;
      if (side && !span && isPlaced(doc)) start = end = secondsOf(doc[side]);
      // An interval may be written in several ways.
      if (side || property.datatype.family === 'interval') continue;
      const like = buffer.columns[stored.indexOf(property)].rowsLike(doc.get(property.name) as Value, count);
      const earlier = rows && new Set(rows);
      rows = earlier ? like.filter((row) => earlier.has(row)) : like;
    }
    const [starts, ends] = [buffer.start.seconds, buffer.end.seconds];
    const isNear = (row: number): boolean =>
      starts[row] <= end && ends[row] >= start && removals.commitOf(row) > commit;
    return rows ? rows.filter(isNear) : [...sequence(count).filter(isNear)];
  }

  /** Runs that hold every row which had been added by the end of a commit. */
  runsAt(commit: number): Run[] {
    const { sorted } = this;
    const covered = sorted.at(-1)?.to ?? 0;
    const needed = this.countAt(commit);
    if (needed > covered) this.sort(covered, needed);
    else if (sorted.length > 1 && ++this.readsSinceSorting * ROWS_PER_READ > covered) this.sort(0, covered);
    return this.sorted.map((each) => each.withRemovals(this.removals));
  }

  /** Takes back what a commit that was not made added and removed. */
  rollBack(commit: number): void {
    const { buffer, lastRows, earlierRows, removals } = this;
    const kept = this.countAt(commit - 1);
    while (this.indexed > kept) {
      const row = --this.indexed;
      if (earlierRows[row] < 0) lastRows.delete(buffer.ids[row]);
      else lastRows.set(buffer.ids[row], earlierRows[row]);
    }
    for (const each of this.sorted) if (each.to > kept) each.makeAllParts();
    buffer.truncate(kept);
    removals.rollBack(commit);
    this.sorted = this.sorted.filter(({ to }) => to <= kept);
    for (const each of this.sorted) each.rollBack(commit, removals);
  }

  private lastRow(id: string): number {
    const { ids, buffer, lastRows } = this;
    if (!ids || id > ids[1] || id < ids[0]) return -1;
    for (let row = this.indexed; row < buffer.length; row = ++this.indexed) {
      if (row >= this.earlierRows.length) this.earlierRows = widened(this.earlierRows, row + 16);
      this.earlierRows[row] = lastRows.get(buffer.ids[row]) ?? -1;
      lastRows.set(buffer.ids[row], row);
    }
    return lastRows.get(id) ?? -1;
  }

  /** Makes a run of some rows, together with the runs before them that are not much larger. */
  private sort(first: number, to: number): void {
    const kept = this.sorted.filter((each) => each.to <= first);
    let from = first;
    while (kept.length > 0 && from - kept.at(-1)!.from < GROWTH * (to - from)) from = kept.pop()!.from;
    this.sorted = [...kept, new MemoryRun(this.buffer, from, to, this.sizes)];
    this.readsSinceSorting = 0;
  }
}
