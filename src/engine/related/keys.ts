/** The keys of a join: numbers that are equal for rows, of either side, whose fields have equal values. */
import { CodeColumn, valueAt } from '../../graph/columns/column.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import { entityOf } from '../../model/periods.js';
import type { Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import type { DenseNumbers } from '../columns/dense-numbers.js';
import { FieldReader, prepareAll } from '../columns/field-reader.js';
import type { Documents } from '../columns/field.js';
import { translate } from '../columns/kernels.js';
import type { PairNumbering } from '../columns/pair-numbering.js';
import type { KeyField } from '../documents/filter.js';

/** Text and ids are their own identity. Any other value may have several forms, or be in a column of numbers. */
const isText = ({ datatype }: Property): boolean => datatype.family === 'string';

export class Keys {
  /** One for each field but the id. A linked field's reader must be prepared for every row before its key is asked for. */
  private readonly readers: readonly (FieldReader | undefined)[];
  private readonly scratches = [new Scratch(), new Scratch(), new Scratch()];
  /** For each field, the numbers of what a column holds where that is not text: a link to follow, or another value. */
  private readonly known: readonly Map<unknown, number>[];

  /** Both sides of a join share `numbers` and `pairs`, which has one entry for each field after the first. */
  constructor(
    fields: readonly KeyField[],
    source: Documents,
    private readonly numbers: DenseNumbers,
    private readonly pairs: readonly PairNumbering[],
  ) {
    this.readers = fields.map((field) => (field === 'id' ? undefined : new FieldReader(field, source)));
    this.known = fields.map(() => new Map());
  }

  get followsLinks(): boolean {
    return this.readers.some((reader) => reader?.field.via);
  }

  parts(layout: Layout): Part[] {
    return this.readers.flatMap((reader) => reader?.parts(layout) ?? ['i']);
  }

  prepare(batch: RowBatch): Promise<unknown> | undefined {
    return prepareAll(
      this.readers.filter((reader) => reader !== undefined),
      batch,
    );
  }

  /** The key of each row, which is -1 if one of its values is absent. The vector lasts until the next call. */
  of(batch: RowBatch): Int32Array {
    return this.combine(batch.rows.length, (field, found) => this.number(field, batch, found));
  }

  /** The same for some documents that are in hand, given the value of each field of each. */
  ofValues(values: readonly (readonly Value[])[]): Int32Array {
    return this.combine(values.length, (field, found) => {
      for (let i = 0; i < values.length; i++) found[i] = this.numberOf(field, values[i][field]);
    });
  }

  private combine(length: number, number: (field: number, found: Int32Array) => void): Int32Array {
    const keys = this.scratches[0].take(length);
    if (this.readers.length === 0) return keys.fill(0);
    number(0, keys);
    if (this.pairs.length === 0) {
      for (let n = 0; n < length; n++) keys[n] ||= -1;
      return keys;
    }
    const [next, isAbsent] = [this.scratches[1].take(length), this.scratches[2].take(length)];
    for (let n = 0; n < length; n++) isAbsent[n] = +(keys[n] === 0);
    for (const [i, pairs] of this.pairs.entries()) {
      number(i + 1, next);
      for (let n = 0; n < length; n++) if (next[n] === 0) isAbsent[n] = 1;
      const { size } = this.numbers;
      pairs.assign(keys, i === 0 ? size : this.pairs[i - 1].firsts.length, next, size);
    }
    for (let n = 0; n < length; n++) if (isAbsent[n]) keys[n] = -1;
    return keys;
  }

  private numberOf(field: number, value: Value | null): number {
    const property = this.readers[field]?.field.property;
    const isItself = value === null || !property || isText(property);
    return this.numbers.numberOf(isItself ? value : property.datatype.key(value));
  }

  /** Writes the dense number of each row's value of one field. */
  private number(index: number, { segment, rows }: RowBatch, found: Int32Array): void {
    const { numbers } = this;
    const reader = this.readers[index];
    if (!reader) {
      const ids = numbers.ofIds(segment);
      for (let i = 0; i < rows.length; i++) found[i] = ids[rows[i]];
      if (segment.layout.type.placement?.periods)
        found.set(found.map((number) => numbers.numberOf(entityOf(String(numbers.valueOf(number))))));
      return;
    }
    const { property, via } = reader.field;
    const column = reader.ownColumn(segment);
    if (column instanceof CodeColumn && !via && isText(property)) {
      return void translate(numbers.ofCodes(column.codebook), column.codes, rows, found);
    }
    const known = this.known[index];
    for (let i = 0; i < rows.length; i++) {
      const held = valueAt(column, rows[i], via ?? property);
      let number = known.get(held);
      if (number === undefined) {
        const value: Value | null = via && held !== null ? reader.linked!.valueOf(held) : held;
        number = this.numberOf(index, value);
        known.set(held, number);
      }
      found[i] = number;
    }
  }
}
