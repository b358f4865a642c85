import type { Slot } from '../../model/types.js';
import type { Span } from '../../time/span.js';
import { instantAt } from '../columns/times.js';
import { widened } from '../columns/vectors.js';
import { reshape } from '../format/attributes.js';
import { Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { type BufferColumn, bufferColumn, TimesBuffer } from './buffer-columns.js';

/** Roughly what a row takes in memory, and while it is being sorted, beyond its id's characters and its values. */
const BYTES_PER_ROW = 160;
const BYTES_PER_VALUE = 10;

/** Versions of one layout's documents, by column, in the order that they were added. Every run is made from one. */
export class RowBuffer {
  readonly ids: string[] = [];
  readonly start = new TimesBuffer();
  readonly end = new TimesBuffer();
  /** For each row, the commit that added it. */
  added: Float64Array = new Float64Array(0);
  /** For each row, roughly how many bytes its id and values have. */
  sizes: Float64Array = new Float64Array(0);
  /** One for each of the layout's stored properties. */
  readonly columns: readonly BufferColumn[];
  private idBytes = 0;

  constructor(readonly layout: Layout) {
    this.columns = layout.stored.map(bufferColumn);
  }

  get length(): number {
    return this.ids.length;
  }

  /** Roughly what it takes in memory. */
  get bytes(): number {
    const fixed = this.length * (BYTES_PER_ROW + BYTES_PER_VALUE * this.columns.length);
    return this.columns.reduce((sum, { bytes }) => sum + bytes, fixed + this.idBytes);
  }

  /** Returns the new row's number. `values` are by slot. */
  push(id: string, span: Span, values: readonly Slot[], added: number): number {
    const { columns, layout } = this;
    const row = this.ids.push(id) - 1;
    if (row >= this.added.length) {
      this.added = widened(this.added, row + 16);
      this.sizes = widened(this.sizes, row + 16);
    }
    this.start.set(row, span.start);
    this.end.set(row, span.end);
    this.added[row] = added;
    this.idBytes += id.length;
    let size = id.length + 8;
    for (let i = 0; i < columns.length; i++)
      size += columns[i].set(row, values[layout.stored[i].slot] ?? null);
    this.sizes[row] = size;
    return row;
  }

  spanAt(row: number): Span {
    return { start: instantAt(this.start, row), end: instantAt(this.end, row) };
  }

  /** The row as a document, which may be read by another version of the layout. */
  docAt(row: number, layout = this.layout): Doc {
    const values = new Array<Slot>(layout.attributes.length).fill(null);
    const own = this.layout;
    for (const [i, property] of layout.stored.entries()) {
      const { slot } = property;
      if (layout === own) values[slot] = this.columns[i].at(row);
      else {
        const at = own.stored.findIndex((each) => own.columnOf(each.slot) === layout.columnOf(slot));
        values[slot] = at < 0 ? null : reshape(this.columns[at].at(row), property);
      }
    }
    return new Doc(layout, this.ids[row], this.spanAt(row), this.added[row], values, undefined, row);
  }

  /** Forgets the rows from this one on. */
  truncate(length: number): void {
    while (this.ids.length > length) this.idBytes -= this.ids.pop()!.length;
    for (const column of this.columns) column.truncate(length);
  }
}
