import type { Column } from '../../graph/columns/column.js';
import { DURATION } from '../../graph/columns/span-columns.js';
import { countBelow, Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { ABSENT, exactly } from '../../order-keys/range.js';
import { lengthOf, type MeasuredSpan } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import { formatDecimal } from '../../values/decimal.js';
import { allOf, type Filter, not } from '../documents/filter.js';
import { pointingTo } from '../documents/links.js';
import { StretchedColumn } from './calendar.js';
import { FieldReader, prepareAll } from './field-reader.js';
import { type Documents, type Field, sortKeyOf } from './field.js';
import type { Numbering } from './numbering.js';
import { PairNumbering } from './pair-numbering.js';
import type { RowBatch } from './scan.js';

/** Runs that are shorter than this on average are not worth telling apart. */
const SHORT_RUN = 16;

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
    this.numberings = this.readers.map((reader) => reader.newNumbering());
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

  /** Writes the group of each row. If long runs of neighbours are known to share a group, it gives the end of each. */
  assign({ segment, rows }: RowBatch, groups: Int32Array): number[] | undefined {
    const columns = this.readers.map((reader) => reader.column(segment));
    const runEnds = runsIn(columns, rows);
    if (!runEnds) return void this.assignRows(columns, rows, groups);
    const ofRuns = new Int32Array(runEnds.length);
    this.assignRows(
      columns,
      Int32Array.from(runEnds, (end) => rows[end - 1]),
      ofRuns,
    );
    for (const [run, end] of runEnds.entries()) groups.fill(ofRuns[run], run > 0 ? runEnds[run - 1] : 0, end);
    return runEnds;
  }

  private assignRows(columns: readonly Column[], rows: Int32Array, groups: Int32Array): void {
    if (this.by.length === 0) groups.fill(0);
    for (const [i, numbering] of this.numberings.entries()) {
      const numbers = i === 0 ? groups : this.scratch.take(rows.length);
      numbering.assign(columns[i], rows, numbers);
      if (i > 0) this.pairs[i - 1].assign(groups, this.sizeUpTo(i - 1), numbers, numbering.size);
    }
  }

  /** A group's value of the field at an index. */
  valueOf(group: number, index: number): Value | null {
    let number = group;
    for (let i = this.pairs.length - 1; i >= index; i--) number = this.pairs[i].firsts[number];
    return this.numberings[index].valueOf(index === 0 ? number : this.pairs[index - 1].seconds[number]);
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
    return index < 0 ? 1 : index === 0 ? this.numberings[0].size : this.pairs[index - 1].firsts.length;
  }
}

/** Where no column changes within long runs of some rows, the end of each run. Only calendar parts can tell. */
function runsIn(columns: readonly Column[], rows: Int32Array): number[] | undefined {
  const isSteady = (column: Column): column is StretchedColumn =>
    column instanceof StretchedColumn && column.starts.length * SHORT_RUN <= rows.length;
  if (columns.length === 0 || !columns.every(isSteady)) return undefined;
  const ends = new Set([rows.length]);
  for (const { starts } of columns) for (const start of starts) ends.add(countBelow(rows, start));
  ends.delete(0);
  return [...ends].sort((a, b) => a - b);
}

function having(
  { field, linked, calendar, followsPeriods, source }: FieldReader,
  value: Value | null,
): Filter {
  if (calendar) return calendar.withValue(value);
  if (!field.via) return withValue(field, value);
  const ids = linked!.idsWhere((found) => (value === null ? found !== null : found === value));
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
  const holds = (span: MeasuredSpan): boolean => {
    const units = lengthOf(span);
    return units !== undefined && (value === null || formatDecimal({ units, scale: 9 }) === value);
  };
  const thresholds = value === null ? [] : [{ least: Number(value), most: Number(value) }];
  const lasting: Filter = { kind: 'span', test: { label: `duration ${value}`, holds }, thresholds };
  return value === null ? not(lasting) : lasting;
}
