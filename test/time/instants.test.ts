import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { addDuration, formatDuration, parseDuration } from '../../src/time/duration.js';
import { fromEpochNanos, secondsOf, toEpochNanos } from '../../src/time/instant.js';
import { canonicalDateTime, formatInstant, parseInstant } from '../../src/time/iso.js';
import { parseInterval } from '../../src/time/span.js';
import { Zone } from '../../src/time/zone.js';

const nanos = fc.bigInt({ min: -377_705_116_800n * 10n ** 9n, max: 253_402_300_800n * 10n ** 9n - 1n });

test('instants sort as they count, and survive printing, from the year -9999 to 9999', () => {
  fc.assert(
    fc.property(nanos, nanos, (a, b) => {
      expect(fromEpochNanos(a) < fromEpochNanos(b)).toBe(a < b);
      expect(toEpochNanos(parseInstant(formatInstant(fromEpochNanos(a))))).toBe(a);
    }),
    { numRuns: 1000 },
  );
});

test("the calendar is JavaScript's", () => {
  const dates = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(
      dates,
      (date) => toEpochNanos(parseInstant(date.toISOString())) === BigInt(date.getTime()) * 1_000_000n,
    ),
    { numRuns: 1000 },
  );
});

test.each([
  ['2025-01-10T09:30:00+01:00', 'UTC', '2025-01-10T08:30:00Z'],
  ['2025-01-10T08:30:00.500Z', 'UTC', '2025-01-10T08:30:00.5Z'],
  ['2025-01-10T08:30:00.000000001Z', 'UTC', '2025-01-10T08:30:00.000000001Z'],
  ['2025-01-10T24:00:00Z', 'UTC', '2025-01-11T00:00:00Z'],
  ['-0044-03-15', 'UTC', '-0044-03-15T00:00:00Z'],
  ['2025-07-01', 'Asia/Kolkata', '2025-06-30T18:30:00Z'],
  ['2013-11-03T01:30:00', 'America/New_York', '2013-11-03T05:30:00Z'],
  ['2013-03-10T02:30:00', 'America/New_York', '2013-03-10T07:30:00Z'],
  ['2018-11-04', 'America/Sao_Paulo', '2018-11-04T03:00:00Z'],
])('%s in %s is %s', (text, zone, expected) => {
  expect(canonicalDateTime(text, Zone.named(zone))).toBe(expected);
});

test.each([
  '2025-02-29',
  '2025-13-01',
  '2025-01-01T25:00:00Z',
  '2025-01-01T00:00:60Z',
  '2025-01-01T00:00:00.0000000001Z',
  '9999-12-31T23:00:00-02:00',
  'today',
  '',
])('%j is refused', (text) => {
  expect(() => canonicalDateTime(text, Zone.UTC)).toThrow(JSON.stringify(text));
});

test('wall clocks agree with Luxon', () => {
  const zone = fc.constantFrom(
    'America/New_York',
    'Europe/London',
    'Australia/Lord_Howe',
    'Asia/Kathmandu',
    'Pacific/Apia',
  );
  const property = fc.property(zone, fc.noBias(fc.integer({ min: 0, max: 2e9 })), (name, seconds) => {
    const local = DateTime.fromSeconds(seconds, { zone: name });
    expect(Zone.named(name).toWallClock(seconds)).toBe(seconds + local.offset * 60);
    const earliest = Math.min(...local.getPossibleOffsets().map((each) => each.toSeconds()));
    expect(secondsOf(parseInstant(local.toISO({ includeOffset: false }), Zone.named(name)))).toBe(earliest);
  });
  fc.assert(property, { numRuns: 500 });
});

test.each([
  ['2024-01-31', 'P1M', '2024-02-29T05:00:00Z'],
  ['2013-11-03', 'P1D', '2013-11-04T05:00:00Z'],
  ['2013-11-03', 'PT24H', '2013-11-04T04:00:00Z'],
  ['2025-03-31', '-P1MT0.5S', '2025-02-28T04:59:59.5Z'],
])('%s in New York plus %s is %s', (start, duration, expected) => {
  const zone = Zone.named('America/New_York');
  expect(formatInstant(addDuration(parseInstant(start, zone), parseDuration(duration), zone))).toBe(expected);
  expect(formatDuration(parseDuration(duration))).toBe(duration);
});

test('the three ways to write an interval agree', () => {
  const [written, ...others] = ['2025-01-01/2025-02-01', '2025-01-01/P1M', 'P31D/2025-02-01'].map((text) =>
    parseInterval(text, Zone.UTC),
  );
  expect(others).toEqual([written, written]);
});
