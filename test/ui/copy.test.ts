import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { formatBucket, formatCount, formatNumber, formatSeconds } from '../../src/ui/calendar/format.js';
import { data } from '../support/api.js';
import { commit } from '../support/stores.js';
import {
  copiedQuery,
  inBrowser,
  legend,
  marks,
  newTab,
  rows,
  settled,
  summary,
  tooltipsOf,
} from './browser.js';
import { AWKWARD, HOUR, job, servingJobs } from './jobs.js';

/** The clocks go back in New York on the day before this, and in Lord Howe they go forward a month before. */
const NOW = Date.parse('2013-11-04T10:17:23Z');
const maybe = (...values) => fc.constantFrom(undefined, ...values);

const JOBS = fc
  .sample(
    fc.noBias(
      fc.record({
        hoursAgo: fc.oneof(fc.integer({ min: 0, max: 72 }), fc.integer({ min: 0, max: 2400 })),
        hours: fc.constantFrom(0.1, 0.5, 2, 7, 30, 200),
        service: maybe('Service/s1', 'Service/s2', 'Service/s3'),
        status: fc.constantFrom('done', 'failed'),
        note: maybe('disk', 'net', 'cpu', AWKWARD),
        cost: maybe('-4', '1', '2.5', '10', '24', '380'),
      }),
    ),
    { seed: 1, numRuns: 300 },
  )
  .map(({ hoursAgo, hours, ...more }, i) => {
    const from = NOW - hoursAgo * HOUR - i * 1000;
    return job(`j${i}`, from, from + hours * HOUR, more);
  });

/** For each value of `show`: where its number is in a bucket or a group, and whether an empty bucket has a zero. */
const AGGREGATES = {
  documents: { read: (found) => found.count },
  count: { read: (found) => found.count, isAmount: true, isAdditive: true },
  peak: { read: (found) => found.peak, isAmount: true },
  active: { read: (found) => found.seconds, isAmount: true, isAdditive: true, format: formatSeconds },
  'sum.cost': { read: (found) => found.sum?.cost, isAmount: true, isAdditive: true },
  'avg.cost': { read: (found) => found.avg?.cost },
  'distinct.note': { read: (found) => found.distinct?.note, isAmount: true },
  'p95.when.duration': { read: (found) => found.duration?.percentile, format: formatSeconds },
};

const LANES = fc
  .sample(
    fc.noBias(
      fc.record({
        window: fc.constantFrom(
          'now-24h now',
          'now-30d now',
          'now/w now',
          '2013-09-20T07:13 2013-11-05T03:00',
        ),
        zone: fc.constantFrom('UTC', 'America/New_York', 'Australia/Lord_Howe'),
        rows: maybe('service', 'note'),
        by: fc.constantFrom('-', 'status', 'service.team', 'note'),
        top: maybe('2'),
        condition: maybe(['status', 'done'], ['note.ne', AWKWARD], ['from.gte', 'now-2d/d']),
        commit: maybe('1'),
      }),
    ),
    { seed: 2, numRuns: 3 * Object.keys(AGGREGATES).length },
  )
  .map((lane, i) => ({ ...lane, show: Object.keys(AGGREGATES)[i % Object.keys(AGGREGATES).length] }));

function addressOf({ window, zone, commit, condition, ...options }) {
  const [from, to] = window.split(' ');
  const entries = [
    ...Object.entries({ from, to, zone, commit }),
    ...Object.entries(options).map(([name, value]) => [`${name}.jobs`, value]),
    [`where.jobs.${condition?.[0]}`, condition?.[1]],
  ];
  return `?${new URLSearchParams(entries.filter(([, value]) => value !== undefined))}`;
}

/** What the screen calls a group's value of an attribute. */
function nameOf(attribute, { key }) {
  const value = key[attribute.replace('.', '_')];
  return value?.name ?? value ?? `no ${attribute.replace('.', ' › ')}`;
}

