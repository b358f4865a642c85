import { badInput, quote } from '../errors.js';
import { SECONDS_PER_DAY } from '../time/civil.js';
import { type Duration, elapsed, elapsedNanos, formatDuration, parseDuration } from '../time/duration.js';
import { BILLION, secondsOf } from '../time/instant.js';
import { canonicalDateTime, formatDay, formatInstant, parseInstant, parseMoment } from '../time/iso.js';
import { canonicalInterval, parseInterval } from '../time/span.js';
import { Zone } from '../time/zone.js';
import type { Datatype } from './datatype.js';
import { numberKey } from './decimal.js';
import { expectText } from './text-types.js';

function dateTime(name: string): Datatype {
  return {
    name,
    family: 'dateTime',
    parse: (input, zone) =>
      canonicalDateTime(
        input instanceof Date ? (input.toJSON() ?? String(input)) : expectText(input, name),
        zone,
      ),
    key: (value) => parseInstant(value as string),
    fromKey: formatInstant,
  };
}

/**
 * XSD lets a date, or a part of one, end in an offset. The offset is dropped, because the store's zone places the day
 * in time.
 */
const withoutZone = (text: string): string => text.replace(/(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))$/, '');

const DATE: Datatype = {
  name: 'xsd:date',
  family: 'date',
  parse(input) {
    const text = expectText(input, 'xsd:date');
    const { day, second } = parseMoment(/^-?\d{4}-\d\d-\d\d[Z+-]/.test(text) ? withoutZone(text) : text);
    if (second !== undefined)
      throw badInput(`${quote(input)} has a time of day. Write a date, such as 2025-01-31.`);
    return formatDay(day);
  },
  // Midnight in UTC, whatever the store's zone: this key only orders dates among themselves.
  key: (value) => parseInstant(value as string),
  fromKey: (key) => formatDay(secondsOf(key) / SECONDS_PER_DAY),
};

const ANY_DAY = '1970-01-01T';

/** A time with an offset is moved to UTC; one without is a wall-clock time, and stays as it is. */
const TIME: Datatype = {
  name: 'xsd:time',
  family: 'time',
  parse(input) {
    const text = expectText(input, 'xsd:time');
    try {
      const utc = formatInstant(parseInstant(ANY_DAY + text)).slice(ANY_DAY.length);
      return parseMoment(ANY_DAY + text).offset === undefined ? utc.slice(0, -1) : utc;
    } catch {
      throw badInput(`${quote(text)} is not a time of day. Write it as 08:30:00.`);
    }
  },
  key: (value) => parseInstant(ANY_DAY + String(value)) + (String(value).endsWith('Z') ? ' ' : ''),
};

/** The average Gregorian month. It is used only to order durations: two with different months are never equal. */
const NANOS_PER_MONTH = 2_629_746n * BILLION;

function duration(name: string, allows: (duration: Duration) => boolean = () => true): Datatype {
  return {
    name,
    family: 'duration',
    parse(input) {
      const parsed = parseDuration(expectText(input, name));
      if (!allows(parsed)) throw badInput(`${quote(input)} is not a valid ${name}.`);
      const stored = elapsed(elapsedNanos(parsed), parsed.months);
      // Hours become days and months become years, and `parseDuration` must be able to read the result.
      if (Math.abs(stored.days) >= 10_000_000 || Math.abs(stored.months) >= 100_000 * 12)
        throw badInput(
          `${quote(input)} is too long. A duration may have 99,999 years and 9,999,999 days at most.`,
        );
      return formatDuration(stored);
    },
    key(value) {
      const parsed = parseDuration(value as string);
      const nanos = BigInt(parsed.months) * NANOS_PER_MONTH + elapsedNanos(parsed);
      return `${numberKey(String(nanos))} ${numberKey(parsed.months)}`;
    },
  };
}

const INTERVAL: Datatype = {
  name: 'xdd:dateTimeInterval',
  family: 'interval',
  parse: (input, zone) => canonicalInterval(expectText(input, 'xdd:dateTimeInterval'), zone),
  key(value) {
    const { start, end } = parseInterval(value as string, Zone.UTC);
    return `${start} ${end}`;
  },
};

const MONTH = '(?:0[1-9]|1[0-2])';
const DAY = String.raw`(?:0[1-9]|[12]\d|3[01])`;

/** Part of a date, such as a year. `complete` makes a whole date of it, by which it is ordered. */
function calendarPart(name: string, form: string, complete: (text: string) => string): Datatype {
  const pattern = new RegExp(`^${form}$`);
  return {
    name,
    family: 'calendarPart',
    parse(input) {
      const text = withoutZone(typeof input === 'number' ? String(input) : expectText(input, name));
      if (!pattern.test(text)) throw badInput(`${quote(input)} is not a valid ${name}.`);
      parseMoment(complete(text));
      return text;
    },
    key: (value) => name + parseInstant(complete(value as string)),
  };
}

export const TIME_TYPES: readonly Datatype[] = [
  dateTime('xsd:dateTime'),
  dateTime('xsd:dateTimeStamp'),
  DATE,
  TIME,
  duration('xsd:duration'),
  duration('xsd:dayTimeDuration', ({ months }) => months === 0),
  duration('xsd:yearMonthDuration', (parsed) => elapsedNanos(parsed) === 0n),
  INTERVAL,
  calendarPart('xsd:gYear', String.raw`-?\d{4}`, (text) => `${text}-01-01`),
  calendarPart('xsd:gYearMonth', String.raw`-?\d{4}-${MONTH}`, (text) => `${text}-01`),
  calendarPart('xsd:gMonth', `--${MONTH}`, (text) => `2000${text.slice(1)}-01`),
  calendarPart('xsd:gMonthDay', `--${MONTH}-${DAY}`, (text) => `2000${text.slice(1)}`),
  calendarPart('xsd:gDay', `---${DAY}`, (text) => `2000-01${text.slice(2)}`),
];
