import uPlot from 'uplot';
import type { Bucket, Buckets, Overlay } from '../../api/lane/data.js';
import type { Aggregate } from '../../api/lane/aggregates.js';
import { cssValue, type Series, valueIn } from './palette.js';
import { valueAxis } from './value-axis.js';

/** The least and the greatest value of a lane. Its rows share them, so that they can be compared. */
export type Scale = readonly [number, number];

export interface Drawing {
  readonly buckets: readonly Bucket[];
  readonly aggregate: Aggregate;
  readonly series: readonly Series[];
  readonly overlays: readonly Overlay[];
  readonly scale: Scale;
  /** Whether this is one of several rows. A row shows its name in place of the value axis. */
  readonly isRow: boolean;
}

/** What uPlot needs to draw some buckets: its columns, and how to draw each. */
interface Plot {
  readonly columns: (number | null | undefined)[][];
  readonly series: uPlot.Series[];
  readonly bands?: uPlot.Band[];
}

const hasBars = (aggregate: Aggregate, series: readonly Series[]): boolean =>
  aggregate.isAdditive || (aggregate.isAmount && series[0].key === undefined);

/** Where each series' part of a bar begins and ends. Values below zero are stacked downwards. */
function stack(bucket: Bucket, series: readonly Series[]): [number, number][] {
  const reached = { up: 0, down: 0 };
  return series.map((each) => {
    const value = valueIn(bucket, each) ?? 0;
    const side = value < 0 ? 'down' : 'up';
    return [reached[side], (reached[side] += value)];
  });
}

export function scaleOf({ buckets, aggregate, overlays }: Buckets, series: readonly Series[]): Scale {
  const values = buckets
    .flat()
    .flatMap((bucket) => [
      ...(hasBars(aggregate, series)
        ? stack(bucket, series).flat()
        : (bucket.spread ?? series.map((each) => valueIn(bucket, each)))),
      ...overlays.map(({ kind }) => bucket[kind] ?? null),
    ])
    .filter((value) => value !== null);
  if (values.length === 0) return [0, 1];
  const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  if (aggregate.isAmount || aggregate.isSeconds) return [Math.min(least, 0), most || (least < 0 ? 0 : 1)];
  return [least, most];
}

/** Each bar runs between its own bucket's edges, so a long month or a 25-hour day is drawn as long as it is. */
function stacked({ buckets, series }: Drawing): Plot {
  const stacks = buckets.map((bucket) => stack(bucket, series));
  const paths: uPlot.Series.PathBuilder = (plot, index) => {
    const fill = new Path2D();
    const pixel = (value: number, scale: string): number => Math.round(plot.valToPos(value, scale, true));
    for (const [i, { start, end }] of buckets.entries()) {
      const [from, to] = stacks[i][index - 1];
      if (from === to) continue;
      const [left, right, bottom] = [pixel(start, 'x'), pixel(end, 'x'), pixel(Math.min(from, to), 'y')];
      const gap = right - left > 3 * uPlot.pxRatio ? Math.round(uPlot.pxRatio) : 0;
      const height = Math.max(bottom - pixel(Math.max(from, to), 'y'), 1);
      fill.rect(left + gap, bottom - height, right - left - gap, height);
    }
    return { fill };
  };
  return {
    columns: series.map((_, i) => stacks.map((parts) => parts[i][1])),
    series: series.map(({ colour }) => ({
      paths,
      fill: () => `${cssValue(colour)}d0`,
      width: 0,
      points: { show: false },
    })),
  };
}

/**
 * uPlot breaks a line at null, but draws across undefined. So turn the empty buckets between regular readings into
 * undefined, and the line breaks only at an unusually long gap.
 */
function bridged(values: readonly (number | null)[]): (number | null | undefined)[] {
  const filled = [...values.keys()].filter((i) => values[i] !== null);
  const strides = filled.slice(1).map((at, i) => at - filled[i]);
  const usual = strides.toSorted((a, b) => a - b)[strides.length >> 1];
  const breaks = new Set(filled.filter((_, i) => strides[i] > usual * 1.5).map((at) => at + 1));
  return values.map((value, i) => value ?? (breaks.has(i) ? null : undefined));
}

/** A line for each series. A lone average lies in a band from the least value to the greatest. */
function lines({ buckets, series }: Drawing): Plot {
  const columns = series.map((each) => bridged(buckets.map((bucket) => valueIn(bucket, each))));
  const strokes = series.map(({ colour }, at): uPlot.Series => {
    const drawn = [...columns[at].keys()].filter((i) => columns[at][i] !== undefined);
    const isGap = (n: number): boolean => (columns[at][drawn[n]] ?? null) === null;
    const alone = drawn.filter((_, n) => !isGap(n) && isGap(n - 1) && isGap(n + 1));
    const paint = (): string => cssValue(colour);
    return { stroke: paint, width: 1.5, points: { show: false, filter: alone, fill: paint, size: 4 } };
  });
  if (!buckets[0]?.spread) return { columns, series: strokes };
  const edge = { stroke: 'transparent', points: { show: false } };
  return {
    columns: [...[1, 0].map((side) => bridged(buckets.map(({ spread }) => spread![side]))), ...columns],
    series: [edge, edge, ...strokes],
    bands: [{ series: [1, 2], fill: () => `${cssValue(series[0].colour)}30` }],
  };
}

/** A moving average is a solid line in the colour of text, and an earlier period is a faint dashed one. */
function overlaid({ buckets, overlays }: Drawing): Plot {
  return {
    columns: overlays.map(({ kind }) => bridged(buckets.map((bucket) => bucket[kind] ?? null))),
    series: overlays.map(({ kind }) => ({
      stroke: () => cssValue(kind === 'average' ? 'ink' : 'faint'),
      dash: kind === 'average' ? undefined : [4, 3].map((length) => length * uPlot.pxRatio),
      width: 1.5,
      points: { show: false },
    })),
  };
}

/** Plots the buckets with only a value axis, because the lanes share one time axis that is drawn elsewhere. */
export function plotBuckets(drawing: Drawing, target: HTMLElement): uPlot {
  const { buckets, aggregate, series, scale, isRow } = drawing;
  const plot = (hasBars(aggregate, series) ? stacked : lines)(drawing);
  const over = overlaid(drawing);
  const [least, most] = scale;
  const isFromZero = aggregate.isAmount || aggregate.isSeconds;
  const options: uPlot.Options = {
    width: target.clientWidth,
    height: target.clientHeight,
    padding: isRow ? [3, 0, 1, parseFloat(cssValue('gutter'))] : [8, 0, 6, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, auto: false, range: (_plot, min, max) => [min, max] },
      y: {
        range: () => (isFromZero ? [least * 1.05, most * 1.05] : uPlot.rangeNum(least, most, 0.05, true)),
      },
    },
    axes: [{ show: false }, isRow ? { show: false } : valueAxis(aggregate, most)],
    series: [{}, ...plot.series, ...over.series],
    bands: plot.bands,
  };
  const times = buckets.map(({ start, end }) => (start + end) / 2);
  return new uPlot(options, [times, ...plot.columns, ...over.columns], target);
}
