import type { Property, Slot } from '../../model/types.js';
import { compareKeys } from '../../order-keys/range.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Instant } from '../../time/instant.js';
import type { Value } from '../../values/datatype.js';
import { type Column, columnOf } from '../columns/column.js';
import { isMeasurable } from '../columns/quantities.js';
import { DURATION, durationColumn, instantColumn } from '../columns/span-columns.js';
import { countBefore, timeBound, type Times } from '../columns/times.js';
import { reshape } from '../format/attributes.js';
import { Doc, Ref } from '../format/document.js';
import { ADDED, END, ID, REMOVED, SEPARATOR, START } from '../format/keys.js';
import type { Layout, Part } from '../format/layout.js';
import { allExistAt } from './header.js';
import type { CachedPart } from './part-cache.js';
import type { Block, Run } from './run.js';
import type {
  StoredColumn,
  StoredCommits,
  StoredDictionary,
  StoredIds,
  StoredTimes,
} from './stored-columns.js';

/**
 * One block of a run, as one layout reads it. Rows are numbered from the start of the block, and some of them may not
 * exist at the commit that is being read. Only the parts that were loaded may be asked for.
 */
export class Segment {
  readonly count: number;

  constructor(
    readonly layout: Layout,
    readonly run: Run,
    readonly block: Block,
    /** Both are by column number. */
    private readonly parts: readonly CachedPart[],
    private readonly dictionaries: readonly StoredDictionary[],
  ) {
    this.count = block.rows;
  }

  get start(): Times {
    return this.storedTimes('start').times;
  }

  get end(): Times {
    return this.storedTimes('end').times;
  }

  get ids(): StoredIds {
    return this.parts[ID] as StoredIds;
  }

  storedTimes(side: 'start' | 'end'): StoredTimes {
    return this.parts[side === 'end' && this.layout.hasIntervals ? END : START] as StoredTimes;
  }

  /** A row's id, as an order key. */
  idKeyAt(row: number): string {
    return this.ids.keys.at(row);
  }

  /** The column of one of the layout's own properties, or of `DURATION`. */
  column(property: Property): Column {
    if (property === DURATION)
      return this.storedTimes('end').derive('duration', () =>
        durationColumn(this.start, this.end, this.rowsOfDates()),
      );
    const number = this.layout.columnOf(property.slot);
    if (number === START || number === END) {
      const stored = this.parts[number] as StoredTimes;
      return stored.derive('instants', () => instantColumn(stored.times, property));
    }
    const stored = this.parts[number] as StoredColumn | undefined;
    const isSame = this.run.header.columns[number]?.shape === this.layout.shapes[property.slot];
    // One number with too many digits makes its whole run store that column as text, but need not slow the other blocks.
    if (stored && isSame && (stored.scale !== null || !isMeasurable(property)))
      return stored.column(this.dictionaries[number]);
    const converted = (): Column =>
      columnOf(
        Array.from({ length: this.count }, (_, row) => this.valueAt(row, property)),
        property,
      );
    return stored ? stored.derive(this.layout.shapes[property.slot], converted) : converted();
  }

  /** Tells whether both ends of a row's span are dates. The segment must have been loaded with `lengthParts`. */
  rowsOfDates(): (row: number) => boolean {
    let current = 0;
    const valueOf = (property: Property): Value | null => this.valueAt(current, property) as Value | null;
    return (row) => ((current = row), this.layout.isOfDates(valueOf));
  }

  /** A property's column just as it was stored, before any widening of the property. */
  storedColumn(property: Property): Column {
    const number = this.layout.columnOf(property.slot);
    return (this.parts[number] as StoredColumn).column(this.dictionaries[number]);
  }

  /** A row's value of one of the layout's stored properties. */
  valueAt(row: number, property: Property): Slot {
    const number = this.layout.columnOf(property.slot);
    const stored = this.parts[number] as StoredColumn | undefined;
    if (!stored) return null;
    const [{ shape }, shared] = [this.run.header.columns[number], this.dictionaries[number]];
    if (shape === this.layout.shapes[property.slot]) return stored.at(row, property, property.many, shared);
    return reshape(stored.at(row, property, shape.startsWith('many'), shared), property);
  }

  startAt(row: number): Instant {
    return this.storedTimes('start').at(row);
  }

  endAt(row: number): Instant {
    return this.storedTimes('end').at(row);
  }

  positionAt(row: number): string {
    return this.startAt(row) + SEPARATOR + this.endAt(row) + SEPARATOR + this.idKeyAt(row);
  }

  refAt(row: number): Ref {
    const { layout, run, block } = this;
    const id = textFromKey(this.idKeyAt(row));
    return new Ref(layout, id, this.startAt(row), this.endAt(row), run, block.first + row);
  }

