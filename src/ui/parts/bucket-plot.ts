import uPlot from 'uplot';
import type { Bucket, Buckets } from '../api/lane-data.js';
import { cssValue, type Series } from './palette.js';

/** What uPlot needs to draw some buckets: its columns, and how to draw each. */
interface Plot {
  readonly buckets: readonly Bucket[];
  readonly columns: (number | null)[][];
  readonly series: uPlot.Series[];
  readonly bands?: uPlot.Band[];
  readonly range: uPlot.Scale.Range;
}

/** Each bar runs between its own bucket's edges, so a long month or a 25-hour day is drawn as long as it is. */
function bars(buckets: readonly Bucket[]): uPlot.Series.PathBuilder {
  return (plot, index) => {
    const fill = new Path2D();
    const pixel = (value: number, scale: string): number => Math.round(plot.valToPos(value, scale, true));
    for (const [i, { start, end }] of buckets.entries()) {
      const [low, high] = [index > 1 ? plot.data[index - 1][i]! : 0, plot.data[index][i]!];
      if (high === low) continue;
      const [left, right, top] = [pixel(start, 'x'), pixel(end, 'x'), pixel(high, 'y')];
      const gap = right - left > 3 * uPlot.pxRatio ? Math.round(uPlot.pxRatio) : 0;
      const height = Math.max(pixel(low, 'y') - top, 1);
      fill.rect(left + gap, pixel(low, 'y') - height, right - left - gap, height);
    }
    return { fill };
  };
}

function stacked({ buckets, measure }: Buckets, series: readonly Series[]): Plot {
  const tops = buckets.map(() => 0);
  const heightOf = (bucket: Bucket, { category }: Series): number =>
    category === undefined ? bucket[measure as 'count' | 'peak']! : (bucket.groups!.get(category) ?? 0);
  return {
    buckets,
    columns: series.map((each) => buckets.map((bucket, i) => (tops[i] += heightOf(bucket, each)))),
    series: series.map(({ colour }) => ({
      paths: bars(buckets),
      fill: () => `${cssValue(colour)}d0`,
      width: 0,
      points: { show: false },
    })),
    range: [0, Math.max(1, ...tops) * 1.05],
  };
}

/** Leaves out the empty buckets that lie between regular readings, so that the line breaks only at an unusual gap. */
function bridged(buckets: readonly Bucket[]): Bucket[] {
  const filled = [...buckets.keys()].filter((i) => buckets[i].figures);
  const strides = filled.slice(1).map((at, i) => at - filled[i]);
  const usual = strides.toSorted((a, b) => a - b)[strides.length >> 1];
  return filled.flatMap((at, i) => buckets.slice(at, at + (strides[i] > usual * 1.5 ? 2 : 1)));
}

/** The average as a line, in a band from the least to the greatest. */
function averaged(data: Buckets, [{ colour }]: readonly Series[]): Plot {
  const buckets = bridged(data.buckets);
  const columns = (['max', 'min', 'avg'] as const).map((name) =>
    buckets.map(({ figures }) => figures?.[name] ?? null),
  );
  const isEmpty = (i: number): boolean => !buckets[i]?.figures;
  const alone = [...buckets.keys()].filter((i) => !isEmpty(i) && isEmpty(i - 1) && isEmpty(i + 1));
  const edge = { stroke: 'transparent', points: { show: false } };
  const paint = (): string => cssValue(colour);
  return {
    buckets,
    columns,
    series: [edge, edge, { stroke: paint, width: 1.5, points: { show: false, filter: alone, fill: paint } }],
    bands: [{ series: [1, 2], fill: () => `${paint()}30` }],
    range: (_plot, least, most) => uPlot.rangeNum(least, most, 0.05, true),
  };
}

const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });

/** The lanes share one time axis, which is drawn elsewhere, so this has only a value axis, in the gutter. */
export function plotBuckets(data: Buckets, series: readonly Series[], target: HTMLElement): uPlot {
  const isAverage = data.measure.startsWith('avg.');
  const plot = (isAverage ? averaged : stacked)(data, series);
  const options: uPlot.Options = {
    width: target.clientWidth,
    height: target.clientHeight,
    padding: [8, 0, 6, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, auto: false, range: (_plot, min, max) => [min, max] },
      y: { range: plot.range },
    },
    axes: [
      { show: false },
      {
        size: parseFloat(cssValue('gutter')),
        gap: 6,
        space: 28,
        font: `11px ${cssValue('font')}`,
        stroke: () => cssValue('faint'),
        grid: { stroke: () => cssValue('rule'), width: 1 },
        ticks: { show: false },
        values: (_plot, splits) => splits.map((value) => compact.format(value)),
        ...(!isAverage && { incrs: [...Array(10).keys()].flatMap((e) => [1, 2, 5].map((n) => n * 10 ** e)) }),
      },
    ],
    series: [{}, ...plot.series],
    bands: plot.bands,
  };
  return new uPlot(
    options,
    [plot.buckets.map(({ start, end }) => (start + end) / 2), ...plot.columns],
    target,
  );
}
