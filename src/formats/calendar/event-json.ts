import { sha256 } from '../../model/ids.js';
import type { JsonObject } from '../../values/json.js';
import type { Component, Property } from './components.js';
import type { Occurrence } from './occurrences.js';

const TEXTS = ['summary', 'description', 'location', 'status', 'url'];
/** The parts that are imported, and those that are safe to leave out because they only describe the file itself. */
const READ = new Set([
  ...TEXTS,
  ...'uid dtstart dtend duration rrule rdate exdate recurrence-id organizer attendee categories'.split(' '),
  ...'class transp priority geo dtstamp sequence created last-modified vtimezone'.split(' '),
]);

/** The names of the parts of a calendar that are not imported. All extensions are listed as one, `X-…`. */
export function unreadIn(components: readonly Component[]): string[] {
  const names = components.flatMap(({ name, jcal: [, properties, parts] }) =>
    name === 'vevent' ? [...properties, ...parts].map(([each]) => each) : [name],
  );
  const unread = names
    .filter((name) => !READ.has(name))
    .map((name) => name.replace(/^x-.*/, 'x-…').toUpperCase());
  return [...new Set(unread)].sort();
}

/** An event with no UID is identified by a hash of its content, which is the same in the next export. */
export function uidOf(event: Component): string {
  const content = (): string => JSON.stringify(event.jcal[1].filter(([name]) => name !== 'dtstamp'));
  return event.text('uid') ?? sha256(content()).slice(0, 32);
}

/** An all-day event runs from midnight to midnight, so that a calendar's times are all of one type. */
export function eventJson(
  id: string,
  series: string | undefined,
  { event, start, end, originalStart }: Occurrence,
): JsonObject {
  const list = (items: string[]): string[] | undefined => (items.length > 0 ? items : undefined);
  const stamp = (name: string): string | undefined => event.text(name)?.match(/^[1-9].{9}T\d.*/)?.[0];
  const [latitude, longitude] = [event.first('geo')?.[3] ?? []].flat();
  const json = {
    id,
    series,
    start: start.iso,
    end: end.iso,
    allDay: start.isDate,
    timeZone: event.first('dtstart')?.[1].tzid,
    originalStart: originalStart?.iso,
    ...Object.fromEntries(TEXTS.map((name) => [name, event.text(name)])),
    organizer: event.all('organizer').map(addressOf)[0],
    attendees: list(event.all('attendee').map(addressOf)),
    categories: list(
      event
        .all('categories')
        .flatMap((property) => property.slice(3).map(String))
        .filter(Boolean),
    ),
    visibility: event.text('class'),
    transparency: event.text('transp'),
    priority: event.first('priority')?.[3],
    latitude,
    longitude,
    created: stamp('created'),
    lastModified: stamp('last-modified'),
  };
  return Object.fromEntries(Object.entries(json).filter(([, value]) => value !== undefined));
}

const addressOf = ([, { email }, , address]: Property): string =>
  email ?? String(address).replace(/^mailto:/i, '');
