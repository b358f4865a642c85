import ICAL from 'ical.js';
import { RRuleTemporal } from 'rrule-temporal';
import { badInput, MeanwhileError } from '../../errors.js';
import { formatCount } from '../../limits.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { Zone } from '../../time/zone.js';
import { isoOf } from '../input/spelling.js';
import type { Property } from './components.js';
import { Moment } from './moment.js';
import { secondsOf } from './wall-clock.js';

/** How many times one rule may recur, and all those of a file. */
const [MAX_TIMES, MAX_TIMES_IN_ALL] = [100_000, 2_000_000];
/** How many years past this one a rule is followed: one with no end, and one whose end is far off. */
const [ENDLESS_YEARS, ENDING_YEARS] = [1, 10];

/**
 * Follows the recurrence rules of one calendar, on the wall clock. It is not the iterator of ical.js, which moves
 * 29 February to 1 March, gets BYSETPOS and BYWEEKNO wrong, and looks for 30 February for ever.
 */
export class Recurrences {
  /** The last year of the first rule to be cut short, if any was. */
  horizon = Infinity;
  private times = 0;

  /** `zone` is the store's, in which an event with no zone of its own takes place. */
  constructor(
    private readonly thisYear: number,
    private readonly zone: Zone,
  ) {}

  /** The starts that a rule gives after `first`. COUNT includes `first`, whether or not that matches the rule. */
  startsOf([, , , written]: Property, first: Moment): Moment[] {
    const { until, count: most, ...parts } = Object(written);
    if (!parts.freq) throw badInput('Its RRULE has no FREQ.');
    if (parts.rscale && !/^gregorian$/i.test(parts.rscale))
      throw badInput(`Its RRULE counts in the ${parts.rscale} calendar, and only the Gregorian is read.`);
    const count = most || Infinity;
    const firstYear = new Date(first.wall * 1000).getUTCFullYear();
    const year = Math.max(this.thisYear, firstYear) + (until || most ? ENDING_YEARS : ENDLESS_YEARS);
    const horizon = Date.UTC(Math.min(year, 9998) + 1, 0) / 1000 - 1;
    const last = until ? lastOf(until, first, this.zone) : first.at(horizon);
    // No zone is as much as a day from UTC.
    const bound = Math.max(first.wall, Math.min(horizon, last.wall + SECONDS_PER_DAY));
    const rule = `${ICAL.Recur.fromData(parts).toString()};UNTIL=${basic(bound)}`;

    const starts: Moment[] = [];
    const take = ({ epochMilliseconds }: { epochMilliseconds: number }): boolean => {
      const start = first.at(epochMilliseconds / 1000);
      if (starts.length + 1 >= count || (until && start.seconds > last.seconds)) return false;
      if (start.wall > first.wall) starts.push(start);
      if (starts.length >= MAX_TIMES || ++this.times > MAX_TIMES_IN_ALL) throw tooOften();
      return true;
    };
    try {
      const limits = { maxIterations: MAX_TIMES, maxCandidateEvaluations: 2 * MAX_TIMES };
      new RRuleTemporal({ rruleString: `DTSTART:${basic(first.wall)}\nRRULE:${rule}`, ...limits }).all(take);
    } catch (error) {
      throw error instanceof Error && /^Maximum /.test(error.message) ? tooOften() : error;
    }
    if (starts.length + 1 < count && last.wall >= horizon) this.horizon = Math.min(this.horizon, year);
    return starts;
  }
}

const basic = (wall: number): string => `${isoOf(wall).replace(/[-:]/g, '')}Z`;

/** An UNTIL that is a date lets in the whole of that day. */
function lastOf(until: string, first: Moment, zone: Zone): Moment {
  const wall = secondsOf(until) + (/T\d/.test(until) ? 0 : SECONDS_PER_DAY - 1);
  if (!until.endsWith('Z')) return first.at(wall);
  return first.clock ? new Moment(wall, Zone.UTC) : first.at(zone.toWallClock(wall));
}

function tooOften(): Error {
  const [one, all] = [MAX_TIMES, MAX_TIMES_IN_ALL].map(formatCount);
  const message = `An event may recur ${one} times, and those of one calendar ${all} times. Give its rule an earlier end.`;
  return new MeanwhileError('LIMIT_EXCEEDED', message);
}
