// A dashboard's second questions: calendar parts, histograms and windows. Each has the form of those in dashboards.js.
// A window is whole days of some zone, and a row begins with the number of its day in the window.
import { asking } from '../asking.js';
import { DAY, EPOCH, iso } from '../data.js';
import { compare } from './dashboard-parts.js';
import { below, KINDS, pick } from './data.js';
import { neverAlike } from './timing.js';

const OTHER_ZONES = ['America/New_York', 'Australia/Lord_Howe', 'Asia/Kathmandu'];

const TYPES = {
  from: 'DateTime!',
  to: 'DateTime!',
  zone: 'String!',
  kind: 'Kind!',
  width: 'Float!',
  least: 'Int!',
};

const trips = (where, selection) =>
  asking(`trips(where: {${where}}, timeZone: $zone) { ${selection} }`, TYPES);
const STARTS = 'startAt: {gte: $from, lt: $to}';

/** A question about each day. `cells` gives a bucket's numbers. */
const daily = (selection, cells) => ({
  ours: trips('', `buckets(every: "1d", start: $from, end: $to, on: startAt) { ${selection} }`),
  rows: ({ buckets }) => buckets.map((bucket, day) => [day, ...cells(bucket)]),
});

const FIGURES = 'count sum { fare } avg { distance }';
const figures = ({ count, sum, avg }) => [count, sum.fare, avg.distance];

/** The parts of a statement that depend on its window and zone. In UTC, days are arithmetic, which DuckDB is fastest at. */
function calendar({ from, to, zone }) {
  const [first, last] = [from, to].map((date) => Date.parse(date) / 1000 / DAY);
  const local = (time) =>
    zone === 'UTC' ? `make_timestamp(epoch_us(${time}))` : `timezone('${zone}', ${time})`;
  const midnight = (day) => `timezone('${zone}', (date '${from}' + (${day})::int)::timestamp)`;
  const size = last - first;
  return {
    local,
    size,
    start: midnight(0),
    end: midnight(size),
    dayOf: (time) =>
      zone === 'UTC'
        ? `(epoch_ms(${time}) // ${DAY * 1000} - ${first})`
        : `(${local(time)}::date - date '${from}')`,
    /** Trips that start in the window, or in some days before it. */
    starts: (before = 0) => `start_at >= ${midnight(-before)} AND start_at < ${midnight(size)}`,
    days: (before = 0) =>
      `(SELECT n AS d, ${midnight('n')} AS low, ${midnight('n + 1')} AS high FROM range(${-before}, ${size}) r(n)) days`,
  };
}

const sql = (write) => (values, dialect) => write({ ...values, ...calendar(values) }, dialect);

const totalsByDay = (dayOf, where) =>
  `(SELECT ${dayOf} AS d, count(*) AS n, sum(fare) AS fare, sum(distance) AS distance FROM trips WHERE ${where} GROUP BY 1) totals`;

/** Adds up each day's totals over a frame of days. */
const framed = (rows, frame) =>
  `SELECT d, coalesce(sum(n) OVER w, 0), sum(fare) OVER w, sum(distance) OVER w / sum(n) OVER w FROM ${rows}
   WINDOW w AS (ORDER BY d ROWS ${frame}) QUALIFY d >= 0`;

