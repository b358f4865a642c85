// Questions that join in time, and that cross links. Each has the form of those in dashboards.js.
import { asking } from '../asking.js';
import { DAY, EPOCH, iso } from '../data.js';
import { below, CITIES, cityName, KINDS, pick, WORDS } from './data.js';

const TYPES = {
  from: 'DateTime!',
  to: 'DateTime!',
  kind: 'Kind!',
  city: 'String!',
  fare: 'Decimal!',
  most: 'Decimal!',
  pattern: 'String!',
};

/** The answer is always read from the field `trips`, whatever its class. */
const ask = (field) => asking(`trips: ${field}`, TYPES);
const counting = (field, where) => ({
  ours: ask(`${field}(where: {${where}}) { totalCount }`),
  rows: ({ totalCount }) => [[totalCount]],
});

const STARTS = 'startAt: {gte: $from, lt: $to}';
const starts = ({ from, to }, table = 'trips') =>
  `${table}.start_at >= '${from}' AND ${table}.start_at < '${to}'`;

function windows({ seconds }) {
  return (days) => (random) => {
    const from = EPOCH + below(random, seconds - days * DAY);
    const fare = (20 + random() * 60).toFixed(2);
    return {
      from: iso(from),
      to: iso(from + days * DAY),
      kind: pick(random, KINDS),
      city: cityName(below(random, CITIES)),
      fare,
    };
  };
}

/** Windows are several times faster than a join of the table with itself. */
const atOnce = (key, values) => `SELECT count(*) FROM (
    SELECT start_at, end_at, lead(start_at) OVER byKey AS next,
      max(end_at) OVER (byKey ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS reach
    FROM trips WINDOW byKey AS (PARTITION BY ${key} ORDER BY start_at)
  ) trips WHERE ${starts(values)} AND (next < end_at OR reach > start_at)`;

export function timeJoins(data) {
  const within = windows(data);
  const firstThousand = (values) =>
    `(SELECT * FROM trips WHERE ${starts(values)} ORDER BY start_at, end_at, code LIMIT 1000)`;
  return [
    {
      name: 'riders on two trips at once',
      draw: within(data.seconds / DAY - 6),
      ...counting('trips', `${STARTS}, when: {some: {trips: {is: intersects, same: [rider]}}}`),
      sql: (values) => atOnce('rider', values),
    },
    {
      // A tenth of the stations have nearly half of the trips.
      name: 'trips from one station at once',
      draw: within(data.seconds / DAY - 6),
      ...counting('trips', `${STARTS}, when: {some: {trips: {is: intersects, same: [station]}}}`),
      sql: (values) => atOnce('station', values),
    },
    {
      name: 'a quarter, after a trip from the same station',
      isWindowed: true,
      draw: within(91),
      ...counting(
        'trips',
        `${STARTS}, when: {some: {trips: {is: succeeds, same: [station], maxGap: "10m"}}}`,
      ),
      sql: (values) => `SELECT count(*) FROM (SELECT * FROM trips WHERE ${starts(values)}) a
        ASOF JOIN (SELECT station, end_at FROM trips WHERE end_at >= '${values.from}'::timestamptz - INTERVAL 10 MINUTE AND end_at < '${values.to}') b
        ON a.station = b.station AND a.start_at >= b.end_at WHERE epoch_ms(a.start_at) - epoch_ms(b.end_at) <= 600000`,
    },
    {
      name: 'a month, inside no dear trip from the same station',
      isWindowed: true,
      draw: within(30),
      ...counting(
        'trips',
        `${STARTS}, when: {none: {trips: {is: during, same: [station], where: {fare: {gt: $fare}}}}}`,
      ),
      sql: (values) => `WITH dear AS (
          SELECT station, start_at, max(end_at) OVER (PARTITION BY station ORDER BY start_at) AS reach FROM trips
          WHERE fare > ${values.fare} AND end_at > '${values.from}' AND start_at < '${values.to}')
        SELECT count(*) FROM (SELECT * FROM trips WHERE ${starts(values)}) a
        ASOF LEFT JOIN dear ON a.station = dear.station AND a.start_at > dear.start_at WHERE NOT coalesce(reach > a.end_at, false)`,
    },
    {
      name: "for each of 1,000, its rider's trip before",
      draw: within(30),
      ours: ask(
        `trips(where: {${STARTS}}, first: 1000) { nodes { code when { succeeds { trips(same: [rider], last: 1) { nodes { startAt } } } } } }`,
      ),
      rows: ({ nodes }) =>
        nodes.flatMap(({ code, when }) => when.succeeds.trips.nodes.map(({ startAt }) => [code, startAt])),
      sql: (values) => `SELECT a.code, max(b.start_at) FROM ${firstThousand(values)} a
        JOIN trips b ON a.rider = b.rider AND b.end_at <= a.start_at GROUP BY 1`,
    },
    {
      name: 'for each of 1,000, the count that intersect it',
      isWindowed: true,
      draw: within(30),
      ours: ask(
        `trips(where: {${STARTS}}, first: 1000) { nodes { code when { intersects { trips { totalCount } } } } }`,
      ),
      rows: ({ nodes }) => nodes.map(({ code, when }) => [code, when.intersects.trips.totalCount]),
      sql: (values) => `WITH a AS MATERIALIZED ${firstThousand(values)} SELECT a.code, count(*) FROM a
        JOIN (SELECT * FROM trips WHERE end_at > '${values.from}' AND start_at < (SELECT max(end_at) FROM a)) b
        ON b.start_at < a.end_at AND a.start_at < b.end_at GROUP BY 1`,
    },
  ];
}

