import { bucketEdges, evenRuns, type Run, singleRuns } from '../../calendar/buckets.js';
import { toInstant } from '../../calendar/instants.js';
import { clamp, rangeOf, type When } from '../../calendar/range.js';
import { type Step, stepFor } from '../../calendar/steps.js';
import type { Key } from '../attributes.js';
import { allOf } from '../where.js';
import type { Bucket, Buckets, LaneRequest, Measured, Outline } from './data.js';
import { type Aggregate, aggregateNamed, numberAt } from './aggregates.js';
import { filterOf } from './filters.js';
import { groupKey, groupsField, type RawGroup, withinTop } from './groups.js';
import { canCompare, leadInEdges, movingAverage, overlaysOf, reachingBack } from './overlays.js';
import { answer, type Question } from './query.js';

const PIXELS_PER_BUCKET = 7;
/** The most buckets that a chart may have when each bucket needs a separate question. */
const MOST_SINGLE_BUCKETS = 50;

type RawBucket = When & { readonly count: number; readonly earlier?: unknown };
interface RawChart {
  readonly buckets: readonly RawBucket[];
  readonly groups: readonly (RawGroup & RawChart)[];
}

/**
 * Cuts a lane's window into buckets, and groups them into runs that one `buckets` field can return. `leadIn` holds
 * the earlier buckets that a moving average needs.
 */
function planRuns(
  request: LaneRequest,
  { onlyStarts }: Aggregate,
): { step: Step; runs: Run[]; leadIn: Run[] } {
  const { range, zone, width, startField, average } = request;
  // A sum must count each span only where it starts. With no start field to pass as `on`, that takes a separate
  // filter for each bucket.
  const isOneByOne = onlyStarts && !startField;
  const step = stepFor(
    range,
    Math.min(width / PIXELS_PER_BUCKET, isOneByOne ? MOST_SINGLE_BUCKETS : Infinity),
  );
  const whole = bucketEdges(range, step, zone);
  // A sum's outer buckets stop at the window's ends, so that its bars add up to the window's total.
  const edges = onlyStarts ? whole.map((edge) => clamp(edge, range.start, range.end)) : whole;
  const runsOf = (all: readonly number[]): Run[] =>
    isOneByOne ? singleRuns(all) : evenRuns(all, step, zone);
  return { step, runs: runsOf(edges), leadIn: average ? runsOf(leadInEdges(request, step, average)) : [] };
}

/** The least and the greatest value, which are drawn as a band around an average that is not split into series. */
function bandOf({ timeClass }: LaneRequest, { aggregate, series }: Outline): Aggregate[] {
  if (aggregate.kind !== 'avg' || series) return [];
  return ['min', 'max'].map((kind) => aggregateNamed(`${kind}.${aggregate.of}`, timeClass)!);
}

/** The questions for one run of buckets: one for each row's total and, if the lane has series, one for the series. */
function questionsFor(run: Run, suffix: string, request: LaneRequest, outline: Outline): Question[] {
  const { aggregate, rows, series } = outline;
  const window = { start: run.edges[0], end: run.edges.at(-1)! };
  const { onlyStarts } = aggregate;
  const on = onlyStarts ? `, on: ${request.startField ?? 'when'}` : '';
  const given = `every: "${run.every}", start: "${toInstant(window.start)}", end: "${toInstant(window.end)}"${on}`;
  const buckets = (aggregates: readonly Pick<Aggregate, 'selection'>[]): string =>
    `buckets(${given}) { start end count ${aggregates.map(({ selection }) => selection).join(' ')} }`;

  const where = allOf(filterOf(request), withinTop(rows));
  // When there are series, the total is needed only for a moving average, or to compute "others" for an additive
  // aggregate.
  const needsWhole = !series || aggregate.isAdditive || request.average;
  const back = canCompare(request, aggregate) ? request.compare : undefined;
  const whole = buckets([
    ...(needsWhole ? [aggregate, ...bandOf(request, outline)] : []),
    ...(back ? [{ selection: `earlier(by: "${back}") { ${aggregate.selection} }` }] : []),
  ]);
  const ofWhole = {
    name: suffix && `part${suffix}`,
    window: back ? reachingBack(window, back, request.zone) : window,
    onlyStarts,
    where,
    selection: rows ? groupsField([rows.attribute], whole) : whole,
  };
  if (!series) return [ofWhole];
  const by = rows ? [rows.attribute, series.attribute] : [series.attribute];
  return [
    ofWhole,
    {
      name: `split${suffix}`,
      window,
      onlyStarts,
      where: allOf(where, withinTop(series)),
      selection: groupsField(by, buckets([aggregate])),
    },
  ];
}

