import { DURATION } from '../../graph/columns/span-columns.js';
import { type Times, timesOf } from '../../graph/columns/times.js';
import { MOST_ROWS, widened } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Run } from '../../graph/runs/run.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import { atOnce, sequence } from '../../graph/runs/sorting.js';
import { DISTANT_FUTURE, DISTANT_PAST } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import { DenseNumbers } from '../columns/dense-numbers.js';
import { PairNumbering } from '../columns/pair-numbering.js';
import { shiftedSpans, spanParts } from '../dates/shift-columns.js';
import { allOf, ANYTHING, type Filter, type Join, NOTHING } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import { Bounds, OPERANDS_AT_ONCE } from '../related/bounds.js';
import { Keys } from '../related/keys.js';
import { LocalKeys } from '../related/local-keys.js';
import { near } from '../related/related-rows.js';
import { joinedTo, type JoinOperand, withOneOf } from '../related/related-to.js';
import { SpanList, type Spans } from '../related/span-list.js';
import { type Probes, Timelines } from '../related/timelines.js';
import type { Need, Parents } from './children.js';
import type { Pairs } from './top-rows.js';

/** Reading one parent's children alone costs about as much as this many rows or pairs here. */
const PAIRS_PER_SLICE = 2000;
/** The parents that have had enough are dropped once each of the others has cost this many needless pairs. */
const NEEDLESS_PAIRS = 8;

/** Parents whose children are the documents that they are joined to in time. */
export class TimedParents implements Parents {
  private known: Pairing | undefined;

  constructor(
    private readonly select: (filter: Filter) => Selection,
    private readonly join: Join,
    private readonly operands: readonly JoinOperand[],
  ) {}

  get count(): number {
    return this.operands.length;
  }

  childrenOf(parent: number): Selection {
    return this.select(joinedTo(this.operands[parent], this.join));
  }

  candidates(): Selection {
    const { operands, join } = this;
    let [start, end] = [DISTANT_FUTURE, DISTANT_PAST];
    for (const { span } of operands) {
      if (span.start < start) start = span.start;
      if (span.end > end) end = span.end;
    }
    // Each length would be a filter of its own, and the pairing compares the keys anyway.
    const having = join.same.map(({ other }, i) =>
      other !== 'id' && other.property === DURATION
        ? ANYTHING
        : withOneOf(
            other,
            operands.map(({ values }) => values[i]),
          ),
    );
    return this.select(allOf([near(join, { start, end }), ...having]));
  }

  parts(layout: Layout): readonly Part[] {
    return [...spanParts(layout, this.join.reader.dayShift), ...this.pairing.keys.parts(layout)];
  }

  pair(batch: RowBatch, need?: Need): Promise<Pairs | undefined> {
    return this.pairing.pair(batch, need);
  }

  private get pairing(): Pairing {
    const { join, operands } = this;
    return (this.known ??= new Pairing(
      join,
      operands,
      DenseNumbers.of(this.select(NOTHING).domain.snapshot),
    ));
  }
}

/** The parents are few, so it is they that are partitioned and sorted, and each child's row looks for its own. */
class Pairing {
  readonly keys: Keys;
  private readonly bounds: Bounds;
  private readonly spans: Spans;
  private readonly ownKeys: LocalKeys;
  private allowance: number;
  /** For the current run: the parents that can be found, how many children each has had, and the pairs beyond those. */
  private run: Run | undefined;
  private sought: { parents: Int32Array; timelines: Timelines } | undefined;
  private readonly taken: Int32Array;
  private needless = 0;
  private rows: Int32Array = new Int32Array(0);
  private cells: Int32Array = new Int32Array(0);

  constructor(
    private readonly join: Join,
    operands: readonly JoinOperand[],
    numbers: DenseNumbers,
  ) {
    const { same, reader, relation, maxGap } = join;
    const pairs = same.slice(1).map(() => new PairNumbering());
    this.keys = new Keys(
      same.map(({ other }) => other),
      reader,
      numbers,
      pairs,
    );
    this.ownKeys = new LocalKeys(this.keys.ofValues(operands.map(({ values }) => values)));
    this.bounds = new Bounds(relation, maxGap);
    const timesAt = (side: keyof Span): Times => timesOf(operands.map(({ span }) => span[side]));
    this.spans = { start: timesAt('start'), end: timesAt('end') };
    this.allowance = operands.length * PAIRS_PER_SLICE;
    this.taken = new Int32Array(operands.length);
  }

  async pair(batch: RowBatch, need?: Need): Promise<Pairs | undefined> {
    await this.keys.prepare(batch);
    const { segment } = batch;
    if (need && segment.run !== this.run) {
      [this.run, this.sought] = [segment.run, undefined];
      this.taken.fill(0);
    }
    const rows = need?.reverse ? batch.rows.toReversed() : batch.rows;
    const keys = this.ownKeys.renumber(this.keys.of({ segment, rows }));
    const spans = shiftedSpans(segment, this.join.reader.dayShift);
    let count = 0;
    for (let from = 0; from < rows.length && this.allowance >= 0; from += OPERANDS_AT_ONCE) {
      const to = from + OPERANDS_AT_ONCE;
      const probes = { spans, rows: rows.subarray(from, to), keys: keys.subarray(from, to) };
      count = this.collect(probes, count, need?.limit ?? Infinity);
    }
    if (this.allowance < 0) return undefined;
    const pairs = { rows: this.rows.subarray(0, count), cells: this.cells.subarray(0, count) };
    return need?.reverse ? { rows: pairs.rows.reverse(), cells: pairs.cells.reverse() } : pairs;
  }

  /** Adds some rows' pairs after those that it has, and says how many there are then. */
  private collect(probes: Probes, from: number, limit: number): number {
    if (!this.sought || this.needless > NEEDLESS_PAIRS * this.sought.parents.length) this.seek(limit);
    const [{ parents, timelines }, { taken }] = [this.sought!, this];
    let count = from;
    this.allowance -= probes.rows.length;
    timelines.find(probes, this.bounds, (probe, number) => {
      const parent = parents[number];
      if (taken[parent] >= limit) this.needless++;
      else {
        taken[parent]++;
        if (count === this.rows.length) this.grow();
        this.rows[count] = probes.rows[probe];
        this.cells[count++] = parent;
      }
      return --this.allowance < 0;
    });
    return count;
  }

  private grow(): void {
    const length = this.rows.length + MOST_ROWS;
    [this.rows, this.cells] = [widened(this.rows, length), widened(this.cells, length)];
  }

  /** From now on, only the parents that may have more children can be found. */
  private seek(limit: number): void {
    const parents = sequence(this.taken.length).filter((parent) => this.taken[parent] < limit);
    const list = new SpanList();
    list.add(
      this.spans,
      parents,
      parents.map((parent) => this.ownKeys.own[parent]),
    );
    [this.sought, this.needless] = [{ parents, timelines: atOnce(Timelines.of(list.batches)) }, 0];
  }
}
