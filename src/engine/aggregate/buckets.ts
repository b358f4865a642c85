import { MeanwhileError } from '../../errors.js';
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Instant } from '../../time/instant.js';
import type { Field } from '../columns/field.js';
import { Grouping } from '../columns/grouping.js';
import { PairNumbering } from '../columns/numbering.js';
import { scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { BucketFeed } from './bucket-feed.js';
import { choose } from './choose-groups.js';
import { finite } from './doubles.js';
import { Grid } from './grid.js';
import { checkFound, checkReturned, type Group, type GroupRequest, type Groups } from './groups.js';
import { Occupancy } from './occupancy.js';
import { Peaks } from './peaks.js';
import type { Series } from './series.js';
import { Spread } from './spread.js';
import { type Setting, Summary, Tally, type Wanted } from './tally.js';
import { TimeWeighted } from './time-weighted.js';
import type { Timing } from './timing.js';

/** How many buckets all the series of one field may have together. */
const MOST_CELLS = 1_000_000;

export interface WantedOfBuckets extends Wanted {
  readonly count?: boolean;
  readonly seconds?: boolean;
  readonly peak?: boolean;
  readonly timeWeighted?: readonly Field[];
}

export interface BucketFigures {
  readonly summary: Summary;
  readonly seconds: number | undefined;
  readonly peak: number | undefined;
  timeWeightedAvg(field: Field): number | null;
}

/** A selection's matches, laid over a row of buckets. */
export class Buckets {
  constructor(
    readonly selection: Selection,
    readonly edges: readonly Instant[],
    readonly timing: Timing,
    private readonly setting: Setting,
  ) {}

  /** The figures of each series' buckets, in one pass, or in none if nothing is wanted. */
  async figures(wanted: WantedOfBuckets, series: Series): Promise<BucketFigures[][]> {
    const [{ edges, timing, setting }, { count }] = [this, series];
    if (edges.length < 2) return Array.from({ length: count }, () => []);
    const grid = new Grid(edges);
    if (grid.size * count > MOST_CELLS) {
      const message = `${count} groups of ${grid.size} buckets make more than 1,000,000. Give "groups" a "first", or use longer buckets.`;
      throw new MeanwhileError('LIMIT_EXCEEDED', message);
    }
    const tally = new Tally(wanted, setting);
    const spread = new Spread(grid.size, Spread.mayHaveLevels(grid.size, count));
    const feed = new BucketFeed(tally, spread, grid.size, setting.meter);
    const occupancy = wanted.seconds ? new Occupancy(grid, count) : undefined;
    const peaks = wanted.peak ? new Peaks(grid, count) : undefined;
    const weighted = (wanted.timeWeighted ?? []).map(
      (field) => new TimeWeighted(field, grid, timing, series, this.selection, setting),
    );
    const isTallied = wanted.count || !tally.onlyCounts;
    const parts = (layout: Layout): Part[] =>
      [timing, series, tally, ...weighted].flatMap((each) => each.parts(layout));
    tally.reserve(grid.size * count);

    const isRead = count > 0 && (isTallied || occupancy || peaks || weighted.length > 0);
    for await (const found of isRead ? scanColumns(this.near(), { parts }) : []) {
      await series.prepare(found);
      const batch = series.split(found);
      const { segment } = batch;
      const spans = timing.spansOf(segment);
      const runs = grid.locate(spans, batch.rows);
      occupancy?.add(batch, spans, runs);
      peaks?.add(batch, spans, runs);
      for (const each of weighted) each.add(batch, spans);
      await tally.prepare(batch);
      for (const [{ rows, buckets: cells, series: ofRows, runEnds }, onlyTotals] of isTallied
        ? feed.place(batch, runs)
        : []) {
        if (count > 1) interleave(cells, count, ofRows);
        tally.reserve(spread.used * count);
        tally.add(
          {
            segment,
            rows,
            cells,
            runEnds: count === 1 ? runEnds : undefined,
            times: timing.on && spans.start,
          },
          onlyTotals,
        );
        await setting.meter.tick();
      }
    }

    spread.finish(tally, count);
    await feed.finish((bucket, each) => bucket * count + each);
    const [seconds, peak] = [occupancy?.finish(), await peaks?.finish(setting.meter)];
    const averages = new Map<Field, Float64Array>();
    for (const each of weighted) {
      await each.carryInto(edges[0]);
      averages.set(each.reader.field, await each.finish());
    }
    const figuresOf = (each: number, bucket: number, cell = bucket * count + each): BucketFigures => ({
      summary: new Summary(tally, cell),
      seconds: seconds?.[cell],
      peak: peak?.[each][bucket],
      timeWeightedAvg: (field) => finite(orNull(averages.get(field)?.[cell]), 'time-weighted average', field),
    });
    return Array.from({ length: count }, (_, each) =>
      Array.from({ length: grid.size }, (_, bucket) => figuresOf(each, bucket)),
    );
  }

  /** The groups of each bucket, in one pass. A bucket has only the groups that have a document in it. */
  async groups(request: GroupRequest): Promise<Groups[]> {
    const { timing, setting } = this;
    const grid = new Grid(this.edges);
    const [grouping, tally] = [new Grouping(request.by, setting), new Tally(request.wanted, setting)];
    const [spread, pairs, scratch] = [new Spread(grid.size, false), new PairNumbering(), new Scratch()];
    const feed = new BucketFeed(tally, spread, grid.size, setting.meter);
    const parts = (layout: Layout): Part[] => [timing, grouping, tally].flatMap((each) => each.parts(layout));
    for await (const batch of scanColumns(this.near(), { parts })) {
      const { segment } = batch;
      await grouping.prepare(batch);
      await tally.prepare(batch);
      const series = scratch.take(batch.rows.length);
      grouping.assign(batch, series);
      const spans = timing.spansOf(segment);
      const runs = grid.locate(spans, batch.rows);
      for (const [{ rows, buckets: cells, series: groups }, onlyTotals] of feed.place(
        { ...batch, series },
        runs,
      )) {
        pairs.assign(cells, grid.size, groups, grouping.size);
        checkFound(pairs.firsts.length, request);
        tally.reserve(pairs.firsts.length);
        tally.add({ segment, rows, cells, times: timing.on && spans.start }, onlyTotals);
        await setting.meter.tick();
      }
    }

    let cells: Map<number, number> | undefined;
    await feed.finish((bucket, group) => {
      cells ??= new Map(pairs.firsts.map((first, cell) => [pairs.seconds[cell] * grid.size + first, cell]));
      return cells.get(group * grid.size + bucket)!;
    });
    const found = Array.from({ length: grid.size }, (): Group[] => []);
    for (const [cell, bucket] of pairs.firsts.entries())
      found[bucket].push({ number: pairs.seconds[cell], summary: new Summary(tally, cell) });
    const chosen: Groups[] = [];
    let returned = 0;
    for (const [bucket, candidates] of found.entries()) {
      const groups = await choose(candidates, grouping, request, setting.meter);
      checkReturned((returned += groups.length), request);
      chosen.push({ selection: () => this.inside(bucket), grouping, groups });
    }
    return chosen;
  }

  /** The matches in any bucket, and perhaps a few that are in none. */
  private near(): Selection {
    return this.selection.and(this.timing.near({ start: this.edges[0], end: this.edges.at(-1)! }));
  }

  /** The matches in one bucket. */
  private inside(bucket: number): Selection {
    return this.selection.and(this.timing.within({ start: this.edges[bucket], end: this.edges[bucket + 1] }));
  }
}

const orNull = (number: number | undefined): number | null =>
  number === undefined || Number.isNaN(number) ? null : number;

function interleave(buckets: Int32Array, count: number, series: Int32Array): void {
  for (let i = 0; i < buckets.length; i++) buckets[i] = Math.imul(buckets[i], count) + series[i];
}
