import { type Column, NumberColumn, valueAt } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { instantAt } from '../../graph/columns/times.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import type { Run } from '../../graph/runs/run.js';
import { compareRows, POSITION_PARTS, type Segment } from '../../graph/runs/segment.js';
import { compareKeys } from '../../order-keys/range.js';
import { FieldReader, prepareAll } from '../columns/field-reader.js';
import { sortKeyOf } from '../columns/field.js';
import { keepBetween, keepByCode } from '../columns/kernels.js';
import type { RowBatch, RowBatches } from '../columns/scan.js';
import type { Ordering, Page, Row, SortKey } from './ordering.js';

/** With more distinct values than this, testing them all again for every segment would save nothing. */
const FEW_CODES = 1024;

/** Row `rows[i]` is in the group `cells[i]`. The rows are in order, and one may come several times. */
export interface Pairs {
  readonly rows: Int32Array;
  readonly cells: Int32Array;
}

/** One key of one segment's rows. */
interface KeyColumn {
  /** Quick to come by: a number that sorts as the key does, or else the key. */
  quick(row: number): number | string;
  exact(row: number): string;
  /** Leaves out at least most of the rows whose keys come after this `quick` one, in a direction. */
  notAfter?(rows: Int32Array, kept: Int32Array, key: number | string, direction: number): number | undefined;
}

interface Candidate {
  readonly segment: Segment;
  readonly columns: readonly KeyColumn[];
  readonly row: number;
}

/** The best rows of one group so far. Any that is not better than `worst` can be passed over. */
interface Shortlist {
  candidates: Candidate[];
  worst: Candidate | undefined;
  /** In the default order: how many rows it has taken from the current run. */
  taken: number;
}

/** Keeps the first rows, in some order, of each of some groups. In the default order, batches must come in that order. */
export class TopRows {
  private readonly lists: Shortlist[];
  private readonly readers: (FieldReader | undefined)[];
  private readonly keysByCode: WeakMap<Codebook, { keys: string[]; verdicts: Uint8Array }>[];
  private readonly scratch = new Scratch();
  private readonly ordering: Ordering;
  private readonly limit: number;
  /** Only rows beyond this one are kept. In the default order, the caller must leave the others out itself. */
  private readonly from: SortKey | undefined;
  private run: Run | undefined;
  private unfilled = 0;

  constructor({ ordering, limit, from, source }: Page, groups = 1) {
    [this.ordering, this.limit, this.from] = [ordering, limit, from];
    this.lists = Array.from({ length: groups }, () => ({ candidates: [], worst: undefined, taken: 0 }));
    this.readers = ordering.keys.map(({ field }) => field && new FieldReader(field, source));
    this.keysByCode = ordering.keys.map(() => new WeakMap());
  }

  /** Whether the first group has as many rows as are wanted. */
  get isFull(): boolean {
    return this.lists[0].candidates.length >= this.limit;
  }

  /** The position of the last row that the first group would give now, if it is full. */
  worstPosition(): string | undefined {
    const [list] = this.lists;
    if (!this.isFull) return undefined;
    const { segment, row } = (list.candidates = this.best(list))[this.limit - 1];
    return segment.positionAt(row);
  }

  parts(layout: Layout): Part[] {
    return [...POSITION_PARTS, ...this.readers.flatMap((reader) => reader?.parts(layout) ?? [])];
  }

  /**
   * Takes one run's batches, for as long as they can matter. `pair` puts a batch's rows into groups. The result is false
   * if that gave up.
   */
  async addAll(batches: RowBatches, pair?: (batch: RowBatch) => Soon<Pairs | undefined>): Promise<boolean> {
    const readers = this.readers.filter((reader) => reader !== undefined);
    for (let step = await batches.next(); !step.done;) {
      const { segment, rows } = step.value;
      const preparing = readers.length > 0 && prepareAll(readers, step.value);
      if (preparing) await preparing;
      const pairs = pair && (await pair(step.value));
      if (pair && !pairs) return false;
      step = await batches.next(this.add({ segment, rows: pairs?.rows ?? rows }, pairs?.cells));
    }
    return true;
  }

  /** Says whether no more of this run's rows can be among the first. */
  private add({ segment, rows: all }: RowBatch, groups?: Int32Array): boolean {
    const { lists, limit, ordering } = this;
    if (segment.run !== this.run) {
      [this.run, this.unfilled] = [segment.run, lists.length];
      for (const list of lists) list.taken = 0;
    }
    const columns = this.readers.map((_, i) => this.keyColumn(segment, i));
    const rows = groups ? all : this.hopeful(all, columns);
    // Of rows that tie, the one that comes first is then the better, so the others do not displace it.
    const isReversed = ordering.directions.at(-1)! < 0;
    for (let n = 0; n < rows.length && this.unfilled > 0; n++) {
      const i = isReversed ? rows.length - 1 - n : n;
      const row = rows[i];
      const list = lists[groups ? groups[i] : 0];
      if (columns.length === 0) {
        if (list.taken === limit) continue;
        list.candidates.push({ segment, columns, row });
        if (++list.taken === limit) this.unfilled--;
      } else if (!list.worst || this.compare(segment, columns, row, list.worst) < 0) {
        this.consider(list, { segment, columns, row });
      }
    }
    if (groups || columns.length === 0 || ordering.first !== 'position' || !this.isFull)
      return this.unfilled === 0;
    // The rows come in order of their first key, so none that starts beyond the worst so far can be better.
    const last = columns[0].quick(all[ordering.reverse ? 0 : all.length - 1]);
    const worst = this.best(lists[0])[limit - 1];
    return compareKeys(String(last), String(worst.columns[0].quick(worst.row))) * ordering.directions[0] > 0;
  }

