import { SECONDS_PER_DAY } from './civil.js';
import { BILLION, type Instant, instant, instantOfBound, isFiniteInstant, secondsOf } from './instant.js';
import type { Zone } from './zone.js';

/** An upper bound, in nanoseconds, on the difference between two zones. */
export const WIDEST_SHIFT = 2n * BigInt(SECONDS_PER_DAY) * BILLION;

/**
 * A date is the same calendar day in every zone, but a span that comes from a date is stored as instants, with the day
 * placed in the store's zone. This converts between those stored instants and the same days in a query's zone.
 */
export class DayShift {
  private readonly shifted = new Map<number, number>();

  constructor(
    readonly from: Zone,
    readonly to: Zone,
  ) {}

  /** Given the start of a day in the store's zone, the start of that day in the query's zone. Both are seconds since 1970. */
  seconds(stored: number): number {
    if (!Number.isFinite(stored)) return stored;
    let seconds = this.shifted.get(stored);
    if (seconds === undefined) {
      const day = Math.floor(this.from.toWallClock(stored) / SECONDS_PER_DAY);
      this.shifted.set(stored, (seconds = this.to.startOfDay(day)));
    }
    return seconds;
  }

  instant(stored: Instant): Instant {
    return isFiniteInstant(stored) ? instant(this.seconds(secondsOf(stored))) : stored;
  }

  /** Converts a bound in the query's zone to a bound on stored instants that selects the same calendar days. */
  storedBound(bound: string): string {
    return dayBound(bound, this.to, this.from);
  }
}

/** Finds the first day that starts at or after `bound` in `zone`, and returns that day's start in `target`. */
export function dayBound(bound: string, zone: Zone, target: Zone): string {
  const at = instantOfBound(bound);
  if (!isFiniteInstant(at)) return bound;
  let day = Math.floor(secondsOf(at) / SECONDS_PER_DAY) - 2;
  while (instant(zone.startOfDay(day)) < bound) day++;
  return instant(target.startOfDay(day));
}