/** What one chart's tooltips must say, from the response alone. A bucket with no documents says nothing but that. */
function expectedTooltips(response, lane, row, series) {
  const { read, isAmount, isAdditive, format = formatNumber } = AGGREGATES[lane.show];
  const fields = (pattern) =>
    Object.keys(response).flatMap((alias) => (pattern.test(alias) ? response[alias] : []));
  const isInRow = (group) => !lane.rows || nameOf(lane.rows, group) === row;
  const wholes = fields(/^jobs(_part\d+)?$/).flatMap((field) =>
    lane.rows ? field.groups.filter(isInRow) : field,
  );
  const lines = fields(/^jobs_split/).flatMap(({ groups }) => groups.filter(isInRow));
  const buckets = wholes.flatMap((whole) => whole.buckets).filter(({ count }) => count > 0);
  return buckets.map((bucket) => {
    const numbers = lines.flatMap((line) => {
      const part = line.buckets.find(({ start }) => start === bucket.start);
      return part && series.includes(nameOf(lane.by, line)) ? [[nameOf(lane.by, line), read(part)]] : [];
    });
    if (series.includes('others'))
      numbers.push(['others', numbers.reduce((rest, [, value]) => rest - value, Number(read(bucket)))]);
    const shown = numbers.filter(([, value]) => (isAmount ? Number(value) !== 0 : value !== null));
    const whole =
      lane.show !== 'count' && (isAdditive || lane.by === '-') ? [read(bucket) ?? (isAmount ? 0 : null)] : [];
    const unnamed = [...whole, bucket.max?.cost, bucket.min?.cost].filter(
      (value) => (value ?? null) !== null,
    );
    return {
      title: formatBucket({ start: Date.parse(bucket.start), end: Date.parse(bucket.end) }, lane.zone),
      series: Object.fromEntries(shown.map(([name, value]) => [name, format(Number(value))])),
      rest: [...unnamed.map((value) => format(Number(value))), formatCount(bucket.count)],
    };
  });
}

inBrowser('the copied query', () => {
  const seen = new Set();
  let store, url;
  beforeAll(async () => {
    ({ store, url } = await servingJobs(JOBS));
    await commit(store.graph, { remove: JOBS.slice(0, 40).map(({ code }) => `Job/${code}`) });
  });

  async function expectSameNumbers(page, lane) {
    const response = await data(store, await copiedQuery(page, 'Job'));
    for (const name of Object.keys(response)) seen.add(name);
    const { read, format = formatNumber } = AGGREGATES[lane.show];
    const [line, named, series] = [await summary(page, 'Job'), await rows(page), await legend(page)];
    expect(response.jobs_count.totalCount).toBeGreaterThan(0);
    expect(line).toMatch(new RegExp(`^${response.jobs_count.totalCount} in view`));

    const ranked = lane.rows ? 'jobs_rows' : 'jobs_series';
    const [values] = Object.values(response[ranked]?.aggregate.distinct ?? { none: 0 });
    const size = values + Math.sign(response[`${ranked}Absent`]?.totalCount ?? 0);
    expect(/top \d+ of (\d+)/.exec(line)?.[1]).toBe(lane.top && size > 2 ? String(size) : undefined);
    expect(named).toHaveLength(lane.rows ? Math.min(size, lane.top ?? size) : 0);
    for (const [name, shown] of named) {
      const group = response.jobs_rows.groups.find((each) => nameOf(lane.rows, each) === name);
      const value = read(group.buckets?.[0] ?? group);
      expect(shown).toBe(value === null ? '—' : format(Number(value)));
    }
    if (lane.show === 'documents')
      return expect((await marks(page)).sort()).toEqual(response.jobs.nodes.map(({ id }) => id).sort());

    const charts = await tooltipsOf(page);
    expect(charts).toHaveLength(named.length || 1);
    for (const [i, tooltips] of charts.entries()) {
      const shown = tooltips
        .filter(({ values }) => values.documents !== '0')
        .map(({ title, values }) => {
          const parts = (isSeries) =>
            Object.entries(values).filter(([name]) => series.includes(name) === isSeries);
          return {
            title,
            series: Object.fromEntries(parts(true)),
            rest: parts(false).map(([, value]) => value),
          };
        });
      expect(shown).toEqual(expectedTooltips(response, lane, named[i]?.[0], series));
    }
    if (lane.show !== 'sum.cost') return;
    const total = formatNumber(Number(response.jobs_sum.aggregate.sum.cost));
    expect(line).toContain(`total ${total}`);
    const added = charts.map((all) =>
      all.reduce((sum, { values }) => sum + Number(values['sum of cost'].replace(',', '')), 0),
    );
    const totals = lane.rows ? named.map(([, shown]) => shown) : [total];
    // Each bar is rounded for the screen, by at most a half.
    for (const [i, shown] of totals.entries())
      expect(Math.abs(added[i] - Number(shown.replace(',', '')))).toBeLessThan(2);
  }

  test('gives every number that a generated lane shows', async () => {
    const page = await newTab(url);
    await page.clock.setFixedTime(NOW);
    await page.goto(url);
    for (const lane of LANES) {
      await page.evaluate((address) => {
        history.pushState(null, '', address);
        dispatchEvent(new PopStateEvent('popstate'));
      }, addressOf(lane));
      await settled(page);
      await expectSameNumbers(page, lane).catch((error) => {
        throw Object.assign(error, { message: `${addressOf(lane)}: ${error.message}` });
      });
    }
    // Some lanes had rows, series and a sum, and some crossed a change of the clocks.
    expect([...seen]).toEqual(expect.arrayContaining(['jobs_rows', 'jobs_sum', 'jobs_part2', 'jobs_split2']));
  });
});
