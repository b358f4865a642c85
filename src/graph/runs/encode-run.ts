import { MEGABYTE } from '../../memory.js';
import { holdsIds, type Property } from '../../model/types.js';
import { textKey } from '../../order-keys/text-key.js';
import type { Value } from '../../values/datatype.js';
import { CodeColumn, type Column, NumberColumn } from '../columns/column.js';
import { instantAt, type Times } from '../columns/times.js';
import { positionOf } from '../format/document.js';
import { ADDED, END, ID, PART, REMOVED, START } from '../format/keys.js';
import {
  type BufferColumn,
  CodeBuffer,
  gatherNumbers,
  MOST_SHARED_VALUES,
  Recoder,
} from './buffer-columns.js';
import {
  type EncodedParts,
  encodeIndex,
  type Entries,
  entriesOfColumn,
  entriesOfTimes,
  rankKeys,
} from './encode-index.js';
import type { BlockHeader, Bounds, ColumnHeader, RunHeader } from './header.js';
import { IdFilter } from './id-filter.js';
import { PartWriter } from './packing.js';
import type { RowBuffer } from './row-buffer.js';
import type { Sizes } from './sizes.js';
import { sequence, sortByNumber, type Steps } from './sorting.js';
import { PackedValues, StoredColumn, StoredTimes } from './stored-columns.js';

const MOST_SHARED_BYTES = 14 * MEGABYTE;

/** The rows of a run, in the run's order. */
interface Sorted {
  /** Each one's row in the buffer. */
  readonly rows: Int32Array;
  readonly start: Times;
  readonly end: Times;
  readonly added: Float64Array;
  readonly removed: Float64Array | undefined;
  /** The ids' order keys, and each row's place among them. */
  readonly ids: Entries & { readonly keys: readonly string[] };
}

/** Makes the parts of a run from some rows of a buffer. Each column can be asked for alone. */
export class RunEncoder {
  readonly header: RunHeader;
  private readonly attributes = new Map<number, { property: Property; values: BufferColumn }>();

  private constructor(
    private readonly buffer: RowBuffer,
    private readonly sorted: Sorted,
    private readonly sizes: Sizes,
  ) {
    const { layout } = buffer;
    const { rows, ids, added, removed } = sorted;
    const blocks = this.cutBlocks();
    const columns: Record<number, ColumnHeader> = {};
    for (const [i, property] of layout.stored.entries()) {
      const [column, values] = [layout.columnOf(property.slot), buffer.columns[i]];
      this.attributes.set(column, { property, values });
      const isShared = blocks.length > 1 && isWorthSharing(values, property, buffer.length);
      columns[column] = { shape: layout.shapes[property.slot], isShared };
    }
    this.header = {
      rows: rows.length,
      weight: Math.ceil((buffer.bytes * rows.length) / buffer.length),
      ids: [ids.keys[0], ids.keys[ids.keys.length - 1]],
      added: boundsOf(added),
      removed: removed && boundsOf(removed),
      columns,
      blocks,
    };
  }

  /** Sorts the rows, of which there must be some. For a run of past versions, `removed` has a commit for each of them. */
  static *of(buffer: RowBuffer, rows: Int32Array, sizes: Sizes, removed?: Float64Array): Steps<RunEncoder> {
    const given = new Array<string>(rows.length);
    for (let from = 0; from < rows.length; from += sizes.blockRows) {
      fillIdKeys(given, buffer.ids, rows, from, Math.min(from + sizes.blockRows, rows.length));
      yield;
    }
    const ids = yield* rankKeys(given);
    const [start, end] = [buffer.start.gather(rows), buffer.end.gather(rows)];
    const order = sequence(rows.length);
    // The sort is stable, so the least significant key comes first.
    for (const keys of [
      gatherNumbers(buffer.added, rows),
      ids.numbers,
      end.nanos,
      end.seconds,
      start.nanos,
      start.seconds,
    ])
      if (keys) yield* sortByNumber(order, keys);
    const inOrder = new Int32Array(order.length);
    for (let i = 0; i < order.length; i++) inOrder[i] = rows[order[i]];
    const sorted = {
      rows: inOrder,
      start: buffer.start.gather(inOrder),
      end: buffer.end.gather(inOrder),
      added: gatherNumbers(buffer.added, inOrder),
      removed: removed && gatherNumbers(removed, order),
      ids: { keys: ids.keys, numbers: gatherNumbers(ids.numbers, order) },
    };
    yield;
    return new RunEncoder(buffer, sorted, sizes);
  }

  /** For each row of the run, its row in the buffer. */
  get bufferRows(): Int32Array {
    return this.sorted.rows;
  }

  /** Every part but the header. */
  *all(): EncodedParts {
    const { layout } = this.buffer;
    const fixed = [
      START,
      ...(layout.hasIntervals ? [END] : []),
      ID,
      ADDED,
      ...(this.sorted.removed ? [REMOVED] : []),
    ];
    for (const column of [...fixed, ...this.attributes.keys()]) {
      const values = this.attributes.get(column)?.values.gather(this.sorted.rows);
      yield* this.blocks(column, values);
      // The rows are in order of start, so an index of starts is needed only for a property's sake.
      if (column !== START || layout.spanSlots.some(({ side }) => side === 'start'))
        yield* this.index(column, values);
    }
    yield* this.filter();
  }

