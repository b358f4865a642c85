import { endsInClockRange, findDate, ISO_DATE, MIDNIGHT } from '../../values/written/dates.js';
import { meansMissing } from '../../values/written/words.js';
import { datedClock, digitClock, lateClock, plainClock, roughClock } from '../../values/written/clocks.js';
import { epochUnit, readCompact, readCompactHour, readCompactMonth } from '../../values/written/counted.js';
import { readLength } from '../../values/written/lengths.js';
import { monthNamed } from '../../values/written/months.js';
import { isUnknownDate, readPeriod } from '../../values/written/partial-dates.js';
import type { Unit } from '../../values/written/units.js';
import type { Kind } from './kinds.js';

/** The ways in which values that are not plainly dates may still tell a time. */
const TESTS = {
  epoch: (text, _kind, { unit }) => epochUnit(text) === unit,
  /** The size of a count from before 1980 does not show its unit, but those beside it may. */
  longEpoch: (text, _kind, forms) => /^-?\d{7,19}$/.test(text) && forms.agreesWith(epochUnit(text)),
  /** A spreadsheet's number for a day from 1982 to 2064. */
  serial: (text) => /^[3-5]\d{4}(?:\.\d+)?$/.test(text),
  compactMonth: (text) => readCompactMonth(text) !== undefined,
  compactHour: (text) => readCompactHour(text) !== undefined,
  compactDate: (text) => readCompact(text)?.length === 10,
  compactTime: (text) => readCompact(text)?.length === 19,
  period: (text, kind) => kind === 'date' || readPeriod(text) !== undefined,
  midnight: (text, kind) =>
    kind === 'date' || (kind === 'dateTime' && MIDNIGHT.test(findDate(text)?.clock ?? '')),
  /** Databases that have no type for a day give it as its midnight, perhaps in UTC. */
  wholeDay: (text, kind) =>
    kind === 'date' ||
    (kind === 'dateTime' && /^T00:00:00(?:\.0+)?(?:Z|\+00:00)?$/.test(findDate(text)?.clock ?? '')),
  /** A spreadsheet that could not split a time from its date leaves both in each column. */
  clock: (text, kind, forms): boolean =>
    kind === 'dateTime' ? forms.countOf('clock') > 1 && ISO_DATE.test(text) : plainClock(text) !== undefined,
  clockRange: (text, kind) => kind === 'dateTime' && endsInClockRange(text),
  lateClock: (text) => (plainClock(text) ?? lateClock(text)) !== undefined,
  datedClock: (text) => datedClock(text) !== undefined,
  roughClock: (text) => (plainClock(text) ?? roughClock(text)) !== undefined,
  digitClock: (text) => digitClock(text) !== undefined,
  monthName: (text) => /^\p{L}{3,12}$/u.test(text) && monthNamed(text) !== undefined,
  length: (text) => readLength(text.replace(/^-/, '')) !== undefined,
} satisfies Record<string, (text: string, kind: Kind, forms: TimeForms) => boolean>;

export type TimeForm = keyof typeof TESTS;

/** A few values that lack one of these forms are taken for mistakes, and are reported when they are loaded. */
const FORGIVING: readonly TimeForm[] = ['period', 'clock'];

/**
 * Tracks the forms that a field's values have. Most fields fail every test on their first value, and then cost
 * nothing.
 */
export class TimeForms {
  /** The unit of its first count since 1970. */
  unit: Unit | undefined;
  /** Whether a value stood for no time, as 0 and `####-##-##` do. */
  hasBlanks = false;
  private left = Object.keys(TESTS) as TimeForm[];
  private seen = 0;
  /** How many values lacked each of the forms that are left. */
  private readonly misses = new Map<TimeForm, number>();
  /** How many counts showed `unit` by their size. */
  private shown = 0;
  private hasUnknownDates = false;
  /** The least and the greatest value, while each has been a whole number of one or two digits. */
  private small: [number, number] | undefined = [Infinity, -Infinity];

  /** Most numbers could be times of some kind, so the loosest forms are tried only if `isNamedForTime`. */
  constructor(private readonly isNamedForTime: boolean) {}

  see(text: string, kind: Kind): void {
    if (this.small) {
      const [least, most] = this.small;
      const number = text.length <= 2 || (text.length <= 4 && text.endsWith('.0')) ? Number(text) : NaN;
      if (!(number >= least && number <= most))
        this.small = Number.isInteger(number) ? [Math.min(least, number), Math.max(most, number)] : undefined;
    }
    if (this.left.length === 0) return;
    const isUnknown = text.length === 10 && isUnknownDate(text);
    this.hasUnknownDates ||= isUnknown;
    if (text === '0' || meansMissing(text) || isUnknown) return void (this.hasBlanks = true);
    if (this.seen++ === 0) {
      this.unit = epochUnit(text);
      this.left = this.left.filter((form) =>
        form === 'epoch' ? this.unit : this.isNamedForTime || !/Clock$|longEpoch/.test(form),
      );
    }
    for (const form of this.left) {
      if (TESTS[form](text, kind, this)) continue;
      const misses = (this.misses.get(form) ?? 0) + 1;
      this.misses.set(form, misses);
      const mayMiss =
        form === 'clockRange' ? kind === 'dateTime' : this.isNamedForTime && FORGIVING.includes(form);
      const isForgiven = mayMiss && misses < 20 + this.seen / 2;
      if (!isForgiven || (kind !== 'text' && form === 'period'))
        this.left = this.left.filter((each) => each !== form);
    }
  }

  agreesWith(unit: Unit | undefined): boolean {
    if (!unit) return true;
    this.shown++;
    return (this.unit ??= unit) === unit;
  }

  /** Whether many values are plainly counts since 1970, and the others may be earlier ones. */
  get hasEarlyCounts(): boolean {
    return this.has('longEpoch') && !this.has('epoch') && !this.hasBlanks && this.shown * 4 >= this.seen;
  }

  /** Whether it has had only dates of which nothing is known. */
  get isUnknown(): boolean {
    return this.hasUnknownDates && this.seen === 0;
  }

  hasOnlyNumbers(least: number, most: number): boolean {
    return this.small !== undefined && this.small[0] >= least && this.small[1] <= most && this.small[1] >= 0;
  }

  /** Whether every value has a form. */
  has(form: TimeForm): boolean {
    return this.seen > 0 && this.countOf(form) === this.seen;
  }

  hasMostly(form: TimeForm): boolean {
    return this.countOf(form) > this.seen / 2;
  }

  countOf(form: TimeForm): number {
    return this.left.includes(form) ? this.seen - (this.misses.get(form) ?? 0) : 0;
  }
}