export function acrossLinks(data) {
  const within = windows(data);
  const dear = ({ fare, kind }, { label }) => `fare > ${fare} AND kind = ${label('kind', kind)}`;
  const DEAR = 'fare: {gt: $fare}, kind: {eq: $kind}';
  return [
    {
      name: 'the top 10 of all riders',
      draw: within(300),
      ours: ask(
        `trips(where: {${STARTS}}) { groups(by: [rider], orderBy: [{sum: {fare: DESC}}], first: 10) { sum { fare } } }`,
      ),
      rows: ({ groups }) => groups.map(({ sum }) => [sum.fare]),
      sql: (values) =>
        `SELECT sum(fare) FROM trips WHERE ${starts(values)} GROUP BY rider ORDER BY 1 DESC LIMIT 10`,
    },
    ...['some', 'none'].map((quantifier) => ({
      name: `riders with ${quantifier === 'some' ? 'a' : 'no'} matching trip`,
      draw: within(1),
      ...counting('riders', `tripsByRider: {${quantifier}: {${DEAR}}}`),
      sql: (values, dialect) =>
        `SELECT count(*) FROM riders ${quantifier === 'some' ? 'SEMI' : 'ANTI'} JOIN (SELECT rider FROM trips WHERE ${dear(values, dialect)}) ON code = rider`,
    })),
    {
      name: 'riders with more than five matching trips',
      draw: within(1),
      ...counting('riders', `tripsByRider: {where: {${DEAR}}, having: {count: {gt: 5}}}`),
      sql: (values, dialect) =>
        `SELECT count(*) FROM (SELECT 1 FROM trips WHERE ${dear(values, dialect)} GROUP BY rider HAVING count(*) > 5)`,
    },
    {
      name: 'stations by their number of matching trips',
      draw: within(1),
      ours: ask(
        `stations(orderBy: [{tripsByStation: {where: {${DEAR}}, count: DESC}}, {code: ASC}], first: 10) { nodes { code } }`,
      ),
      rows: ({ nodes }) => nodes.map(({ code }) => [code]),
      sql: (values, dialect) =>
        `SELECT station FROM trips WHERE ${dear(values, dialect)} GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 10`,
    },
    {
      name: 'an aggregate for each of 1,000 stations',
      draw: within(300),
      ours: ask(
        `stations(first: 1000) { nodes { code tripsByStation(where: {${STARTS}}) { aggregate { count sum { fare } } } } }`,
      ),
      rows: ({ nodes }) =>
        nodes.flatMap(({ code, tripsByStation: { aggregate } }) =>
          aggregate.count > 0 ? [[code, aggregate.count, aggregate.sum.fare]] : [],
        ),
      sql: (values) => `SELECT station, count(*), sum(fare) FROM trips WHERE ${starts(values)} GROUP BY 1`,
    },
    {
      name: 'a filter two links away',
      draw: within(91),
      ...counting('riders', `tripsByRider: {some: {${STARTS}, station: {city: {eq: $city}}}}`),
      sql: (
        values,
      ) => `SELECT count(DISTINCT rider) FROM trips SEMI JOIN (SELECT code FROM stations WHERE city = '${values.city}') s
        ON station = s.code WHERE ${starts(values)}`,
    },
    {
      name: 'a regular expression on free text',
      draw: (random) => ({
        pattern: `${pick(random, WORDS)} .*(${pick(random, WORDS)}|${pick(random, WORDS)})$`,
      }),
      ...counting('trips', 'note: {regex: $pattern}'),
      sql: ({ pattern }) => `SELECT count(*) FROM trips WHERE regexp_matches(note, '${pattern}')`,
    },
    {
      name: 'a count over a range of a decimal',
      draw: (random) => ({ fare: (5 + random() * 20).toFixed(2), most: (40 + random() * 50).toFixed(2) }),
      ...counting('trips', 'fare: {gte: $fare, lt: $most}'),
      sql: ({ fare, most }) => `SELECT count(*) FROM trips WHERE fare >= ${fare} AND fare < ${most}`,
    },
  ];
}
