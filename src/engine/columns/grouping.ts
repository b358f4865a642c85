import { DURATION } from '../../graph/columns/span-columns.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { ABSENT, exactly } from '../../order-keys/range.js';
import { lengthOf, type Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import { formatDecimal } from '../../values/decimal.js';
import { allOf, type Filter, not } from '../documents/filter.js';
import { pointingTo } from '../documents/links.js';
import { type Documents, type Field, FieldReader, prepareAll, sortKeyOf } from './field.js';
import { Numbering, PairNumbering } from './numbering.js';
import type { RowBatch } from './scan.js';

/** Numbers the distinct keys of some fields from 0, as they are met. With no fields, every row is in group 0. */
export class Grouping {
  private readonly readers: readonly FieldReader[];
  private readonly numberings: readonly Numbering[];
  /** Pair `i` joins the key of the fields up to `i` with the value of the next. */
  private readonly pairs: readonly PairNumbering[];
  private readonly scratch = new Scratch();

  constructor(
    readonly by: readonly Field[],
    source: Documents,
  ) {
    this.readers = by.map((field) => new FieldReader(field, source));
    this.numberings = by.map(({ property }) => new Numbering(property));
    this.pairs = by.slice(1).map(() => new PairNumbering());
  }

  /** How many groups there are so far. */
  get size(): number {
    return this.sizeUpTo(this.by.length - 1);
  }

  parts(layout: Layout): Part[] {
    return this.readers.flatMap((reader) => reader.parts(layout));
  }

  prepare(batch: RowBatch): Promise<unknown> | undefined {
    return prepareAll(this.readers, batch);
  }

  /** Writes the group of each row. */
  assign({ segment, rows }: RowBatch, groups: Int32Array): void {
    if (this.by.length === 0) groups.fill(0);
    for (const [i, numbering] of this.numberings.entries()) {
      const numbers = i === 0 ? groups : this.scratch.take(rows.length);
      numbering.assign(this.readers[i].column(segment), rows, numbers);
      if (i > 0) this.pairs[i - 1].assign(groups, this.sizeUpTo(i - 1), numbers, numbering.values.length);
    }
  }

  /** A group's value of the field at an index. */
  valueOf(group: number, index: number): Value | null {
    let number = group;
    for (let i = this.pairs.length - 1; i >= index; i--) number = this.pairs[i].firsts[number];
    return this.numberings[index].values[index === 0 ? number : this.pairs[index - 1].seconds[number]];
  }

  /** Text that sorts as the group's key does, with absent values last. */
  sortKeyOf(group: number): string {
    return this.by.map(({ property }, i) => sortKeyOf(property, this.valueOf(group, i))).join('\0');
  }

  /** Holds for just one group's documents, among those that have been assigned. */
  filterOf(group: number): Filter {
    return allOf(this.readers.map((reader, i) => having(reader, this.valueOf(group, i))));
  }

  private sizeUpTo(index: number): number {
    return index < 0
      ? 1
      : index === 0
        ? this.numberings[0].values.length
        : this.pairs[index - 1].firsts.length;
  }
}

function having(
  { field, linked, calendar, followsPeriods, source }: FieldReader,
  value: Value | null,
): Filter {
  if (calendar) return calendar.withValue(value);
  if (!field.via) return withValue(field, value);
  const ids = [...linked].flatMap(([id, found]) =>
    (value === null ? found !== null : found === value) ? String(id) : [],
  );
  const pointing: Filter = followsPeriods
    ? { kind: 'link', property: field.via.name, filter: { kind: 'id', ids }, timing: source.timing }
    : pointingTo(field.via.name, ids);
  return value === null ? not(pointing) : pointing;
}

/** Holds for the documents that have a value in one of their own fields. */
export function withValue({ property }: Field, value: Value | null): Filter {
  if (property !== DURATION)
    return {
      kind: 'value',
      property: property.name,
      ranges: [exactly(value === null ? ABSENT : property.datatype.key(value))],
    };
  const holds = (span: Span): boolean => {
    const units = lengthOf(span);
    return units !== undefined && (value === null || formatDecimal({ units, scale: 9 }) === value);
  };
  const thresholds = value === null ? [] : [{ least: Number(value), most: Number(value) }];
  const lasting: Filter = { kind: 'span', test: { label: `duration ${value}`, holds }, thresholds };
  return value === null ? not(lasting) : lasting;
}
