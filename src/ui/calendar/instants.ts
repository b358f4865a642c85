import { DateTime, FixedOffsetZone, IANAZone, type Zone } from 'luxon';

/** The API writes a year before 0 with four digits, where JavaScript writes six. */
const SHORT_YEAR = /^-(?=\d{4}(-|$))/;

/** The page places things to the millisecond. Exact times stay in the API's own text. */
export function toMillis(instant: string): number {
  return Date.parse(instant.replace(SHORT_YEAR, '-00'));
}

export function toInstant(millis: number): string {
  return new Date(millis).toISOString().replace(/^-00/, '-').replace('.000Z', 'Z');
}

/** An IANA name or an offset, as the API takes them. Undefined for anything else. */
export function zoneNamed(name: string): Zone | undefined {
  if (name === 'UTC') return FixedOffsetZone.utcInstance;
  if (/^[+-](0\d|1[0-4]):[0-5]\d$/.test(name)) return FixedOffsetZone.parseSpecifier(`UTC${name}`);
  const zone = IANAZone.create(name);
  return /^[a-z]/i.test(name) && zone.isValid ? zone : undefined;
}

export function inZone(millis: number, zone: string): DateTime {
  return DateTime.fromMillis(millis, { zone: zoneNamed(zone), locale: 'en-US' });
}

/** Reads an ISO date or time that a person wrote. One with no offset is in the zone. */
export function readTime(text: string, zone: string): number | undefined {
  const iso = text.trim().replace(' ', 'T').replace(SHORT_YEAR, '-00');
  // Luxon would take a time with no date as today's.
  if (!/^(-00)?\d{4}(-|$)/.test(iso)) return undefined;
  const time = DateTime.fromISO(iso, { zone: zoneNamed(zone) });
  return time.isValid ? time.toMillis() : undefined;
}