/** The server gives no group for a row that has no document in a run. */
const emptyBuckets = ({ edges }: Run): RawBucket[] =>
  edges.slice(1).map((end, i) => ({ start: toInstant(edges[i]), end: toInstant(end), count: 0 }));

export async function readBuckets(
  request: LaneRequest,
  outline: Outline,
  signal: AbortSignal,
): Promise<Buckets> {
  const { aggregate, rows, series } = outline;
  const { step, runs, leadIn } = planRuns(request, aggregate);
  const asked = runs.map((run, i) => questionsFor(run, i === 0 ? '' : String(i + 1), request, outline));
  const leadQuestions = leadIn.map((run, i) => ({
    ...questionsFor(run, '', { ...request, compare: undefined }, { ...outline, series: undefined })[0],
    name: `before${i + 1}`,
  }));
  const questions = [...asked.flat(), ...leadQuestions];
  const answers = await answer<RawChart>(request, questions, signal);
  const answered = asked.map((ofRun) => ofRun.map((question) => answers[questions.indexOf(question)]));

  const [least, greatest] = bandOf(request, outline);
  const valueOf = (found: unknown): number | null =>
    numberAt(found, aggregate.path) ?? (aggregate.isAmount ? 0 : null);
  const measure = (bucket: RawBucket | undefined): Measured => ({
    count: bucket?.count ?? 0,
    value: valueOf(bucket),
  });
  function chartOf(row?: Key): Bucket[] {
    const isInRow = (group: RawGroup): boolean => !rows || groupKey(rows.attribute, group) === row;
    const linesByRun = answered.map(([, split]) => {
      const lines = split?.groups.filter(isInRow) ?? [];
      return new Map(lines.map((line) => [groupKey(series!.attribute, line), line.buckets]));
    });
    const keys = (series?.groups ?? [])
      .map(({ key }) => key)
      .filter((key) => linesByRun.some((lines) => lines.has(key)));
    const bucketsIn = (whole: RawChart, run: Run): readonly RawBucket[] =>
      (rows ? whole.groups.find(isInRow) : whole)?.buckets ?? emptyBuckets(run);
    const chart = answered.flatMap(([whole], run) =>
      bucketsIn(whole, runs[run]).map((bucket, i) => ({
        ...rangeOf(bucket),
        ...measure(bucket),
        earlier: valueOf(bucket.earlier),
        spread: least && ([numberAt(bucket, least.path), numberAt(bucket, greatest.path)] as const),
        parts: new Map(keys.map((key) => [key, measure(linesByRun[run].get(key)?.[i])])),
      })),
    );
    if (!request.average) return chart;
    // The lead-in's last bucket is the chart's first bucket, uncut. Use that value, because a sum cuts the chart's
    // own at the window's start.
    const lead = leadIn.flatMap((run, i) => bucketsIn(answers[questions.indexOf(leadQuestions[i])], run));
    const averages = movingAverage(
      [...lead.map(valueOf), ...chart.slice(1).map(({ value }) => value)],
      request.average,
    );
    return chart.map((bucket, i) => ({ ...bucket, average: averages[lead.length - 1 + i] }));
  }
  return {
    ...outline,
    questions: [...questions, ...outline.questions],
    step,
    overlays: overlaysOf(request, aggregate),
    buckets: rows ? rows.groups.map(({ key }) => chartOf(key)) : [chartOf()],
  };
}
