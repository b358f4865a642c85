import { fieldLabel } from '../../api/attributes.js';
import type { Bucket, LaneData, LaneRequest, Ranking } from '../../api/lane/data.js';
import { type Figure, figureWords } from '../../api/lane/figures.js';
import { countsOf, sum } from '../../api/lane/read.js';
import { formatCount, formatFigure, formatSeconds } from '../../calendar/format.js';
import { stepName } from '../../calendar/steps.js';
import type { TooltipRow } from '../tooltip.js';
import type { Scale } from './bucket-plot.js';
import { type Series, valueIn } from './palette.js';

export function formatValue({ isSeconds }: Figure, value: number | null): string {
  return value === null ? '—' : (isSeconds ? formatSeconds : formatFigure)(value);
}

const topOf = ({ attribute, groups, size }: Ranking): string | false =>
  groups.length < size && `top ${groups.length} of ${formatCount(size)} by ${fieldLabel(attribute.name)}`;

function drawn(data: LaneData, request: LaneRequest): string | false {
  if ('items' in data) {
    const { length } = data.items.flat();
    return length < sum(countsOf(data)) && `the first ${formatCount(length)} drawn`;
  }
  const { figure, series, step } = data;
  const per = `per ${stepName(step)}`;
  if (figure.kind === 'sum' && !request.isPoints)
    return `${figureWords(figure)} ${per}, each added where it starts`;
  if (figure.kind === 'count' && !request.isPoints) return `active ${per}`;
  if (figure.kind === 'avg' && !series) return `average and range of ${fieldLabel(figure.of!)} ${per}`;
  return `${figureWords(figure)} ${per}`;
}

/** The line beside a lane's name. */
export function summarize(data: LaneData, request: LaneRequest, scale: Scale): string {
  const [least, most] = scale.map((value) => formatValue(data.figure, value));
  // Rows have no value axis.
  const extent = 'buckets' in data && data.rows?.groups.length && `scale ${least} to ${most}`;
  const ranking = data.rows ?? data.series;
  const parts = [
    `${formatCount(data.count)} in view`,
    drawn(data, request),
    data.sum !== undefined && `total ${formatValue(data.figure, data.sum)}`,
    extent,
    ranking && topOf(ranking),
  ];
  return parts.filter(Boolean).join(' · ');
}

/** A bucket's figures, with its series in the order in which they are seen from the top. */
export function describeBucket(
  bucket: Bucket,
  { figure, series }: { readonly figure: Figure; readonly series: readonly Series[] },
): TooltipRow[] {
  const row = (name: string, value: number | null = null, colour?: string): TooltipRow[] =>
    value === null ? [] : [{ name, colour, value: formatValue(figure, value) }];
  const isSplit = series[0].key !== undefined;
  const parts = (isSplit ? series : [])
    .map((each) => ({ ...each, value: valueIn(bucket, each) }))
    .filter(({ value }) => value || !figure.isAmount);
  const ordered = figure.isAdditive ? parts.reverse() : parts.sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
  const hasWhole = figure.kind !== 'count' && (figure.isAdditive || !isSplit);
  return [
    ...ordered.flatMap(({ name, value, colour }) => row(name, value, colour)),
    ...(hasWhole ? row(figureWords(figure), bucket.value) : []),
    ...row('greatest', bucket.spread?.[1]),
    ...row('least', bucket.spread?.[0]),
    { name: 'documents', value: formatCount(bucket.count) },
  ];
}
