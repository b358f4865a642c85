import { type Column, NumberColumn, valueAt } from '../../graph/columns/column.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import type { Times } from '../../graph/columns/times.js';
import { lasting } from '../../graph/columns/vectors.js';
import type { Ref } from '../../graph/format/document.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { readRows } from '../../graph/read/rows.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { hullOfBlocks } from '../../graph/runs/header.js';
import type { Run } from '../../graph/runs/run.js';
import { columnsOf, type RowBatch, type Segment } from '../../graph/runs/segment.js';
import { objectOf } from '../../graph/triples/triples.js';
import type { Schema } from '../../model/schema.js';
import type { Property } from '../../model/types.js';
import { textFromKey } from '../../order-keys/text-key.js';
import { formatInstant } from '../../time/iso.js';
import type { Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import { node, type Term, termKey } from '../../values/term.js';
import { scanInOrder } from '../columns/in-order.js';
import { ColumnScan } from '../columns/scan.js';
import type { Variable } from '../constraints/constraint.js';
import type { Selection } from '../documents/selection.js';
import type { Keys } from '../related/keys.js';
import type { Spans } from '../related/span-list.js';
import type { Star } from './star.js';

/** For each document, a value as a double, which is exact enough to compare, or else NaN; and its `termKey`. */
export interface Order {
  readonly numbers: Float64Array;
  keyAt(number: number): string;
}

/** Some of a star's documents, numbered from 0. A join works on those numbers. */
export class StarRows {
  length = 0;
  private readonly batches: RowBatch[] = [];
  /** For each number, its batch; and for each batch, its first number. */
  private owners: Int32Array = new Int32Array(0);
  private readonly firsts: number[] = [];
  private readonly orders = new Map<Variable, Order>();

  constructor(readonly star: Star) {}

  add({ segment, rows }: RowBatch): void {
    this.batches.push({ segment, rows: lasting(rows) });
    this.firsts.push(this.length);
    this.length += rows.length;
  }

  /** The key of each document. */
  keys(keys: Keys): Int32Array {
    const all = new Int32Array(this.length);
    for (const [i, batch] of this.batches.entries()) all.set(keys.of(batch), this.firsts[i]);
    return all;
  }

  get spans(): Spans {
    const timesAt = (side: keyof Spans): Times => ({
      seconds: this.gather((segment) => segment[side].seconds),
      nanos: this.batches.some(({ segment }) => segment[side].nanos)
        ? this.gather((segment) => segment[side].nanos ?? new Float64Array(segment.count))
        : undefined,
    });
    return { start: timesAt('start'), end: timesAt('end') };
  }

  /** A span that holds those of all the documents. */
  get hull(): Span {
    return hullOfBlocks(this.batches.map(({ segment }) => segment.block));
  }

  /** For each of some documents, itself and then the values of the star's columns. Only those columns are read. */
  async termsOf(snapshot: Snapshot, numbers: readonly number[]): Promise<Map<number, Term[]>> {
    const [terms, byRun] = [new Map<number, Term[]>(), new Map<Run, Term[][]>()];
    for (const number of numbers) {
      const [segment, row] = this.at(number);
      const own = [segment.refAt(row)];
      terms.set(number, own);
      if (!byRun.get(segment.run)?.push(own)) byRun.set(segment.run, [own]);
    }
    for (const [run, all] of this.star.columns.size > 0 ? byRun : []) {
      const refs = all.map(([ref]) => ref as Ref);
      const { layout } = refs[0];
      const properties = [...this.star.columns.values()].map(({ name }) => layout.type.properties.get(name)!);
      const sides = properties.map(({ slot }) => layout.spanSlots.find((each) => each.slot === slot)?.side);
      const columns = columnsOf(
        layout,
        properties.map(({ slot }) => slot),
      );
      await readRows(
        snapshot,
        { layout, run, rows: refs.map(({ row }) => row), columns },
        (segment, row, i) => {
          for (const [n, property] of properties.entries()) {
            const value = sides[n]
              ? formatInstant(refs[i][sides[n]])
              : (segment.valueAt(row, property) as Value);
            all[i].push(objectOf(snapshot.schema, property, value));
          }
        },
      );
    }
    return terms;
  }

  /** A document's id, or its value of one of the star's columns, as it is stored. */
  valueAt(number: number, variable: Variable): Value {
    const [[segment, row], property] = [this.at(number), this.star.columns.get(variable)];
    return property
      ? valueAt(columnIn(segment, property), row, property)!
      : textFromKey(segment.idKeyAt(row));
  }

  /** What each document's value of a variable sorts by. */
  orderOf(variable: Variable, schema: Schema): Order {
    const [known, property] = [this.orders.get(variable), this.star.columns.get(variable)];
    if (known) return known;
    const numbers = new Float64Array(this.length).fill(NaN);
    for (const [i, { segment, rows }] of property ? this.batches.entries() : []) {
      const column = columnIn(segment, property!);
      if (!(column instanceof NumberColumn)) continue;
      const [{ units }, power, first] = [column, POWERS_OF_TEN[column.scale], this.firsts[i]];
      for (let n = 0; n < rows.length; n++) numbers[first + n] = units[rows[n]] / power;
    }
    const keys = new Array<string>(this.length);
    const termOf = (value: Value): Term =>
      property ? objectOf(schema, property, value) : node(String(value));
    const keyAt = (number: number): string =>
      (keys[number] ??= termKey(termOf(this.valueAt(number, variable))));
    return this.orders.set(variable, { numbers, keyAt }).get(variable)!;
  }

  private gather(numbersOf: (segment: Segment) => Float64Array): Float64Array {
    const all = new Float64Array(this.length);
    for (const [i, { segment, rows }] of this.batches.entries()) {
      const [numbers, first] = [numbersOf(segment), this.firsts[i]];
      for (let n = 0; n < rows.length; n++) all[first + n] = numbers[rows[n]];
    }
    return all;
  }

  private at(number: number): [Segment, row: number] {
    if (this.owners.length < this.length) {
      this.owners = new Int32Array(this.length);
      for (const [i, first] of this.firsts.entries()) this.owners.fill(i, first, this.firsts[i + 1]);
    }
    const { segment, rows } = this.batches[this.owners[number]];
    return [segment, rows[number - this.firsts[this.owners[number]]]];
  }
}

const columnIn = (segment: Segment, { name }: Property): Column =>
  segment.column(segment.layout.type.properties.get(name)!);

/**
 * The matches of some selections. With `isOrdered` they come in order of position, which does not depend on how the
 * runs have been merged, so that two requests for pages of solutions agree.
 */
export async function* batchesOf(
  selections: readonly Selection[],
  parts: (layout: Layout) => readonly Part[],
  isOrdered: boolean,
): AsyncGenerator<RowBatch[]> {
  for (const selection of selections) {
    if (!isOrdered) {
      for await (const batch of selection.columns({ parts })) yield [batch];
      continue;
    }
    const scan = await ColumnScan.plan(selection);
    for await (const { segments, sources, rows } of scanInOrder(scan, scan.runs(), parts)) {
      const batches: RowBatch[] = [];
      for (let from = 0, to = 1; from < rows.length; from = to++) {
        while (to < rows.length && sources[to] === sources[from]) to++;
        batches.push({ segment: segments[sources[from]], rows: rows.subarray(from, to) });
      }
      yield batches;
    }
  }
}