  /** One column of each block, and the dictionary that they share, if they do. */
  *blocks(
    column: number,
    values = this.attributes.get(column)?.values.gather(this.sorted.rows),
  ): EncodedParts {
    const isShared = this.header.columns[column]?.isShared;
    if (isShared && values instanceof CodeColumn) {
      const all = values.codebook.values.slice(1) as Value[];
      yield [PART.dictionary(column), PackedValues.write(new PartWriter(), all).finish()];
    }
    const recoder = isShared ? undefined : new Recoder();
    let from = 0;
    for (const [block, { rows }] of this.header.blocks.entries()) {
      const bytes = values
        ? StoredColumn.encode(sliceOf(values, from, from + rows, recoder), isShared)
        : this.encodeFixed(column, from, from + rows);
      yield [PART.block(column, block), bytes];
      from += rows;
    }
  }

  *index(
    column: number,
    values = this.attributes.get(column)?.values.gather(this.sorted.rows),
  ): EncodedParts {
    const { start, end, ids, added, removed } = this.sorted;
    let entries: Entries = ids;
    if (values) entries = yield* entriesOfColumn(values, this.attributes.get(column)!.property);
    else if (column === START || column === END)
      entries = yield* entriesOfTimes(column === START ? start : end);
    else if (column !== ID)
      entries = { numbers: column === ADDED ? added : removed!, keys: { scale: 0, isTime: false } };
    yield* encodeIndex(column, entries, this.sizes.leafEntries);
  }

  *filter(): EncodedParts {
    yield [PART.filter, yield* IdFilter.encode(this.sorted.ids.keys)];
  }

  private encodeFixed(column: number, from: number, to: number): Buffer {
    const { start, end, ids, added, removed } = this.sorted;
    if (column === START || column === END)
      return StoredTimes.encode(column === START ? start : end, from, to);
    if (column !== ID)
      return new PartWriter().numbers((column === ADDED ? added : removed!).subarray(from, to)).finish();
    const keys = new Array<string>(to - from);
    for (let row = from; row < to; row++) keys[row - from] = ids.keys[ids.numbers[row]];
    return new PartWriter().texts(keys).finish();
  }

  private cutBlocks(): BlockHeader[] {
    const { buffer, sizes } = this;
    const { rows, start, end, added, removed } = this.sorted;
    const blocks: BlockHeader[] = [];
    for (let from = 0, to = 0; from < rows.length; from = to) {
      let bytes = 0;
      while (to < rows.length && to - from < sizes.blockRows && bytes < sizes.blockBytes)
        bytes += buffer.sizes[rows[to++]];
      blocks.push({
        rows: to - from,
        bytes,
        position: positionOf(buffer.spanAt(rows[from]), buffer.ids[rows[from]]),
        starts: [instantAt(start, from), instantAt(start, to - 1)],
        ends: boundsOfTimes(end, from, to),
        added: boundsOf(added.subarray(from, to)),
        removed: removed && boundsOf(removed.subarray(from, to)),
      });
    }
    return blocks;
  }
}

function fillIdKeys(
  keys: string[],
  ids: readonly string[],
  rows: Int32Array,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) keys[i] = textKey(ids[rows[i]]);
}

/** Blocks that share a dictionary are filtered, grouped and joined as one. That is no gain where few values repeat. */
function isWorthSharing(values: BufferColumn, property: Property, rows: number): boolean {
  if (!(values instanceof CodeBuffer)) return false;
  const { distinctValues, bytes } = values;
  const repeats = distinctValues <= rows / 2 || (holdsIds(property) && !property.many);
  return repeats && distinctValues <= MOST_SHARED_VALUES && bytes <= MOST_SHARED_BYTES;
}

/** Some rows of a column. With a recoder, the result has a codebook of its own. */
function sliceOf(
  column: Column,
  from: number,
  to: number,
  recoder: Recoder | undefined,
): Parameters<typeof StoredColumn.encode>[0] {
  if (column instanceof NumberColumn) return { units: column.units.subarray(from, to), scale: column.scale };
  const codes = column.codes.subarray(from, to);
  return recoder ? recoder.recode(codes, column.codebook) : new CodeColumn(codes, column.codebook);
}

function boundsOf(numbers: Float64Array): Bounds<number> {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < numbers.length; i++) {
    if (numbers[i] < least) least = numbers[i];
    if (numbers[i] > most) most = numbers[i];
  }
  return [least, most];
}

function boundsOfTimes(times: Times, from: number, to: number): Bounds<string> {
  const { seconds, nanos } = times;
  const isBefore = (a: number, b: number): boolean =>
    seconds[a] < seconds[b] || (nanos !== undefined && seconds[a] === seconds[b] && nanos[a] < nanos[b]);
  let [first, last] = [from, from];
  for (let row = from + 1; row < to; row++) {
    if (isBefore(row, first)) first = row;
    if (isBefore(last, row)) last = row;
  }
  return [instantAt(times, first), instantAt(times, last)];
}