  /** The segment must have been loaded with `documentColumns`. A ref of the row saves reading its id and span again. */
  docAt(row: number, ref: Ref = this.refAt(row)): Doc {
    const { layout, run, block } = this;
    const values = new Array<Slot>(layout.attributes.length).fill(null);
    for (const property of layout.stored) values[property.slot] = this.valueAt(row, property);
    return new Doc(layout, ref.id, ref, this.addedAt(row), values, run, block.first + row);
  }

  /** The commit that added a row. */
  addedAt(row: number): number {
    const [first, last] = this.block.added;
    return first === last ? first : (this.parts[ADDED] as StoredCommits).commits.at(row);
  }

  /** The commit that removed a row, or Infinity. */
  removedAt(row: number): number {
    const { removed, first } = this.block;
    if (!removed) return this.run.removals.commitOf(first + row);
    return removed[0] === removed[1] ? removed[0] : (this.parts[REMOVED] as StoredCommits).commits.at(row);
  }

  /** Writes those of some rows that exist at a commit into `kept`, and says how many there are. */
  keepExisting(rows: Int32Array, kept: Int32Array, commit: number): number {
    const { block, run } = this;
    if (allExistAt(block, commit) && run.erased.size === 0)
      return keepUnremoved(
        rows,
        kept,
        run.removals.places.subarray(block.first),
        run.removals.countAt(commit),
      );
    let count = 0;
    for (let i = 0; i < rows.length; i++) if (this.existsAt(rows[i], commit)) kept[count++] = rows[i];
    return count;
  }

  existsAt(row: number, commit: number): boolean {
    const { block, run } = this;
    const { first, added, removed } = block;
    if (commit < added[1] && commit < this.addedAt(row)) return false;
    if ((!removed || removed[0] <= commit) && this.removedAt(row) <= commit) return false;
    return run.erased.size === 0 || !run.erased.has(first + row);
  }

  /** How many rows come before a position, or before a bound of a range of positions. */
  rowsBefore(position: string): number {
    const cut = position.indexOf(SEPARATOR);
    const start = timeBound(cut < 0 ? position : position.slice(0, cut));
    let low = countBefore(this.start, start);
    for (let high = countBefore(this.start, { second: start.second, nano: start.nano + 1 }); low < high;) {
      const middle = (low + high) >> 1;
      if (this.positionAt(middle) < position) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Keeps the rows that are not among the first `removed` removals. */
function keepUnremoved(rows: Int32Array, kept: Int32Array, places: Int32Array, removed: number): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const place = row < places.length ? places[row] : 0;
    kept[count] = row;
    count += +(place === 0) | +(place > removed);
  }
  return count;
}

/** Some of a segment's rows, in order. The vector lasts until the next batch is asked for. */
export interface RowBatch {
  readonly segment: Segment;
  readonly rows: Int32Array;
}

/** What `start`, `end`, `positionAt` and `refAt` need. */
export const SPAN_PARTS: readonly Part[] = ['s', 'e'];
export const POSITION_PARTS: readonly Part[] = ['s', 'e', 'i'];

/** What `column` needs for one of a layout's own properties. */
export function partsFor({ spanSlots, lengthParts }: Layout, property: Property): readonly Part[] {
  if (property === DURATION) return lengthParts;
  return spanSlots.some(({ slot }) => slot === property.slot) ? SPAN_PARTS : [property.slot];
}

/** The numbers of the columns that hold some parts, once each. */
export function columnsOf(layout: Layout, parts: readonly Part[]): number[] {
  const columns: number[] = [];
  for (const part of parts) {
    const column = layout.columnOf(part);
    if (parts === layout.parts ? part !== 'e' || column === END : !columns.includes(column))
      columns.push(column);
  }
  return columns;
}

/** The columns that say when a run's rows were added and removed, where those commits differ from row to row. */
export function commitColumns({ header: { added, removed } }: Run): number[] {
  return [...(added[0] < added[1] ? [ADDED] : []), ...(removed && removed[0] < removed[1] ? [REMOVED] : [])];
}

/** What `docAt`, `addedAt` and `removedAt` need. */
export function documentColumns(layout: Layout, run: Run): number[] {
  return columnsOf(layout, layout.parts).concat(commitColumns(run));
}

/** The order of two rows' positions. Their starts nearly always decide it. */
export function compareRows(a: Segment, row: number, b: Segment, other: number): number {
  if (a.run === b.run) return a.block.first + row - (b.block.first + other);
  return a.start.seconds[row] - b.start.seconds[other] || compareKeys(a.positionAt(row), b.positionAt(other));
}
