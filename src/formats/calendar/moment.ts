import ICAL from 'ical.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { Zone } from '../../time/zone.js';
import { isoOf } from '../input/spelling.js';
import type { Property } from './components.js';
import { secondsOf } from './wall-clock.js';
import type { Clock, Zones } from './zones.js';

/** A time as a calendar gives it. A date, or a floating time, has no clock, and is left for the store's zone. */
export class Moment {
  constructor(
    readonly wall: number,
    readonly clock: Clock | undefined,
    readonly isDate = false,
  ) {}

  /** `within` is the start of the event, whose clock a time with no zone of its own shares. */
  static of([, { tzid }, , first]: Property, zones: Zones, value = first, within?: Moment): Moment {
    const text = String(value).trim();
    // ical.js gives a date that lacks VALUE=DATE as `2025-03-03T::`.
    const isDate = !/T\d/.test(text);
    const clock = isDate
      ? undefined
      : text.endsWith('Z')
        ? Zone.UTC
        : (!tzid && within?.clock) || zones.named(tzid);
    return new Moment(secondsOf(text), clock, isDate);
  }

  /** Seconds since 1970, with a moment that has no clock taken as UTC. */
  get seconds(): number {
    return this.clock?.fromWallClock(this.wall) ?? this.wall;
  }

  get iso(): string {
    return isoOf(this.seconds) + (this.clock ? 'Z' : '');
  }

  /** Another time on the same clock. */
  at(wall: number): Moment {
    return new Moment(wall, this.clock, this.isDate);
  }

  after(seconds: number): Moment {
    return new Moment(this.seconds + seconds, this.clock && Zone.UTC, this.isDate);
  }

  /** The days of a duration follow the clock across a change of offset, and its hours do not. */
  plus(duration: string): Moment {
    const { weeks, days, hours, minutes, seconds, isNegative } = ICAL.Duration.fromString(duration);
    const sign = isNegative ? -1 : 1;
    const day = this.at(this.wall + sign * (weeks * 7 + days) * SECONDS_PER_DAY);
    return day.after(sign * (hours * 3600 + minutes * 60 + seconds));
  }
}
