import ICAL from 'ical.js';
import { findIana } from 'windows-iana';
import { badInput, quote } from '../../errors.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { Zone } from '../../time/zone.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { Component } from './components.js';
import { secondsOf, timeAt } from './wall-clock.js';

/** Turns a zone's wall clock into an instant, both in seconds since 1970. */
export type Clock = Pick<Zone, 'fromWallClock'>;

/** What the TZIDs of one calendar mean. The library would read one that the file does not define as no zone. */
export class Zones {
  private readonly clocks = new Map<string, Clock>();
  private readonly definitions: ReadonlyMap<string | undefined, Component>;

  constructor(
    components: readonly Component[],
    private readonly floatingZone?: string,
  ) {
    const zones = components.filter(({ name, jcal }) => name === 'vtimezone' && jcal[2].length > 0);
    this.definitions = new Map(zones.map((zone) => [zone.text('tzid'), zone]));
  }

  /** A time with no TZID has the calendar's own zone, or else none. */
  named(id = this.floatingZone): Clock | undefined {
    if (!id) return undefined;
    return this.clocks.get(id) ?? this.clocks.set(id, this.find(id.trim())).get(id)!;
  }

  /** An IANA name is preferred to the file's VTIMEZONE, which often has only the rules of the year of its export. */
  private find(id: string): Clock {
    const parts = id.split('/');
    const places = [3, 2]
      .filter((count) => parts.length >= count)
      .map((count) => parts.slice(-count).join('/'));
    const definition = this.definitions.get(id);
    const clock =
      places.map(known).find(Boolean) ?? (definition && defined(definition)) ?? known(findIana(id)[0] ?? id);
    if (clock) return clock;
    throw badInput(
      `The time zone ${quote(id)} is not known, and the file has no VTIMEZONE for it. ` +
        'Replace it with an IANA name such as Europe/Paris.',
    );
  }
}

const known = (name: string): Zone | undefined => unlessRefused(() => Zone.named(name))[0];

function defined({ jcal }: Component): Clock {
  const observances = jcal[2].map((part) => new Component(part, 0));
  for (const [, , , rule] of observances.flatMap((each) => each.all('rrule'))) {
    const { freq, ...parts } = Object(rule);
    if (
      freq !== 'YEARLY' ||
      !parts.bymonth ||
      [parts.byhour, parts.byminute, parts.bysecond].some(Array.isArray)
    )
      throw badInput('Its VTIMEZONE has a rule that is not for one day a year.');
  }
  const zone = new ICAL.Timezone(new ICAL.Component(jcal));
  const [first] = observances
    .map((each) => ({
      from: secondsOf(each.text('dtstart') ?? ''),
      offset: each.text('tzoffsetfrom') ?? '+00:00',
    }))
    .sort((a, b) => a.from - b.from);
  // The library takes the time before a zone's first change for UTC.
  const offsetAt = (wall: number): number =>
    wall < first.from + SECONDS_PER_DAY
      ? ICAL.UtcOffset.fromString(first.offset).toSeconds()
      : zone.utcOffset(timeAt(wall));
  return {
    // ical.js changes the offset at the start of a skipped or repeated hour, but RFC 5545 changes it at the end.
    fromWallClock: (wall) =>
      wall - offsetAt(wall - Math.abs(offsetAt(wall) - offsetAt(wall - SECONDS_PER_DAY))),
  };
}
