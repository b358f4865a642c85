import { DateTime, FixedOffsetZone, IANAZone, type Zone } from 'luxon';

/** The page places things to the millisecond. Exact times stay in the API's own text. */
export function toMillis(instant: string): number {
  return Date.parse(instant.replace(/^-(?=\d{4}-)/, '-00'));
}

/** The API writes a year before 0 with four digits, where JavaScript writes six. */
export function toInstant(millis: number): string {
  return new Date(millis).toISOString().replace(/^-00/, '-').replace('.000Z', 'Z');
}

/** An IANA name or an offset, as the API takes them. Undefined for anything else. */
export function zoneNamed(name: string): Zone | undefined {
  if (name === 'UTC') return FixedOffsetZone.utcInstance;
  if (!IANAZone.isValidZone(name)) return undefined;
  return /^[+-]/.test(name) ? FixedOffsetZone.parseSpecifier(`UTC${name}`) : IANAZone.create(name);
}

export function inZone(millis: number, zone: string): DateTime {
  return DateTime.fromMillis(millis, { zone: zoneNamed(zone), locale: 'en-US' });
}

/** Reads an ISO date or time that a person wrote. One with no offset is in the zone. */
export function readTime(text: string, zone: string): number | undefined {
  const iso = text
    .trim()
    .replace(' ', 'T')
    .replace(/^-(?=\d{4}-)/, '-00');
  // Luxon would take a time with no date as today's.
  if (!/^(-00)?\d{4}(-|$)/.test(iso)) return undefined;
  const time = DateTime.fromISO(iso, { zone: zoneNamed(zone) });
  return time.isValid ? time.toMillis() : undefined;
}
