import type uPlot from 'uplot';
import type { Aggregate } from '../../api/lane/aggregates.js';
import { formatSeconds, unitFor } from '../../calendar/format.js';
import { cssValue } from './palette.js';

const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });
const ROUND = [...Array(12).keys()].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));

/** For counts, the ticks are whole numbers. For durations, they are round in the unit that suits the largest value. */
export function valueAxis({ kind, isSeconds }: Aggregate, most: number): uPlot.Axis {
  const unit = unitFor(most);
  const format = (value: number): string =>
    isSeconds && value ? formatSeconds(value, unit) : compact.format(value);
  return {
    size: parseFloat(cssValue('gutter')),
    gap: 6,
    space: 28,
    font: `11px ${cssValue('font')}`,
    stroke: () => cssValue('faint'),
    grid: { stroke: () => cssValue('rule'), width: 1 },
    ticks: { show: false },
    values: (_plot, splits) => splits.map(format),
    ...(['count', 'peak', 'distinct'].includes(kind) && { incrs: ROUND }),
    ...(isSeconds && { incrs: ROUND.map((size) => size * unit[1]) }),
  };
}
