import { LRUCache } from 'lru-cache';
import { FixedOffsetZone, IANAZone, type Zone as LuxonZone } from 'luxon';
import { badInput, quote } from '../errors.js';
import { SECONDS_PER_DAY } from './civil.js';

/**
 * Abbreviations that ICU reads as one place, although many people mean another. Each has the zones that it may mean.
 */
const MISLEADING = new Map([
  ['ACT', ['Australia/Sydney', 'Australia/Darwin', 'America/Rio_Branco']],
  ['ART', ['America/Argentina/Buenos_Aires', 'Africa/Cairo']],
  ['AST', ['America/Halifax', 'Asia/Riyadh', 'America/Anchorage']],
  ['BST', ['Europe/London', 'Asia/Dhaka']],
  ['CST', ['America/Chicago', 'Asia/Shanghai', 'America/Havana']],
  ['ECT', ['America/Guayaquil', 'Europe/Paris']],
  ['IST', ['Asia/Kolkata', 'Europe/Dublin', 'Asia/Jerusalem']],
  ['MIT', ['Pacific/Marquesas', 'Pacific/Apia']],
  ['NST', ['America/St_Johns', 'Pacific/Auckland']],
  ['SST', ['Pacific/Pago_Pago', 'Asia/Singapore', 'Pacific/Guadalcanal']],
]);

/**
 * Converts between instants and a zone's wall clock, both in seconds since 1970. Luxon takes microseconds to find an
 * offset, so the offsets are cached by day.
 */
export class Zone {
  static readonly UTC = new Zone('UTC', FixedOffsetZone.utcInstance);
  private static readonly known = new LRUCache<string, Zone>({ max: 64 });

  private readonly offsetsByDay = new Map<number, number>();
  private canonical: string | undefined;

  private constructor(
    readonly name: string,
    private readonly rules: LuxonZone,
  ) {}

  /** An IANA name such as `Europe/Paris`, or a fixed offset such as `+05:30`. */
  static named(name: string): Zone {
    const meanings = MISLEADING.get(name.toUpperCase());
    if (meanings)
      throw badInput(`The time zone ${quote(name)} is ambiguous. Use one of: ${meanings.join(', ')}.`);
    if (name === 'UTC') return Zone.UTC;
    let zone = Zone.known.get(name);
    if (!zone) Zone.known.set(name, (zone = new Zone(name, rulesFor(name))));
    return zone;
  }

  /** Whether another zone is this one under any name, as `Etc/UTC` and `+00:00` are `UTC`. */
  equals(other: Zone): boolean {
    return other === this || other.canonicalName === this.canonicalName;
  }

  toWallClock(seconds: number): number {
    const day = Math.floor(seconds / SECONDS_PER_DAY);
    const offset = this.offsetOnDay(day);
    return seconds + (offset === this.offsetOnDay(day + 1) ? offset : this.offsetAt(seconds));
  }

  /** A time that occurs twice is the first of the two; one that is skipped moves forward by the gap. */
  fromWallClock(wall: number): number {
    const day = Math.floor(wall / SECONDS_PER_DAY);
    const [before, after] = [this.offsetOnDay(day - 1), this.offsetOnDay(day + 2)];
    if (before === after || this.offsetAt(wall - before) === before) return wall - before;
    return this.offsetAt(wall - after) === after ? wall - after : wall - before;
  }

  /** The first instant of a day, which is later than midnight where clocks skip it. */
  startOfDay(day: number): number {
    const midnight = day * SECONDS_PER_DAY;
    let late = this.fromWallClock(midnight);
    let early = late - (this.toWallClock(late) - midnight);
    while (early < late) {
      const middle = Math.floor((early + late) / 2);
      if (this.toWallClock(middle) >= midnight) late = middle;
      else early = middle + 1;
    }
    return late;
  }

  private get canonicalName(): string {
    return (this.canonical ??= this.rules.isUniversal
      ? this.rules.name
      : new Intl.DateTimeFormat('en', { timeZone: this.name }).resolvedOptions().timeZone);
  }

  private offsetAt(seconds: number): number {
    return Math.round(this.rules.offset(seconds * 1000) * 60);
  }

  private offsetOnDay(day: number): number {
    if (this.rules.isUniversal) return this.offsetAt(0);
    let offset = this.offsetsByDay.get(day);
    if (offset === undefined) {
      if (this.offsetsByDay.size >= 50_000) this.offsetsByDay.clear();
      this.offsetsByDay.set(day, (offset = this.offsetAt(day * SECONDS_PER_DAY)));
    }
    return offset;
  }
}

function rulesFor(name: string): LuxonZone {
  const fixed = /^([+-])(0\d|1[0-4]):([0-5]\d)$/.exec(name);
  if (fixed)
    return FixedOffsetZone.instance(Number(`${fixed[1]}1`) * (Number(fixed[2]) * 60 + Number(fixed[3])));
  if (IANAZone.isValidZone(name)) return IANAZone.create(name);
  throw badInput(`Unknown time zone ${quote(name)}. Use an IANA name such as "America/New_York".`);
}
