import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Store } from '../../../src/store.js';
import { data, storeWith } from '../../support/api.js';
import { hasPostgres, newDatabase, sql } from '../../support/postgres.js';
import { commit, graphWith, hasRealData, realData } from '../../support/stores.js';
import { optional } from '../library.js';
import {
  BUCKET_START,
  bucketsOf,
  each,
  expectSame,
  judge,
  list,
  loadTable,
  object,
  percentile,
  seconds,
  steps,
  weightedMean,
} from './oracle.js';

const ZONE = 'America/New_York';
const HOUR = 3_600_000;
const TIERS = ['basic', 'silver', 'gold'];

describe.skipIf(!hasPostgres)('figures agree with PostgreSQL', () => {
  describe('on seeded trips, in two classes and three blocks, with changes pending', () => {
    const SCHEMA = [
      { '@type': 'Enum', '@id': 'Tier', '@value': TIERS, '@metadata': { ordered: true } },
      { '@type': 'Class', '@id': 'Station', city: optional('xsd:string') },
      {
        '@type': 'Class',
        '@id': 'Trip',
        '@metadata': { temporal: { start: 'since', end: 'until' } },
        since: 'xsd:dateTime',
        until: optional('xsd:dateTime'),
        paid: optional('xsd:dateTime'),
        station: optional('Station'),
        tier: optional('Tier'),
        rider: optional('xsd:string'),
        fare: optional('xsd:decimal'),
        km: optional('xsd:double'),
        seats: 'xsd:int',
      },
      { '@type': 'Class', '@id': 'Tour', '@inherits': 'Trip', guide: optional('xsd:string') },
    ];
    let state = fc.readConfigureGlobal().seed;
    const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
    const below = (size) => Math.floor(random() * size);
    const mostly = (value) => (random() < 0.1 ? undefined : value);
    const iso = (time) => new Date(time).toISOString();

    /** In the fortnight around 10 March 2024, when New York's clocks went forward. None starts on the 12th. */
    function trip(n) {
      const [hour, isTour] = [below(13 * 24), n % 40 === 1];
      const since =
        Date.UTC(2024, 2, 3, 4) +
        (hour < 9 * 24 ? hour : hour + 24) * HOUR +
        (isTour ? 1 : below(2)) * below(HOUR);
      const length = [0, HOUR, below(200 * HOUR)][below(40)] ?? below(120) * 60_000 + below(2) * 250;
      return {
        '@type': isTour ? 'Tour' : 'Trip',
        '@id': `Trip/${n}`,
        since: iso(since),
        until: random() < 0.002 ? undefined : iso(since + length),
        paid: random() < 0.03 ? iso(since + below(48) * HOUR) : undefined,
        station: mostly(`Station/${Math.floor(random() ** 3 * 30)}`),
        tier: mostly(TIERS[below(3)]),
        rider: mostly(`rider ${below(900)}`),
        fare: mostly((below(9000) / 100 - 5).toFixed(2)),
        km: mostly(1000 + random() * 30),
        seats: below(6),
      };
    }

    let store, url;
    beforeAll(async () => {
      const cities = ['Oslo', 'Lima', 'Pune', 'Kyiv', 'Apia', undefined];
      const stations = Array.from({ length: 30 }, (_, n) => ({
        '@type': 'Station',
        '@id': `Station/${n}`,
        city: cities[n % 6],
      }));
      const trips = Array.from({ length: 6500 }, (_, n) => trip(n));
      const graph = await graphWith(SCHEMA, [...stations, ...trips]);
      const put = Array.from({ length: 100 }, (_, i) => (trips[i * 60] = trip(i * 60)));
      await commit(graph, { put, remove: trips.splice(-50).map((doc) => doc['@id']) });
      [store, url] = [new Store(graph), await newDatabase()];
      await sql(url, `CREATE TYPE tier AS ENUM (${TIERS.map((tier) => `'${tier}'`)})`);
      await loadTable(
        url,
        'trip',
        `id text COLLATE "C", since timestamptz, until timestamptz, paid timestamptz, station text, station_city text,
         tier tier, rider text, fare numeric, km float8, seats int`,
        trips.map((doc) => ({ ...doc, id: doc['@id'], station_city: stations[doc.station?.slice(8)]?.city })),
      );
    });

    const NUMBERS = ['fare', 'km', 'seats'];
    const LENGTH = seconds('until - since');
    const KEYS = ['rider', 'station', 'station_city', 'tier', 'fare', 'km', 'seats', 'since'];
    const outermost = (way) =>
      `(array_agg(json_build_object('id', id) ORDER BY since ${way}, until ${way}, id ${way}))[1]`;
    const MERGEABLE = {
      graphql:
        'count sum { fare } avg { fare km seats } stddev { fare km seats } duration { sum avg min max } earliest { id } latest { id }',
      shape: {
        count: 'count(*)',
        sum: { fare: 'trim_scale(sum(fare))::text' },
        avg: each(NUMBERS, (name) => `avg(${name})`),
        stddev: each(NUMBERS, (name) => `stddev_samp(${name})`),
        duration: each(['sum', 'avg', 'min', 'max'], (figure) => `${figure}(${LENGTH})`),
        earliest: outermost('ASC'),
        latest: outermost('DESC'),
      },
    };
    const SHARES = { least: 0, median: 0.5, high: 0.95, most: 1 };
    const ALL = {
      graphql: `${MERGEABLE.graphql} distinct { ${KEYS.join(' ')} duration } long: duration { percentile(p: 0.9) }
        ${Object.entries(SHARES).map(([alias, p]) => `${alias}: percentile(p: ${p}) { fare km seats }`)}`,
      shape: {
        ...MERGEABLE.shape,
        distinct: {
          ...each(KEYS, (name) => `count(DISTINCT ${name})`),
          duration: `count(DISTINCT ${LENGTH})`,
        },
        long: { percentile: percentile(0.9)(LENGTH) },
        ...each(Object.keys(SHARES), (alias) => each(NUMBERS, percentile(SHARES[alias]))),
      },
    };

    async function compare(where, selection, expression) {
      const { trips } = await data(store, `{ trips(where: {${where}}) { answer: ${selection} } }`);
      expectSame(trips.answer, await judge(url, ZONE, expression));
      return trips.answer;
    }

    test.each([
      ['', 'true'],
      ['tier: {gte: silver}, station: {city: {ne: "Oslo"}}', `tier >= 'silver' AND station_city <> 'Oslo'`],
      ['rider: {eq: "rider 7"}', `rider = 'rider 7'`],
      ['id: {eq: "Trip/5"}', `id = 'Trip/5'`],
      ['seats: {gt: 9}', 'false'],
    ])('in an aggregate of {%s}', async (where, condition) => {
      await compare(
        where,
        `aggregate { ${ALL.graphql} }`,
        `(SELECT ${object(ALL.shape)} FROM trip WHERE ${condition})`,
      );
    });

    test('in groups by a linked field and an ordered enum', async () => {
      const shape = { key: { station_city: 'station_city', tier: 'tier' }, ...ALL.shape };
      const groups = await compare(
        '',
        `groups(by: [station_city, tier]) { key { station_city tier } ${ALL.graphql} }`,
        list(shape, 'FROM trip GROUP BY station_city, tier ORDER BY station_city, tier'),
      );
      expect(groups).toHaveLength(6 * 4);
    });

    test.each([
      ['orderBy: [{count: DESC}], first: 5', 'ORDER BY count(*) DESC, rider LIMIT 5'],
      ['orderBy: [{sum: {fare: DESC}}], first: 20', 'ORDER BY sum(fare) DESC NULLS LAST, rider LIMIT 20'],
      ['orderBy: [{avg: {seats: ASC}}, {key: {rider: DESC}}]', 'ORDER BY avg(seats), rider DESC'],
      ['orderBy: [{max: {paid: DESC}}]', 'ORDER BY max(paid) DESC NULLS LAST, rider'],
      ['orderBy: [{min: {km: ASC}}], first: 9', 'ORDER BY min(km), rider LIMIT 9'],
      [
        'orderBy: [{distinct: {station_city: DESC}}, {count: ASC}], first: 30',
        'ORDER BY count(DISTINCT station_city) DESC, count(*), rider LIMIT 30',
      ],
      [
        'orderBy: [{duration: {sum: DESC}}], first: 7',
        `ORDER BY sum(${LENGTH}) DESC NULLS LAST, rider LIMIT 7`,
      ],
      [
        'having: {count: {gt: 5, lte: 8}, sum: {fare: {lt: "200.5"}}}',
        'HAVING count(*) BETWEEN 6 AND 8 AND sum(fare) < 200.5 ORDER BY rider',
      ],
      [
        'having: {avg: {seats: {eq: 2.5}}, min: {paid: {isNull: true}}}',
        'HAVING avg(seats) = 2.5 AND min(paid) IS NULL ORDER BY rider',
      ],
      [
        'having: {max: {since: {lte: "2024-03-11"}}}, first: 4',
        `HAVING max(since) < '2024-03-12T00:00Z' ORDER BY rider LIMIT 4`,
      ],
      [
        'having: {distinct: {tier: {in: [0, 1]}}, duration: {max: {gte: 3600}}}',
        `HAVING count(DISTINCT tier) < 2 AND max(${LENGTH}) >= 3600 ORDER BY rider`,
      ],
    ])('in the groups that are chosen by %s', async (args, clauses) => {
      const shape = { key: { rider: 'rider' }, count: 'count(*)' };
      const groups = await compare(
        '',
        `groups(by: [rider], ${args}) { key { rider } count }`,
        list(shape, `FROM trip GROUP BY rider ${clauses}`),
      );
      expect(groups).not.toEqual([]);
    });

    const WINDOW = ['2024-03-08', '2024-03-14T06:00'];
    const windowOf = (every) =>
      `every: "${every}", start: "${WINDOW[0]}", end: "${WINDOW[1]}", timeZone: "${ZONE}"`;
    const INSIDE = '(since < high AND (until IS NULL OR until > low OR since >= low))';
    const GRAINS = { '1d': '1 day', '5h': '5 hours' };

    /** The buckets of the trips that meet a condition, with `seconds`, `peak` and `timeWeightedAvg`. */
    function buckets(every, figures, condition) {
      const inside = `FROM trip WHERE ${INSIDE} AND ${condition}`;
      const events = `SELECT greatest(since, low) AS at, 1 AS step ${inside}
        UNION ALL SELECT greatest(until, since + '1 us'), -1 ${inside} AND until IS NOT NULL`;
      const activity = {
        start: BUCKET_START,
        seconds: `coalesce(sum(${seconds('least(until, high) - greatest(since, low)')}), 0)`,
        peak: `(SELECT coalesce(max(active), 0) FROM (SELECT sum(step) OVER (ORDER BY at) AS active FROM (${events}) events) sweep)`,
        timeWeightedAvg: each(['fare', 'km'], (name) => weightedMean('trip', name, condition)),
      };
      return list(
        `(SELECT ${object({ ...activity, ...figures })} ${inside})`,
        `FROM ${bucketsOf(GRAINS[every], ...WINDOW)} ORDER BY low`,
      );
    }
    const ACTIVITY = 'start seconds peak timeWeightedAvg { fare km }';

    // Long spans are noted at their two ends only if every figure can be merged.
    test.each([
      ['1d', ALL],
      ['5h', MERGEABLE],
    ])('in buckets of %s across the change of the clocks', async (every, { graphql, shape }) => {
      await compare(
        'seats: {ne: 2}',
        `buckets(${windowOf(every)}, on: when) { ${ACTIVITY} ${graphql} }`,
        buckets(every, shape, 'seats <> 2'),
      );
    });

    test.each([
      ['1d', ALL],
      ['5h', MERGEABLE],
    ])('in the buckets of %s of the top groups', async (every, { graphql, shape }) => {
      const top = '(SELECT station_city AS city FROM trip GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 3) top';
      const series = buckets(every, shape, 'station_city IS NOT DISTINCT FROM city');
      const groups = await compare(
        '',
        `groups(by: [station_city], orderBy: [{count: DESC}], first: 3) { key { station_city } buckets(${windowOf(every)}, on: when) { ${ACTIVITY} ${graphql} } }`,
        list({ key: { station_city: 'city' }, buckets: series }, `FROM ${top}`),
      );
      expect(groups.map(({ key }) => key.station_city)).toContain(null);
    });

    test.each([
      ['station_city', 'station_city'],
      ['tier', 'tier'],
      ['duration', LENGTH],
    ])('in the chosen groups of each bucket of a group by %s', async (by, value) => {
      const inner = list(
        { key: { seats: 'seats' }, count: 'count(*)', percentile: { km: percentile(0.5)('km') } },
        `FROM trip WHERE ${INSIDE} AND ${value} IS NOT DISTINCT FROM shared GROUP BY seats ORDER BY count(*) DESC, seats LIMIT 2`,
      );
      await compare(
        '',
        `groups(by: [${by}], orderBy: [{key: {${by}: DESC}}], first: 3) { buckets(${windowOf('1d')}) {
          groups(by: [seats], orderBy: [{count: DESC}], first: 2) { key { seats } count percentile(p: 0.5) { km } } } }`,
        list(
          { buckets: list({ groups: inner }, `FROM ${bucketsOf('1 day', ...WINDOW)} ORDER BY low`) },
          `FROM (SELECT DISTINCT ${value} AS shared FROM trip ORDER BY 1 DESC LIMIT 3) top`,
        ),
      );
    });

    test('in groups by duration', async () => {
      const { trips } = await data(
        store,
        '{ trips { groups(by: [duration], first: 3) { key { duration } count } } }',
      );
      const counts = await judge(
        url,
        ZONE,
        list('count(*)', `FROM trip GROUP BY ${LENGTH} ORDER BY ${LENGTH} LIMIT 3`),
      );
      expect(trips.groups).toEqual(
        ['PT0S', 'PT0.25S', 'PT1M'].map((duration, i) => ({ key: { duration }, count: counts[i] })),
      );
    });

    test.each(['since', 'paid'])(
      'in the averages of points on %s, carried into the window and through empty buckets',
      async (on) => {
        const held = `(${steps('trip', on, 'km', 'tier', 'since, until, id')})`;
        const series = list(
          {
            count: `(SELECT count(*) FROM trip WHERE ${on} >= low AND ${on} < high AND tier IS NOT DISTINCT FROM shared)`,
            timeWeightedAvg: { km: weightedMean('steps', 'km', 'series IS NOT DISTINCT FROM shared') },
          },
          `FROM ${bucketsOf('5 hours', ...WINDOW)} ORDER BY low`,
        );
        const groups = await compare(
          '',
          `groups(by: [tier]) { buckets(${windowOf('5h')}, on: ${on}) { count timeWeightedAvg { km } } }`,
          `(WITH steps AS MATERIALIZED ${held} SELECT ${list({ buckets: series }, 'FROM (SELECT DISTINCT tier AS shared FROM trip ORDER BY 1) tiers')})`,
        );
        expect(
          groups[0].buckets.some(({ count, timeWeightedAvg }) => count === 0 && timeWeightedAvg.km > 0),
        ).toBe(true);
      },
    );

    test.each([
      ['{station_city: DESC}, {fare: ASC}', 'station_city DESC, fare, since, until, id'],
      ['{tier: ASC}, {duration: DESC}', `tier, ${LENGTH} DESC, since DESC, until DESC, id DESC`],
      ['', 'since, until, id'],
    ])('and so does a page at an offset, by [%s]', async (orderBy, order) => {
      const { trips } = await data(
        store,
        `{ trips(orderBy: [${orderBy}], offset: 4090, first: 20) { nodes { id } } }`,
      );
      expect(trips.nodes).toEqual(
        await judge(url, ZONE, list({ id: 'id' }, `FROM trip ORDER BY ${order} OFFSET 4090 LIMIT 20`)),
      );
    });
  });

  describe.skipIf(!hasRealData)('on a year of hourly weather', () => {
    let store, url;
    beforeAll(async () => {
      const known = (text) => (text === 'NA' ? undefined : text);
      const readings = parse(readFileSync(realData('weather/weather.csv')), { columns: true }).map(
        (row, n) => ({
          '@type': 'Reading',
          '@id': `Reading/${n}`,
          at: row.time_hour,
          origin: row.origin,
          temp: known(row.temp),
          gust: known(row.wind_gust),
        }),
      );
      const properties = {
        at: 'xsd:dateTime',
        origin: 'xsd:string',
        temp: optional('xsd:double'),
        gust: optional('xsd:decimal'),
      };
      store = await storeWith(
        [{ '@type': 'Class', '@id': 'Reading', '@metadata': { temporal: { at: 'at' } }, ...properties }],
        readings,
        // Real data gets blocks of the usual size. The seeded trips cover many small blocks.
        {},
      );
      url = await newDatabase();
      const rows = readings.map((doc) => ({ ...doc, id: doc['@id'] }));
      await loadTable(
        url,
        'reading',
        'id text, at timestamptz, origin text, temp float8, gust numeric',
        rows,
      );
      await sql(url, 'CREATE INDEX ON reading (origin, at)');
      for (const name of ['temp', 'gust'])
        await sql(url, `CREATE TABLE ${name}_steps AS ${steps('reading', 'at', name, 'origin', 'id')}`);
    });

    test.each([
      ['1d', '1 day', '2013-03-08', '2013-03-13', 5],
      ['1d', '1 day', '2013-11-01', '2013-11-06', 5],
      ['1h', '1 hour', '2013-11-03', '2013-11-03T06:00', 7],
      ['1M', '1 month', '2012-12-01', '2014-02-01', 14],
    ])('by airport, in buckets of %s (%s) from %s', async (every, interval, start, end, length) => {
      const BOTH = ['temp', 'gust'];
      const shape = {
        start: BUCKET_START,
        count: 'count(*)',
        percentile: each(BOTH, percentile(0.95)),
        stddev: each(BOTH, (name) => `stddev_samp(${name})`),
        distinct: each(BOTH, (name) => `count(DISTINCT ${name})`),
        latest: `(array_agg(json_build_object('id', id) ORDER BY at DESC))[1]`,
        timeWeightedAvg: each(BOTH, (name) => weightedMean(`${name}_steps`, name, 'series = airport')),
      };
      const buckets = list(
        `(SELECT ${object(shape)} FROM reading WHERE origin = airport AND at >= low AND at < high)`,
        `FROM ${bucketsOf(interval, start, end)} ORDER BY low`,
      );
      const { readings } = await data(
        store,
        `{ readings { groups(by: [origin]) { key { origin } buckets(every: "${every}", start: "${start}", end: "${end}", timeZone: "${ZONE}") {
          start count percentile(p: 0.95) { temp gust } stddev { temp gust } distinct { temp gust } latest { id } timeWeightedAvg { temp gust } } } } }`,
      );
      expect(readings.groups.map((group) => group.buckets.length)).toEqual([length, length, length]);
      const airports = 'FROM (SELECT DISTINCT origin AS airport FROM reading ORDER BY 1) airports';
      expectSame(
        readings.groups,
        await judge(url, ZONE, list({ key: { origin: 'airport' }, buckets }, airports)),
      );
    });
  });
});
