/** Turns a relation to one span into `Bounds`, as `regionOf` turns it into boxes, but with numbers and no allocation. */
import type { Times } from '../../graph/columns/times.js';
import { type Relation, rulesOf } from '../../time/allen.js';
import { BILLION, NANOS_PER_SECOND } from '../../time/instant.js';
import { type Bounds, END_LOW, START_LOW } from './timelines.js';

/** One bound of the subject, which is an end of the operand moved by some seconds and nanoseconds. */
interface Limit {
  readonly bound: number;
  readonly isHigh: boolean;
  readonly isOfEnd: boolean;
  readonly seconds: number;
  readonly nanos: number;
}

/** For each box of the relation around an interval, and around a point, its limits. */
export function limitsOf(
  relation: Relation,
  maxGap: bigint | undefined,
): Record<'interval' | 'point', Limit[][]> {
  const around = (shape: 'interval' | 'point'): Limit[][] =>
    rulesOf(relation, shape, maxGap).map((rules) =>
      rules.flatMap(({ subject, operator, operand, shift = 0n }) =>
        (operator === '=' ? ['>=', '<='] : [operator]).map((each): Limit => {
          const isHigh = each[0] === '<';
          const nanos = shift + (each.length === 2 ? 0n : isHigh ? -1n : 1n);
          const bound = (subject === 'start' ? START_LOW : END_LOW) + (isHigh ? 2 : 0);
          const moved = { seconds: Number(nanos / BILLION), nanos: Number(nanos % BILLION) };
          return { bound, isHigh, isOfEnd: operand === 'end', ...moved };
        }),
      ),
    );
  return { interval: around('interval'), point: around('point') };
}

/** Writes the bounds of one box around one row's span. */
export function setBounds(
  bounds: Bounds,
  limits: readonly Limit[],
  start: Times,
  end: Times,
  row: number,
): void {
  bounds[0] = bounds[4] = -Infinity;
  bounds[2] = bounds[6] = Infinity;
  bounds[1] = bounds[3] = bounds[5] = bounds[7] = 0;
  for (let i = 0; i < limits.length; i++) {
    const limit = limits[i];
    const { seconds, nanos } = limit.isOfEnd ? end : start;
    let second = seconds[row] + limit.seconds;
    let nano = (nanos ? nanos[row] : 0) + limit.nanos;
    // An open end cannot be moved, so just before it stays a nanosecond below it.
    if (second - second === 0 && (nano < 0 || nano >= NANOS_PER_SECOND)) {
      second += nano < 0 ? -1 : 1;
      nano += nano < 0 ? NANOS_PER_SECOND : -NANOS_PER_SECOND;
    }
    const { bound } = limit;
    const sign = second === bounds[bound] ? nano - bounds[bound + 1] : second - bounds[bound];
    if (limit.isHigh ? sign >= 0 : sign <= 0) continue;
    bounds[bound] = second;
    bounds[bound + 1] = nano;
  }
}
