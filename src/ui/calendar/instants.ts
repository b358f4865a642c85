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

/** The forms in which the page itself writes times, so that they can be typed back in. */
const PAGE_FORMATS = [
  'MMM yyyy',
  'd MMM yyyy',
  ...['H:mm', 'H:mm:ss', 'H:mm:ss.u'].flatMap((clock) => [
    `d MMM yyyy ${clock}`,
    `d MMM yyyy ${clock} 'UTC'Z`,
  ]),
];

function parseTime(text: string, zone: string): DateTime | undefined {
  const options = { zone: zoneNamed(zone), locale: 'en-US' };
  const iso = text.trim().replace(' ', 'T').replace(SHORT_YEAR, '-00');
  // Require a year, because Luxon would read a time with no date as a time of today.
  const readings = /^(-00)?\d{4}(-|$)/.test(iso)
    ? [DateTime.fromISO(iso, options)]
    : PAGE_FORMATS.map((format) => DateTime.fromFormat(text.trim().replace(',', ''), format, options));
  return readings.find(({ isValid }) => isValid);
}

/** Reads a date or a time that a person wrote, in ISO 8601 or as the page writes them. With no offset, it is in `zone`. */
export const readTime = (text: string, zone: string): number | undefined => parseTime(text, zone)?.toMillis();

const PERIODS = [
  ['year', /^-?\d{4}$/],
  ['month', /^(-?\d{4}-\d\d|[a-z]+ \d+)$/i],
  ['day', /^(-?\d{4}-\d\d-\d\d|\d+ [a-z]+ \d+)$/i],
] as const;

/** If the text names a whole year, month or day, this is the first instant after that period. */
export function readPeriodEnd(text: string, zone: string): number | undefined {
  const [unit] = PERIODS.find(([, pattern]) => pattern.test(text.trim())) ?? [];
  return (
    unit &&
    parseTime(text, zone)
      ?.plus({ [unit]: 1 })
      .startOf(unit)
      .toMillis()
  );
}

/** Whether each of the times is the first instant of a day. */
export const areMidnights = (zone: string, ...times: number[]): boolean =>
  times.every((time) => +inZone(time, zone).startOf('day') === time);
