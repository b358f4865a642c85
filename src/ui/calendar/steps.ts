import { type DateTime, Duration } from 'luxon';
import { inZone } from './instants.js';
import { DAY, lengthOf, type Range } from './range.js';

export type Unit = 'millisecond' | 'second' | 'minute' | 'hour' | 'day' | 'week' | 'month' | 'year';

/** A round length of time, for a bucket or between ticks. */
export interface Step {
  readonly unit: Unit;
  readonly size: number;
}

const SIZES: Record<Unit, number[]> = {
  millisecond: [1, 2, 5, 10, 20, 50, 100, 200, 500],
  second: [1, 2, 5, 15, 30],
  minute: [1, 2, 5, 15, 30],
  hour: [1, 3, 6, 12],
  day: [1],
  week: [1],
  month: [1, 3, 6],
  year: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000],
};
const STEPS = Object.entries(SIZES).flatMap(([unit, sizes]) => sizes.map((size) => ({ unit, size }) as Step));

export const durationOf = ({ unit, size }: Step, times = 1): Duration =>
  Duration.fromObject({ [unit]: size * times });

export const isoDuration = (step: Step): string => (step.unit === 'week' ? 'P7D' : durationOf(step).toISO()!);

/** Such as `day` or `3 months`. */
export const stepName = ({ unit, size }: Step): string => (size === 1 ? unit : `${size} ${unit}s`);

/** The shortest step that cuts the range into about `most` parts or fewer. */
export function stepFor(range: Range, most: number): Step {
  return STEPS.find((step) => durationOf(step).toMillis() * most >= lengthOf(range)) ?? STEPS.at(-1)!;
}

/** Rounds a time down to a multiple of the step, on its zone's clock. */
export function roundDown(time: DateTime, { unit, size }: Step): DateTime {
  const start = time.startOf(unit);
  if (size === 1) return start;
  const first = unit === 'month' ? 1 : 0;
  const round = Math.floor((start.get(unit as 'year') - first) / size) * size + first;
  return start.set({ [unit]: round });
}

/** Where the clocks go back, one step can fall short of the next round time, so this tries more steps. */
export function nextRoundTime(time: DateTime, step: Step): DateTime {
  for (let times = 1; ; times++) {
    const next = roundDown(time.plus(durationOf(step, times)), step);
    if (next > time) return next;
  }
}

/** The times in a range that are round on the zone's own clock. */
export function ticks(range: Range, step: Step, zone: string): DateTime[] {
  const found: DateTime[] = [];
  for (
    let time = roundDown(inZone(range.start, zone), step);
    +time < range.end;
    time = nextRoundTime(time, step)
  )
    if (+time >= range.start) found.push(time);
  return found;
}

/**
 * Returns about `most` ticks or fewer. Weekly ticks could leave a narrow axis with only one, so a short range gets a
 * tick every few days instead.
 */
export function axisTicks(range: Range, most: number, zone: string): { unit: Unit; times: DateTime[] } {
  const step = stepFor(range, most);
  const days = Math.ceil(lengthOf(range) / DAY / most);
  if (step.unit !== 'week' || lengthOf(range) > 21 * DAY)
    return { unit: step.unit, times: ticks(range, step, zone) };
  const isKept = (time: DateTime): boolean => Math.round((+time + time.offset * 60_000) / DAY) % days === 0;
  return { unit: 'day', times: ticks(range, { unit: 'day', size: 1 }, zone).filter(isKept) };
}
