import { civilDate, isoWeekday, SECONDS_PER_DAY } from './civil.js';
import type { Zone } from './zone.js';

const SECONDS_PER_HOUR = 3600;

export interface CalendarPart {
  readonly name: string;
  readonly description: string;
  readonly least: number;
  readonly most: number;
  /** The part stays the same for this many seconds of the wall clock. */
  readonly unit: number;
  /** The part's value, given a day since 1970 and the seconds past midnight. */
  of(day: number, second: number): number;
}

const part = (
  name: string,
  description: string,
  [least, most]: readonly [number, number],
  of: CalendarPart['of'],
  unit = SECONDS_PER_DAY,
): CalendarPart => ({ name, description, least, most, unit, of });

const hourOf = (_day: number, second: number): number => Math.floor(second / SECONDS_PER_HOUR);

const CALENDAR_PARTS: readonly CalendarPart[] = [
  part('hourOfDay', 'hour of the day, from 0 to 23', [0, 23], hourOf, SECONDS_PER_HOUR),
  part('dayOfWeek', 'day of the week, from 1 for Monday to 7 for Sunday', [1, 7], isoWeekday),
  part('dayOfMonth', 'day of the month, from 1 to 31', [1, 31], (day) => civilDate(day).day),
  part('month', 'month, from 1 for January to 12', [1, 12], (day) => civilDate(day).month),
  part('quarter', 'quarter of the year, from 1 to 4', [1, 4], (day) => Math.ceil(civilDate(day).month / 3)),
  // The range is one year wider at each end than -9999 to 9999, because a zone's offset can move an instant into the
  // neighbouring year.
  part('year', 'year, from -10000 to 10000', [-10_000, 10_000], (day) => civilDate(day).year),
];

/** The parts that the values of a family of datatypes have. A date has no hour. */
export function calendarPartsOf(family: string): readonly CalendarPart[] {
  if (family === 'dateTime') return CALENDAR_PARTS;
  return family === 'date' ? CALENDAR_PARTS.filter(({ unit }) => unit === SECONDS_PER_DAY) : [];
}

/** A zone's offsets during one UTC day. `change` is the first second that has `after`, or else the end of the day. */
interface DayOffsets {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

const MOST_DAYS_REMEMBERED = 50_000;

/** Reads one calendar part of many instants. Instants that come in order cost two comparisons each. */
export class CalendarReader {
  /** The value that `at` last gave holds from `from` up to `to`, in seconds since 1970. */
  from = Infinity;
  to = -Infinity;
  private value = 0;
  private readonly offsets = new Map<number, DayOffsets>();

  constructor(
    private readonly part: CalendarPart,
    private readonly zone: Zone,
  ) {}

  /** The part at some seconds since 1970, which must be finite. */
  at(seconds: number): number {
    if (seconds < this.from || seconds >= this.to) this.moveTo(Math.floor(seconds));
    return this.value;
  }

  private moveTo(second: number): void {
    const { unit, of } = this.part;
    const utcDay = Math.floor(second / SECONDS_PER_DAY);
    const { before, change, after } = this.offsets.get(utcDay) ?? this.findOffsets(utcDay);
    const isBefore = second < change;
    const offset = isBefore ? before : after;
    const day = Math.floor((second + offset) / SECONDS_PER_DAY);
    const unitStart = Math.floor((second + offset) / unit) * unit - offset;
    this.value = of(day, second + offset - day * SECONDS_PER_DAY);
    this.from = Math.max(unitStart, isBefore ? utcDay * SECONDS_PER_DAY : change);
    this.to = Math.min(unitStart + unit, isBefore ? change : (utcDay + 1) * SECONDS_PER_DAY);
  }

  private findOffsets(utcDay: number): DayOffsets {
    const offsetAt = (second: number): number => this.zone.toWallClock(second) - second;
    let [early, change] = [utcDay * SECONDS_PER_DAY, (utcDay + 1) * SECONDS_PER_DAY];
    const [before, after] = [offsetAt(early), offsetAt(change)];
    while (before !== after && change - early > 1) {
      const middle = Math.floor((early + change) / 2);
      if (offsetAt(middle) === before) early = middle;
      else change = middle;
    }
    if (this.offsets.size >= MOST_DAYS_REMEMBERED) this.offsets.clear();
    const offsets = { before, change, after };
    this.offsets.set(utcDay, offsets);
    return offsets;
  }
}