/** The questions, which take the zones in turn. */
export function analytics({ seconds }, zones) {
  const allDays = seconds / DAY;
  let drawn = 0;
  const lasting = (days) => (random) => {
    const first = below(random, days ? allDays - days : 14);
    const [from, to] = [first, days ? first + days : allDays - below(random, 14)].map((day) =>
      iso(EPOCH + day * DAY).slice(0, 10),
    );
    const zone = zones[drawn++ % zones.length];
    return {
      from,
      to,
      zone,
      kind: pick(random, KINDS),
      width: 1 + below(random, 5),
      least: 5 + below(random, 20),
    };
  };
  const rolling = (length) => ({
    name: `totals of a rolling ${length} days`,
    ...daily(`rolling(buckets: ${length}) { ${FIGURES} }`, (bucket) => figures(bucket.rolling)),
    sql: sql(({ dayOf, starts, days }) =>
      framed(
        `${days(length - 1)} LEFT JOIN ${totalsByDay(dayOf('start_at'), starts(length - 1))} USING (d)`,
        `${length - 1} PRECEDING`,
      ),
    ),
  });

  return [
    {
      name: 'counts by weekday and hour',
      ours: trips(
        STARTS,
        'groups(by: [startAt_dayOfWeek, startAt_hourOfDay]) { key { startAt_dayOfWeek startAt_hourOfDay } count }',
      ),
      rows: ({ groups }) => groups.map(({ key, count }) => [...Object.values(key), count]),
      sql: sql(
        ({ local, starts }) =>
          `SELECT isodow(t), hour(t), count(*) FROM (SELECT ${local('start_at')} AS t FROM trips WHERE ${starts()}) GROUP BY 1, 2`,
      ),
    },
    {
      name: 'weekends only, by quarter and day of the month',
      ours: trips(
        'startAt: {gte: $from, lt: $to, dayOfWeek: {in: [6, 7]}}',
        `groups(by: [startAt_quarter, startAt_dayOfMonth]) { key { startAt_quarter startAt_dayOfMonth } ${FIGURES} }`,
      ),
      rows: ({ groups }) => groups.map((group) => [...Object.values(group.key), ...figures(group)]),
      sql: sql(
        ({ local, starts }) =>
          `SELECT quarter(t), day(t), count(*), sum(fare), avg(distance)
           FROM (SELECT ${local('start_at')} AS t, fare, distance FROM trips WHERE ${starts()}) WHERE isodow(t) >= 6 GROUP BY 1, 2`,
      ),
    },
    {
      name: 'a histogram of a decimal',
      ours: trips(STARTS, 'aggregate { histogram(of: fare, width: $width) { from count } }'),
      rows: ({ aggregate }) => aggregate.histogram.filter(({ count }) => count > 0).map(Object.values),
      sql: sql(
        ({ width, starts }) =>
          `SELECT bin * ${width}, count(*) FROM (SELECT floor(fare / ${width})::int AS bin FROM trips WHERE ${starts()}) GROUP BY bin`,
      ),
    },
    {
      name: 'a histogram of durations by group',
      ours: trips(
        STARTS,
        'groups(by: [kind]) { key { kind } histogram(of: duration, width: 300) { from count } }',
      ),
      rows: ({ groups }) =>
        groups.flatMap(({ key, histogram }) =>
          histogram.filter(({ count }) => count > 0).map(({ from, count }) => [key.kind, from, count]),
        ),
      sql: sql(
        ({ starts }) =>
          `SELECT kind, (epoch_ms(end_at) - epoch_ms(start_at)) // 300000 * 300, count(*) FROM trips WHERE ${starts()} GROUP BY 1, 2`,
      ),
    },
    {
      name: 'a matching part of each day',
      ...daily('count matching(where: {kind: {eq: $kind}}) { count sum { fare } }', ({ count, matching }) => [
        count,
        matching.count,
        matching.sum.fare,
      ]),
      sql: sql(({ kind, dayOf, starts, days }, { label }) => {
        const only = `FILTER (kind = ${label('kind', kind)})`;
        return `SELECT d, coalesce(n, 0), coalesce(part, 0), fare FROM ${days()} LEFT JOIN (
          SELECT ${dayOf('start_at')} AS d, count(*) AS n, count(*) ${only} AS part, sum(fare) ${only} AS fare
          FROM trips WHERE ${starts()} GROUP BY 1) USING (d)`;
      }),
    },
    rolling(7),
    rolling(90),
    {
      name: 'distinct riders of a rolling 7 days',
      ...daily('rolling(buckets: 7) { distinct { rider } }', ({ rolling }) => [rolling.distinct.rider]),
      // Each visit counts until the rider's next, or for seven days.
      sql: sql(
        ({ dayOf, starts, days }) =>
          `WITH visits AS (SELECT DISTINCT rider, ${dayOf('start_at')} AS d FROM trips WHERE ${starts(6)}),
           spans AS (SELECT since, until, count(*) AS n FROM (
             SELECT d AS since, least(d + 7, lead(d) OVER (PARTITION BY rider ORDER BY d)) AS until FROM visits) GROUP BY 1, 2)
           SELECT d, coalesce(sum(n), 0) FROM ${days()} LEFT JOIN spans ON since <= d AND d < until GROUP BY 1`,
      ),
    },
    {
      name: 'a percentile of a rolling 7 days, for a quarter',
      draw: lasting(91),
      ...daily('rolling(buckets: 7) { percentile(p: 0.95) { distance } }', ({ rolling }) => [
        rolling.percentile.distance,
      ]),
      sql: sql(
        ({ dayOf, starts, days }) =>
          `SELECT d, p FROM ${days()} LEFT JOIN (SELECT first + ahead AS d, quantile_cont(distance, 0.95) AS p
           FROM (SELECT ${dayOf('start_at')} AS first, distance FROM trips WHERE ${starts(6)}), range(7) r(ahead) GROUP BY 1) USING (d)`,
      ),
    },
    {
      name: 'each day beside a week earlier',
      ...daily('sum { fare } earlier(by: "1w") { sum { fare } }', ({ sum, earlier }) => [
        sum.fare,
        earlier.sum.fare,
      ]),
      sql: sql(
        ({ dayOf, starts, days }) =>
          `SELECT d, fare, lag(fare, 7) OVER (ORDER BY d) FROM ${days(7)} LEFT JOIN (
           SELECT ${dayOf('start_at')} AS d, sum(fare) AS fare FROM trips WHERE ${starts(7)} GROUP BY 1) USING (d) QUALIFY d >= 0`,
      ),
    },
    {
      name: 'running totals',
      ...daily(`cumulative { ${FIGURES} }`, ({ cumulative }) => figures(cumulative)),
      sql: sql(({ dayOf, end, days }) =>
        framed(
          `${days()} LEFT JOIN ${totalsByDay(`greatest(${dayOf('start_at')}, 0)`, `start_at < ${end}`)} USING (d)`,
          'UNBOUNDED PRECEDING',
        ),
      ),
    },
    {
      name: 'a running count of distinct riders',
      ...daily('cumulative { distinct { rider } }', ({ cumulative }) => [cumulative.distinct.rider]),
      sql: sql(
        ({ dayOf, end, days }) =>
          `SELECT d, coalesce(sum(n) OVER (ORDER BY d), 0) FROM ${days()} LEFT JOIN (
           SELECT greatest(${dayOf('first')}, 0) AS d, count(*) AS n
           FROM (SELECT min(start_at) AS first FROM trips WHERE start_at < ${end} GROUP BY rider) GROUP BY 1) USING (d)`,
      ),
    },
    {
      name: "those under way at each day's end",
      ...daily('atEnd { count sum { passengers } }', ({ atEnd }) => [atEnd.count, atEnd.sum.passengers]),
      sql: sql(
        ({ dayOf, days }) =>
          `SELECT d, count(passengers), sum(passengers) FROM ${days()} LEFT JOIN (
           SELECT unnest(range(first, last)) AS d, passengers
           FROM (SELECT ${dayOf('start_at')} AS first, ${dayOf('end_at')} AS last, passengers FROM trips) WHERE first < last
           ) USING (d) GROUP BY 1`,
      ),
    },
    {
      name: "each day's share of the fares",
      ...daily('share { fare }', ({ share }) => [share.fare ?? 0]),
      sql: sql(({ dayOf, days }) => {
        const placed = `(SELECT ${dayOf('start_at')} AS first, ${dayOf('end_at')} AS last, start_at, end_at, fare FROM trips)`;
        return `SELECT d, coalesce(sum(part), 0) FROM ${days()} LEFT JOIN (
          SELECT first AS d, sum(fare)::double AS part FROM ${placed} WHERE first = last GROUP BY 1
          UNION ALL
          SELECT d, fare::double * (epoch_ms(least(end_at, high)) - epoch_ms(greatest(start_at, low))) / (epoch_ms(end_at) - epoch_ms(start_at))
          FROM (SELECT unnest(range(first, last + 1)) AS d, * FROM ${placed} WHERE first < last) JOIN ${days()} USING (d)
        ) USING (d) GROUP BY 1`;
      }),
    },
    {
      name: 'time inside a span, by group',
      ours: asking(
        `trips: span(input: {start: $from, end: $to}, timeZone: $zone) {
          intersects { trips { groups(by: [kind]) { key { kind } seconds } } }
        }`,
        TYPES,
      ),
      rows: ({ intersects }) => intersects.trips.groups.map(({ key, seconds }) => [key.kind, seconds]),
      sql: sql(
        ({ start, end }) =>
          `SELECT kind, sum(epoch_ms(least(end_at, ${end})) - epoch_ms(greatest(start_at, ${start}))) / 1000
           FROM trips WHERE start_at < ${end} AND end_at > ${start} GROUP BY 1`,
      ),
    },
    {
      name: 'when few are under way, in a month',
      draw: lasting(30),
      ours: trips('', 'gaps(within: {start: $from, end: $to}, below: $least) { start }'),
      rows: ({ gaps }) => gaps.map(({ start }) => [start]),
      sql: sql(
        ({ start, end, least }) =>
          `WITH near AS (SELECT start_at, end_at FROM trips WHERE start_at < ${end} AND end_at > ${start}),
           steps AS (SELECT greatest(start_at, ${start}) AS t, 1 AS step FROM near
             UNION ALL SELECT end_at, -1 FROM near WHERE end_at < ${end} UNION ALL SELECT ${start}, 0),
           levels AS (SELECT t, sum(sum(step)) OVER (ORDER BY t) < ${least} AS is_gap FROM steps GROUP BY t)
           SELECT t FROM levels QUALIFY is_gap AND NOT lag(is_gap, 1, false) OVER (ORDER BY t)`,
      ),
    },
  ].map((question) => ({ draw: lasting(), ...question }));
}

export async function analyticsPart(setting, { peer, load, only }) {
  const peers = peer ? [await setting.duckdb()] : [];
  for (const [title, zones] of [
    ['analytics in UTC', ['UTC']],
    ['analytics in three other zones', OTHER_ZONES],
  ]) {
    const chosen = analytics(setting.data, zones).filter(({ name }) => !only || name.match(only));
    await compare(setting, title, chosen.map(neverAlike), peers, load);
  }
}
