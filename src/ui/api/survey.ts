import { readTime, toInstant, toMillis } from '../calendar/instants.js';
import { ALL_TIME, hull, snugly, type Range, rangeOf, type When } from '../calendar/range.js';
import { isoDuration, stepFor } from '../calendar/steps.js';
import type { TimeClass } from './catalog.js';
import type { RunQuery } from './client.js';
import { queryWindow } from './window.js';

/** One stretch of the whole timeline, and its share of the documents. Each class weighs the same. */
export interface Stretch extends Range {
  readonly weight: number;
}

/** Where in time the data lies, as a whole. */
export interface Survey {
  /** From the first time that a document has to the last. Undefined if there are no documents. */
  readonly extent?: Range;
  readonly density: readonly Stretch[];
  /** The classes that seem to hold only points. */
  readonly points: ReadonlySet<string>;
  /** By class, the field that its spans seem to start at. Introspection does not say, and the schema may be hidden. */
  readonly starts: ReadonlyMap<string, string | undefined>;
}

type Sampled = Range & { readonly fields: Readonly<Record<string, unknown>> };

const SAMPLE = 50;
const STRETCHES = 300;

export async function readSurvey(
  runQuery: RunQuery,
  classes: readonly TimeClass[],
  zone: string,
): Promise<Survey> {
  const samples = await Promise.all(classes.map((each) => outermost(runQuery, each)));
  const isPoint = ({ start, end }: Range): boolean => start === end;
  const points = new Set(classes.filter((_, i) => samples[i].every(isPoint)).map(({ field }) => field));
  const starts = new Map(classes.map((each, i) => [each.field, startField(each, samples[i], zone)]));
  const extent = hull(samples.flatMap((sample) => hull(sample) ?? []));
  if (!extent) return { density: [], points, starts };

  const whole = snugly(extent);
  const window = { start: toInstant(whole.start), end: toInstant(whole.end) };
  const counted = await queryWindow<{ buckets: (When & { count: number })[] }>(
    runQuery,
    classes
      .map(({ field }) => `${field} { buckets(every: $every, start: $start, end: $end) { start end count } }`)
      .join(' '),
    { window, ...window, every: isoDuration(stepFor(whole, STRETCHES)) },
  );
  const series = Object.values(counted).map(({ buckets }) => buckets);
  const totals = series.map((buckets) => buckets.reduce((sum, { count }) => sum + count, 0) || 1);
  const density = series[0].map((bucket, at) => ({
    ...rangeOf(bucket),
    weight: series.reduce((sum, buckets, i) => sum + buckets[at].count / totals[i], 0),
  }));
  return { extent, density, points, starts };
}

/**
 * Guesses the field that holds a class's start, from a sample of its documents. Returns undefined unless exactly one
 * field matches every sampled span.
 */
function startField({ times }: TimeClass, sample: readonly Sampled[], zone: string): string | undefined {
  const timeOf = (value: unknown): number | undefined => {
    if (typeof value !== 'string') return -Infinity;
    return value.includes('T') ? toMillis(value) : readTime(value, zone);
  };
  const found = times.filter((name) => sample.every(({ start, fields }) => timeOf(fields[name]) === start));
  return found.length === 1 ? found[0] : undefined;
}

/**
 * A sample of a class's earliest and latest spans. Pages are ordered by start, so the spans that end latest need a
 * separate query.
 */
async function outermost(runQuery: RunQuery, { field, times }: TimeClass): Promise<Sampled[]> {
  const read = async (selections: string[], end?: string): Promise<Sampled[]> => {
    const selection = selections
      .map((each) => `${each} { nodes { when { start end } ${times.join(' ')} } }`)
      .join(' ');
    const variables = { window: { start: null }, start: toInstant(ALL_TIME.start), end };
    const pages = await queryWindow<{ nodes: { when: When }[] }>(runQuery, selection, variables);
    return Object.values(pages).flatMap(({ nodes }) =>
      nodes.map((fields) => ({ ...rangeOf(fields.when), fields })),
    );
  };
  const spans = await read([
    `first: ${field}(first: ${SAMPLE})`,
    `started: ${field}(first: 1, where: { when: { start: { after: { at: $start } } } })`,
    `last: ${field}(last: ${SAMPLE})`,
  ]);
  const latest = hull(spans)?.end;
  if (latest === undefined) return spans;
  const later = `${field}(first: 1000, where: { when: { end: { during: { start: $end } } } })`;
  return [...spans, ...(await read([later], toInstant(latest)))];
}
