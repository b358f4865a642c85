import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Instant } from '../../time/instant.js';
import { FieldReader } from '../columns/field-reader.js';
import type { Field } from '../columns/field.js';
import { Grouping } from '../columns/grouping.js';
import { PairNumbering } from '../columns/pair-numbering.js';
import { scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { BucketFeed, checkCells, interleave } from './bucket-feed.js';
import { choose } from './choose-groups.js';
import { finite } from './doubles.js';
import { Grid } from './grid.js';
import { checkFound, checkReturned, type GroupRequest, type Groups } from './groups.js';
import { Occupancy } from './occupancy.js';
import { Peaks } from './peaks.js';
import type { Series } from './series.js';
import { Shares } from './shares.js';
import { Spread } from './spread.js';
import { type Setting, summariesOf, type Summarize, Summary, Tally, type Wanted } from './tally.js';
import { TimeWeighted } from './time-weighted.js';
import type { Timing } from './timing.js';

export interface WantedOfBuckets extends Wanted {
  readonly peak?: boolean;
  readonly timeWeighted?: readonly Field[];
}

export interface BucketFigures {
  readonly summary: Summary;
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
    checkCells(grid.size, count);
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
        interleave(cells, count, ofRows);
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

    spread.finish((into, from) => {
      for (let each = 0; each < count; each++) tally.merge(into * count + each, from * count + each);
    });
    await feed.finish((bucket, each) => bucket * count + each);
    const [secondsIn, peak] = [occupancy?.finish(), await peaks?.finish(setting.meter)];
    const averages = new Map<Field, Float64Array>();
    for (const each of weighted) {
      await each.carryInto(edges[0]);
      averages.set(each.reader.field, await each.finish());
    }
    const figuresOf = (each: number, bucket: number, cell = bucket * count + each): BucketFigures => ({
      summary: new Summary(tally, cell, secondsIn?.(bucket, bucket + 1, each)),
      peak: peak?.[each][bucket],
      timeWeightedAvg: (field) => finite(orNull(averages.get(field)?.[cell]), 'time-weighted average', field),
    });
    return Array.from({ length: count }, (_, each) =>
      Array.from({ length: grid.size }, (_, bucket) => figuresOf(each, bucket)),
    );
  }

  /** Each field's shares. The cell of a bucket is `bucket × series.count + series`. */
  async shares(
    fields: readonly Field[],
    series: Series,
  ): Promise<(field: Field, cell: number) => number | null> {
    const { timing, setting } = this;
    const grid = new Grid(this.edges);
    const all = new Map(
      fields.map((field) => [field, new Shares(new FieldReader(field, setting), grid, series.count)]),
    );
    const parts = (layout: Layout): Part[] =>
      [timing, series, ...all.values()].flatMap((each) => each.parts(layout));
    for await (const found of scanColumns(this.near(), { parts })) {
      await series.prepare(found);
      const batch = series.split(found);
      const spans = timing.spansOf(batch.segment);
      const runs = grid.locate(spans, batch.rows);
      for (const each of all.values()) each.add(batch, spans, runs);
    }
    return (field, cell) => finite(orNull(all.get(field)?.read(cell)), 'share', field);
  }

  /** The groups of each bucket, in one pass. A bucket has only the groups that have a document in it. */
  async groups(request: GroupRequest): Promise<Groups[]> {
    const { edges, setting } = this;
    const [grouping, pairs] = [new Grouping(request.by, setting), new PairNumbering()];
    const tally = await this.tallyGroups(this.near(), request, grouping, pairs);
    const summarize: Summarize = async (filter, wanted) =>
      summariesOf(await this.tallyGroups(this.near().and(filter), { ...request, wanted }, grouping, pairs));
    const found = Array.from({ length: edges.length - 1 }, (): number[] => []);
    for (const [cell, bucket] of pairs.firsts.entries()) found[bucket].push(cell);
    const numberOf = (cell: number): number => pairs.seconds[cell];
    const chosen: Groups[] = [];
    let returned = 0;
    for (const [bucket, cells] of found.entries()) {
      const groups = await choose({ tally, cells, numberOf }, grouping, request, setting.meter);
      checkReturned((returned += groups.length), request);
      chosen.push({ selection: () => this.inside(bucket), grouping, groups, summarize });
    }
    return chosen;
  }

  /** A cell is the number that `pairs` gives to a bucket and a group, so it is the same in every pass. */
  private async tallyGroups(
    matches: Selection,
    request: GroupRequest,
    grouping: Grouping,
    pairs: PairNumbering,
  ): Promise<Tally> {
    const { edges, timing, setting } = this;
    const grid = new Grid(edges);
    const inside = { edges, edgeOf: (cell: number) => pairs.firsts[cell] };
    const tally = new Tally({ ...request.wanted, inside }, setting);
    const scratch = new Scratch();
    const feed = new BucketFeed(tally, new Spread(grid.size, false), grid.size, setting.meter);
    const parts = (layout: Layout): Part[] => [timing, grouping, tally].flatMap((each) => each.parts(layout));
    tally.reserve(pairs.firsts.length);
    for await (const batch of scanColumns(matches, { parts })) {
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
    return tally;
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