  rowsOf(group: number): Row[] {
    return this.best(this.lists[group]).map((candidate) => {
      const { segment, columns, row } = candidate;
      const ref = segment.refAt(row);
      return {
        ref,
        key:
          columns.length === 0 ? [ref.position] : [...columns.map(({ exact }) => exact(row)), ref.position],
      };
    });
  }

  /** Once a shortlist is full, the first key alone rules most rows out, and a kernel can test that. */
  private hopeful(rows: Int32Array, [first]: readonly KeyColumn[]): Int32Array {
    const [{ worst }] = this.lists;
    if (!worst || !first?.notAfter) return rows;
    const kept = this.scratch.take(rows.length);
    const count = first.notAfter(rows, kept, worst.columns[0].quick(worst.row), this.ordering.directions[0]);
    return count === undefined ? rows : kept.subarray(0, count);
  }

  private consider(list: Shortlist, candidate: Candidate): void {
    if (!this.isBeyondCursor(candidate) || list.candidates.push(candidate) < 2 * this.limit) return;
    list.candidates = this.best(list);
    list.worst = list.candidates.at(-1);
  }

  private isBeyondCursor({ segment, columns, row }: Candidate): boolean {
    const { from, ordering } = this;
    for (let i = 0; from && i < from.length; i++) {
      const key = i < columns.length ? columns[i].exact(row) : segment.positionAt(row);
      if (key !== from[i]) return compareKeys(key, from[i]) * ordering.directions[i] > 0;
    }
    return !from;
  }

  private best({ candidates }: Shortlist): Candidate[] {
    // In the default order, one run's rows have come in order already.
    if (this.readers.length === 0 && candidates[0]?.segment.run === candidates.at(-1)?.segment.run)
      return candidates;
    return candidates.sort((a, b) => this.compare(a.segment, a.columns, a.row, b)).slice(0, this.limit);
  }

  private compare(segment: Segment, columns: readonly KeyColumn[], row: number, other: Candidate): number {
    const { directions } = this.ordering;
    for (let i = 0; i < columns.length; i++) {
      const a = columns[i].quick(row);
      const b = other.columns[i].quick(other.row);
      if (a === b) continue;
      const isLess = typeof a === typeof b ? a < b : undefined;
      const order =
        isLess === undefined
          ? compareKeys(columns[i].exact(row), other.columns[i].exact(other.row))
          : isLess
            ? -1
            : 1;
      if (order !== 0) return order * directions[i];
    }
    return compareRows(segment, row, other.segment, other.row) * directions[columns.length];
  }

  private keyColumn(segment: Segment, index: number): KeyColumn {
    const reader = this.readers[index];
    const both = (exact: (row: number) => string): KeyColumn => ({ quick: exact, exact });
    if (!reader) return both((row) => segment.idKeyAt(row));
    if (index === 0 && this.ordering.first === 'position')
      return both((row) => instantAt(segment.start, row));
    const { property } = reader.field;
    const column: Column = reader.column(segment);
    const exact = (row: number): string => sortKeyOf(property, valueAt(column, row, property));
    if (column instanceof NumberColumn) {
      const [{ units }, power] = [column, POWERS_OF_TEN[column.scale]];
      return {
        exact,
        quick: (row) => (units[row] === units[row] ? units[row] / power : Infinity),
        notAfter(rows, kept, key, direction) {
          // The kernel drops absent values, which are the greatest.
          if (typeof key !== 'number' || key === Infinity || (direction < 0 && !column.isFull))
            return undefined;
          const [edge, margin] = [key * power, Math.abs(key * power) * 2 ** -50 + Number.MIN_VALUE];
          return direction < 0
            ? keepBetween(rows, kept, units, edge - margin, Infinity)
            : keepBetween(rows, kept, units, -Infinity, edge + margin);
        },
      };
    }
    const { codes, codebook } = column;
    const { length } = codebook.values;
    const known = this.keysByCode[index];
    if (!known.has(codebook))
      known.set(codebook, { keys: new Array(length), verdicts: new Uint8Array(length) });
    const { keys, verdicts } = known.get(codebook)!;
    const keyOf = (code: number): string => (keys[code] ??= sortKeyOf(property, codebook.values[code]));
    return {
      ...both((row) => keyOf(codes[row])),
      notAfter(rows, kept, key, direction) {
        if (typeof key !== 'string') return undefined;
        // The key only gets better, so a verdict that is out of date keeps too many rows, and never too few.
        if (length <= FEW_CODES) verdicts.fill(0);
        return keepByCode(
          rows,
          kept,
          codes,
          verdicts,
          (code) => compareKeys(keyOf(code), key) * direction <= 0,
        );
      },
    };
  }
}
