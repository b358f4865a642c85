import { fieldLabel } from '../../api/attributes.js';
import type { Bucket, LaneData, LaneRequest, Ranking } from '../../api/lane/data.js';
import { type Aggregate, aggregateWords } from '../../api/lane/aggregates.js';
import { canCompare } from '../../api/lane/overlays.js';
import { countsOf, sum } from '../../api/lane/read.js';
import { formatCount, formatNumber, formatSeconds } from '../../calendar/format.js';
import { stepName } from '../../calendar/steps.js';
import type { TooltipRow } from '../tooltip.js';
import type { Drawing, Scale } from './bucket-plot.js';
import { formatEdge } from './histogram-chart.js';
import { overlayColour, valueIn } from './palette.js';

export function formatValue({ isSeconds }: Aggregate, value: number | null): string {
  return value === null ? '—' : (isSeconds ? formatSeconds : formatNumber)(value);
}

const topOf = ({ attribute, groups, size }: Ranking): string | false =>
  groups.length < size && `top ${groups.length} of ${formatCount(size)} by ${fieldLabel(attribute.name)}`;

function drawn(data: LaneData, request: LaneRequest): string | false {
  if ('items' in data) {
    const { length } = data.items.flat();
    return length < sum(countsOf(data)) && `the first ${formatCount(length)} drawn`;
  }
  if ('bins' in data)
    return `${aggregateWords(data.aggregate)} in bins of ${formatEdge(data, data.binWidth)}`;
  const { aggregate, series, step } = data;
  const per = `per ${stepName(step)}`;
  if (aggregate.onlyStarts && !request.isPoints)
    return `${aggregateWords(aggregate)} ${per}, each added where it starts`;
  if (aggregate.kind === 'count' && !request.isPoints) return `active ${per}`;
  if (aggregate.kind === 'avg' && !series) return `average and range of ${fieldLabel(aggregate.of!)} ${per}`;
  return `${aggregateWords(aggregate)} ${per}`;
}

/** The line beside a lane's name. */
export function summarize(data: LaneData, request: LaneRequest, scale: Scale): string {
  const [least, most] = scale.map((value) => formatValue(data.aggregate, value));
  // Rows have no value axis, so the summary states their scale.
  const extent = 'buckets' in data && data.rows?.groups.length && `scale ${least} to ${most}`;
  const ranking = data.rows ?? data.series;
  const parts = [
    `${formatCount(data.count)} in view`,
    drawn(data, request),
    data.sum !== undefined && `total ${formatValue(data.aggregate, data.sum)}`,
    extent,
    ranking && topOf(ranking),
    'buckets' in data &&
      request.compare &&
      !canCompare(request, data.aggregate) &&
      'this cannot be compared with an earlier period',
  ];
  return parts.filter(Boolean).join(' · ');
}

/** A bucket's aggregates, with its series in the order in which they are seen from the top. */
export function describeBucket(bucket: Bucket, { aggregate, series, overlays }: Drawing): TooltipRow[] {
  const row = (name: string, value: number | null = null, colour?: string): TooltipRow[] =>
    value === null ? [] : [{ name, colour, value: formatValue(aggregate, value) }];
  const isSplit = series[0].key !== undefined;
  const parts = (isSplit ? series : [])
    .map((each) => ({ ...each, value: valueIn(bucket, each) }))
    .filter(({ value }) => value || !aggregate.isAmount);
  const ordered = aggregate.isAdditive
    ? parts.reverse()
    : parts.sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
  const hasWhole = aggregate.kind !== 'count' && (aggregate.isAdditive || !isSplit);
  return [
    ...ordered.flatMap(({ name, value, colour }) => row(name, value, colour)),
    ...(hasWhole ? row(aggregateWords(aggregate), bucket.value) : []),
    ...row('greatest', bucket.spread?.[1]),
    ...row('least', bucket.spread?.[0]),
    ...overlays.flatMap((overlay) => row(overlay.name, bucket[overlay.kind], overlayColour(overlay))),
    { name: 'documents', value: formatCount(bucket.count) },
  ];
}
