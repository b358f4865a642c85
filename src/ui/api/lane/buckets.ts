import { rangeOf, type When } from '../../calendar/range.js';
import { stepFor } from '../../calendar/steps.js';
import type { Ask } from '../client.js';
import { allOf } from '../where.js';
import { bucketsField, bucketVariables } from '../window.js';
import type { Bucket, Buckets, LaneRequest, Measured, Outline } from './data.js';
import { figureNamed, numberAt } from './figures.js';
import { groupKey, groupsField, type RawGroup, withinTop } from './groups.js';
import { bucketedOn, figureFilter, topArguments } from './outline.js';
import { askLane, filterOf, type LaneQuery, type Part } from './query.js';

const PIXELS_PER_BUCKET = 7;

type RawBucket = When & { readonly count: number };
interface Charted {
  readonly buckets: readonly RawBucket[];
  readonly groups: readonly (RawGroup & Charted)[];
}

export async function readBuckets(ask: Ask, request: LaneRequest, outline: Outline): Promise<Buckets> {
  const { timeClass, range, zone, width } = request;
  const { figure, rows, series } = outline;
  const step = stepFor(range, width / PIXELS_PER_BUCKET);
  const variables = bucketVariables(range, step, zone);
  const spread =
    figure.kind === 'avg' && !series
      ? ['min', 'max'].map((kind) => figureNamed(`${kind}.${figure.of}`, timeClass)!)
      : [];
  const figures = [figure, ...spread].map(({ selection }) => selection).join(' ');
  const buckets = (selection: string): string =>
    `${bucketsField(bucketedOn(request, figure) ?? (figure.kind === 'sum' ? 'when' : undefined))} { start end count ${selection} }`;

  // The whole's figure is wanted for what the series leave over, which only an additive one has.
  const whole = buckets(!series || figure.isAdditive ? figures : '');
  const where = allOf(filterOf(request), withinTop(rows));
  const by = [rows, series].flatMap((each) => each?.attribute ?? []);
  const parts: Part[] = [{ where, selection: rows ? groupsField([rows.attribute], whole) : whole }];
  if (series)
    parts.push({
      suffix: 'series',
      where: allOf(where, withinTop(series)),
      selection: groupsField(by, buckets(figures)),
    });
  const ranking = by.length === 1 ? (rows ?? series) : undefined;
  const lasting = ranking &&
    figure.order && {
      where: figureFilter(request, figure, variables.window),
      selection: groupsField(by, buckets(figures), topArguments(figure.order, ranking.limit)),
    };
  const query: LaneQuery = { timeClass, parts, lasting: lasting || undefined, variables };
  const [all, split] = await askLane<Charted>(ask, query);

  const measured = (bucket: RawBucket): Measured => ({
    count: bucket.count,
    value: numberAt(bucket, figure.path) ?? (figure.isAmount ? 0 : null),
  });
  const chart = (found: Charted | undefined, lines: Charted['groups']): Bucket[] =>
    (found?.buckets ?? []).map((bucket, i) => ({
      ...rangeOf(bucket),
      ...measured(bucket),
      when: { start: bucket.start, end: bucket.end },
      spread: spread[0] && [numberAt(bucket, spread[0].path), numberAt(bucket, spread[1].path)],
      parts: new Map(lines.map((line) => [groupKey(series!.attribute, line), measured(line.buckets[i])])),
    }));
  // Buckets reach past the window, where there may be values that the outline did not see.
  const lines = (split?.groups ?? []).filter((line) =>
    series!.groups.some(({ key }) => key === groupKey(series!.attribute, line)),
  );
  const charts = rows?.groups.map(({ key }) => {
    const isInRow = (group: RawGroup): boolean => groupKey(rows.attribute, group) === key;
    return chart(all.groups.find(isInRow), lines.filter(isInRow));
  });
  return { ...outline, query, step, buckets: charts ?? [chart(all, lines)] };
}
