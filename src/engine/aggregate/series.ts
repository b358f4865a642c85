import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Grouping } from '../columns/grouping.js';
import type { RowBatch } from '../columns/scan.js';

/** A batch, with the series of each row unless there is only one. */
export interface SeriesBatch extends RowBatch {
  readonly series: Int32Array | undefined;
}

/** Splits rows among the series of a chart, for one pass: some chosen groups, or else one series that has them all. */
export class Series {
  readonly count: number;
  /** For each group, its series or -1. */
  private readonly ofGroups: Int32Array;
  private readonly rows = new Scratch();
  private readonly series = new Scratch();

  constructor(
    private readonly chosen?: {
      readonly grouping: Grouping;
      readonly groups: readonly { readonly number: number }[];
    },
  ) {
    this.count = chosen?.groups.length ?? 1;
    this.ofGroups = new Int32Array(chosen?.grouping.size ?? 0).fill(-1);
    for (const [series, { number }] of chosen?.groups.entries() ?? []) this.ofGroups[number] = series;
  }

  parts(layout: Layout): Part[] {
    return this.chosen?.grouping.parts(layout) ?? [];
  }

  prepare(batch: RowBatch): Promise<unknown> | undefined {
    return this.chosen?.grouping.prepare(batch);
  }

  /** Leaves out the rows that are in no series. The grouping must have met every row before. */
  split(batch: RowBatch): SeriesBatch {
    if (!this.chosen) return { ...batch, series: undefined };
    const { ofGroups } = this;
    const [all, rows, series] = [
      batch.rows,
      this.rows.take(batch.rows.length),
      this.series.take(batch.rows.length),
    ];
    this.chosen.grouping.assign(batch, series);
    let count = 0;
    for (let i = 0; i < all.length; i++) {
      const each = ofGroups[series[i]];
      rows[count] = all[i];
      series[count] = each;
      count += +(each >= 0);
    }
    return { segment: batch.segment, rows: rows.subarray(0, count), series: series.subarray(0, count) };
  }
}
