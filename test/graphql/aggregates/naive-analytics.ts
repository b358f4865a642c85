/** The dashboards' second questions, answered by looking at every row, with Luxon's calendar. Times are in milliseconds. */
import { DateTime, Duration } from 'luxon';

export const ZONES = ['UTC', 'America/New_York', 'Australia/Lord_Howe'];

const PARTS = {
  hourOfDay: 'hour',
  dayOfWeek: 'weekday',
  dayOfMonth: 'day',
  month: 'month',
  quarter: 'quarter',
  year: 'year',
};
export const PART_NAMES = Object.keys(PARTS);
export const partOf = (time, part, zone) =>
  time === undefined ? null : DateTime.fromMillis(time, { zone })[PARTS[part]];

const stepped = (time, every, steps) =>
  time.plus(Duration.fromISO(every).mapUnits((amount) => amount * steps));

/** Each bucket, with the window of each of its fields. The window must hold a whole number of buckets. */
export function bucketsOf({ every, start, end, zone, length, by }) {
  const [first, last] = [start, end].map((text) => DateTime.fromISO(text, { zone }));
  const buckets = [];
  for (let step = 0; stepped(first, every, step) < last; step++) {
    const [from, to] = [stepped(first, every, step), stepped(first, every, step + 1)];
    // A time that occurs twice is the first of the two.
    const moved = DateTime.min(...stepped(from, by, -1).getPossibleOffsets());
    buckets.push({
      own: [+from, +to],
      rolling: [+stepped(first, every, step + 1 - length), +to],
      earlier: [+moved, +stepped(moved, every, 1)],
      cumulative: [-Infinity, +to],
      atEnd: [to - 0.5, +to],
    });
  }
  return buckets;
}

/** A row has `start` and `end`, which are equal for a point. */
export const inWindow = (rows, [from, to]) =>
  rows.filter(({ start, end }) => start < to && (start === end ? start >= from : end > from));

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const timeInside = ({ start, end }, [from, to]) => Math.max(Math.min(end, to) - Math.max(start, from), 0);

export function secondsInside(rows, window) {
  const seconds = total(rows.map((row) => timeInside(row, window))) / 1000;
  return seconds === Infinity ? null : seconds;
}

export function shareOf(rows, window) {
  const valued = inWindow(rows, window).filter(
    (row) => row.value !== undefined && row.end - row.start < Infinity,
  );
  const fraction = (row) => (row.start === row.end ? 1 : timeInside(row, window) / (row.end - row.start));
  return valued.length > 0 ? total(valued.map((row) => row.value * fraction(row))) : null;
}

/** The values and the width have two decimal places at most. */
export function histogramOf(values, width) {
  const cents = Math.round(width * 100);
  const bins = values.map((value) => Math.floor(Math.round(value * 100) / cents));
  const first = Math.min(...bins);
  return Array.from({ length: Math.max(...bins) - first + 1 }, (_, i) => ({
    from: ((first + i) * cents) / 100,
    to: ((first + i + 1) * cents) / 100,
    count: bins.filter((bin) => bin === first + i).length,
  }));
}

/** One aggregate of each kind of accumulator, for rows that have a `value` and a `label`. */
export const AGGREGATES = `count avg { value } max { value } stddev { value } percentile(p: 0.5) { value }
  distinct { label } histogram(of: value, width: 12.3) { from to count }`;

export function aggregatesOf(rows) {
  const values = rows.flatMap(({ value }) => value ?? []).sort((a, b) => a - b);
  const { length } = values;
  const mean = total(values) / length;
  const squares = total(values.map((value) => (value - mean) ** 2));
  return {
    count: rows.length,
    avg: { value: length > 0 ? mean : null },
    max: { value: values.at(-1) ?? null },
    stddev: { value: length > 1 ? Math.sqrt(squares / (length - 1)) : null },
    percentile: { value: length > 0 ? (values[(length - 1) >> 1] + values[length >> 1]) / 2 : null },
    distinct: { label: new Set(rows.flatMap(({ label }) => label ?? [])).size },
    histogram: histogramOf(values, 12.3),
  };
}

/** The rows of each key, in order of key, with null last. */
export function grouped(rows, keyOf) {
  const keys = [...new Set(rows.map(keyOf))].sort((a, b) => (a === null ? 1 : b === null || a < b ? -1 : 1));
  const byKey = new Map(keys.map((key) => [key, []]));
  for (const row of rows) byKey.get(keyOf(row)).push(row);
  return [...byKey];
}
