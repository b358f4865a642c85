import { CodeColumn } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { NO_ROWS, Scratch, widened } from '../../graph/columns/vectors.js';
import type { Layout } from '../../graph/format/layout.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import { sequence } from '../../graph/runs/sorting.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { type Slot, valuesIn } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { codeFilter } from './code-filters.js';
import type { DenseNumbers } from './dense-numbers.js';

/** Up to this many members are listed, so that an index can be asked for them. */
const MOST_LISTED = 256;

export const idsInCollection = (held: Value | null): readonly Value[] =>
  held === null ? [] : valuesIn(JSON.parse(String(held)) as Slot);

/** Some documents, as a mark for each of their dense numbers. It is what a filter through a link comes down to. */
export class DocumentSet {
  private marks: Uint8Array;
  private size = 0;
  /** The first members. It has one more place, which `mark` may overwrite. */
  private readonly listed = new Int32Array(MOST_LISTED + 1);
  private readonly seen = new WeakMap<Codebook, Uint8Array>();

  constructor(private readonly numbers: DenseNumbers) {
    this.marks = new Uint8Array(numbers.size);
  }

  /** The members' ids, if there are few. */
  get ids(): string[] | undefined {
    if (this.size > MOST_LISTED) return undefined;
    const listed = [...this.listed.subarray(0, this.size)].filter((number) => number > 0);
    return listed.map((number) => String(this.numbers.valueOf(number)));
  }

  /** Adds the rows' own documents. */
  addRows({ segment, rows }: RowBatch): void {
    this.mark(rows, undefined, this.numbers.ofIds(segment));
  }

  addNumbers(numbers: Int32Array): void {
    this.mark(sequence(numbers.length), undefined, numbers);
  }

  /** Adds the documents that the rows link to. */
  addTargets({ segment, rows }: RowBatch, link: string): void {
    const property = segment.layout.type.properties.get(link);
    const column = property && segment.column(property);
    if (!(column instanceof CodeColumn)) return;
    const { codes, codebook } = column;
    if (!property!.many) return this.mark(rows, codes, this.numbers.ofCodes(codebook));
    const seen = this.seen.get(codebook) ?? new Uint8Array(codebook.values.length);
    this.seen.set(codebook, seen);
    for (const code of rows.map((row) => codes[row])) {
      if (seen[code]) continue;
      seen[code] = 1;
      this.addNumbers(
        Int32Array.from(idsInCollection(codebook.values[code]), (id) => this.numbers.numberOf(id)),
      );
    }
  }

  /** Keeps the rows that are members or, given the name of a link, those that link to a member. */
  filter(layout: Layout, link: string | undefined): RowFilter {
    const { numbers } = this;
    const scratch = new Scratch();
    const keep = (rows: Int32Array, codes: Int32Array | undefined, dense: Int32Array): Int32Array => {
      const kept = scratch.take(rows.length);
      this.marks = widened(this.marks, numbers.size);
      this.marks[0] = 0;
      return kept.subarray(
        0,
        codes
          ? keepLinking(rows, kept, codes, dense, this.marks)
          : keepMembers(rows, kept, dense, this.marks),
      );
    };
    if (link === undefined)
      return { parts: ['i'], keep: (segment, rows) => keep(rows, undefined, numbers.ofIds(segment)) };
    const property = layout.type.properties.get(link);
    if (!property) return { parts: [], keep: () => NO_ROWS };
    const inCollection = codeFilter(
      (held) => idsInCollection(held).some((id) => this.marks[numbers.numberOf(id)] === 1),
      undefined,
    );
    return {
      parts: [property.slot],
      keep(segment, rows) {
        const column = segment.column(property);
        if (!(column instanceof CodeColumn)) return NO_ROWS;
        if (!property.many) return keep(rows, column.codes, numbers.ofCodes(column.codebook));
        const kept = scratch.take(rows.length);
        return kept.subarray(0, inCollection(column, rows, kept));
      },
    };
  }

  /** Marks `dense[codes[row]]` for each row, or with no codes `dense[row]`. */
  private mark(rows: Int32Array, codes: Int32Array | undefined, dense: Int32Array): void {
    const [marks, { listed }] = [(this.marks = widened(this.marks, this.numbers.size)), this];
    let [i, { size }] = [0, this];
    for (; i < rows.length && size <= MOST_LISTED; i++) {
      const number = (listed[size] = dense[codes ? codes[rows[i]] : rows[i]]);
      size += 1 - marks[number];
      marks[number] = 1;
    }
    this.size = size;
    if (codes) for (; i < rows.length; i++) marks[dense[codes[rows[i]]]] = 1;
    else for (; i < rows.length; i++) marks[dense[rows[i]]] = 1;
  }
}

function keepMembers(rows: Int32Array, kept: Int32Array, dense: Int32Array, marks: Uint8Array): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    kept[count] = row;
    count += marks[dense[row]];
  }
  return count;
}

function keepLinking(
  rows: Int32Array,
  kept: Int32Array,
  codes: Int32Array,
  dense: Int32Array,
  marks: Uint8Array,
): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    kept[count] = row;
    count += marks[dense[codes[row]]];
  }
  return count;
}
