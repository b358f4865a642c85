import { beforeAll, expect, test } from 'vitest';
import { formatNumber } from '../../src/ui/calendar/format.js';
import { data } from '../support/api.js';
import {
  copiedQuery,
  eventually,
  inBrowser,
  legend,
  param,
  relations,
  settled,
  summary,
  tooltipsOf,
  visit,
} from './browser.js';
import { HOUR, job, JOBS, servingJobs } from './jobs.js';

const DAY = 24 * HOUR;
/** One job at noon of each day from 1 December 2024, whose cost is the number of its day. Each third lasts 30 hours. */
const DAILY = Array.from({ length: 140 }, (_, day) => {
  const from = Date.UTC(2024, 11, 1, 12) + day * DAY;
  const service = `Service/s${1 + (day % 2)}`;
  return job(`j${day}`, from, from + (day % 3 === 0 ? 30 : 1) * HOUR, { cost: String(day), service });
});
/** Buckets of a day, across the day on which New York's clocks go forward. The first is day 31. */
const WINDOW = 'from=2025-01-01T09:00&to=2025-04-15&zone=America/New_York&classes=jobs';

inBrowser('averages, comparisons and histograms', () => {
  let store, url;
  beforeAll(async () => void ({ store, url } = await servingJobs(DAILY)));

  const column = (tooltips, name) => tooltips.map(({ values }) => values[name]);
  const ofDays = (value) => Array.from({ length: 104 }, (_, i) => formatNumber(value(31 + i)));

  test('a moving average and an earlier period read before the window, and are in the copied query', async () => {
    const page = await visit(`${url}?${WINDOW}&show.jobs=sum.cost`);
    await page.getByLabel('Moving average of Job').selectOption('7');
    await page.getByLabel('Earlier period for Job').selectOption('1w');
    await eventually(() => legend(page)).toEqual(['moving average of 7', '1 week earlier']);
    expect([param(page, 'average.jobs'), param(page, 'compare.jobs')]).toEqual(['7', '1w']);
    const [tooltips] = await tooltipsOf(page);
    expect(column(tooltips, 'moving average of 7')).toEqual(ofDays((day) => day - 3));
    // The first bar starts at 09:00, after its day's job, and so does the bar that it is compared with.
    const earlier = ofDays((day) => (day === 31 ? 0 : day - 7));
    expect(column(tooltips, '1 week earlier')).toEqual(earlier);

    const response = await data(store, await copiedQuery(page, 'Job'));
    const bucketsIn = (pattern) =>
      Object.keys(response).flatMap((name) => (pattern.test(name) ? response[name].buckets : []));
    expect(bucketsIn(/^jobs(_part\d+)?$/).map((bucket) => bucket.earlier.sum.cost ?? '0')).toEqual(earlier);
    expect(bucketsIn(/^jobs_before/).map(({ sum }) => Number(sum.cost))).toEqual([
      25, 26, 27, 28, 29, 30, 31,
    ]);
  });

  test("the moving average of a count is the mean of each row's own bars", async () => {
    const page = await visit(`${url}?${WINDOW}&rows.jobs=service&average.jobs=6`);
    const charts = await tooltipsOf(page);
    expect(charts).toHaveLength(2);
    // In any six days, a service has three jobs, and one of them lasts into another day.
    for (const tooltips of charts)
      expect(column(tooltips, 'moving average of 6')).toEqual(ofDays(() => 4 / 6));
  });

  test('an aggregate that cannot be compared says so', async () => {
    const page = await visit(`${url}?${WINDOW}&show.jobs=peak&compare.jobs=1d`);
    expect(await summary(page, 'Job')).toContain('cannot be compared');
  });

  test('a histogram counts the documents in the window, as its copied query does', async () => {
    const page = await visit(`${url}?${WINDOW}&show.jobs=avg.cost`);
    const bars = () => page.locator('.histogram li').evaluateAll((all) => all.map((bar) => bar.ariaLabel));
    await page.getByLabel('What to draw for Job').selectOption('histogram');
    await eventually(() => summary(page, 'Job')).toBe('104 in view · histogram of cost in bins of 2');
    const { jobs } = await data(store, await copiedQuery(page, 'Job'));
    expect(await bars()).toEqual(
      jobs.aggregate.histogram.map(({ from, to, count }) => `${from} to under ${to}: ${count}`),
    );
    expect((await bars()).slice(0, 2)).toEqual(['30 to under 32: 1', '32 to under 34: 2']);

    await page.getByLabel('Field to measure for Job').selectOption('when.duration');
    await eventually(() => summary(page, 'Job')).toContain('histogram of duration in bins of 50 min');
    expect((await bars())[0]).toBe('50 min to under 100 min: 69');
  });

  test('the details can keep to the documents of the same link', async () => {
    const page = await visit(`${(await servingJobs(JOBS)).url}?selected=Job/d`);
    expect(await relations(page)).toMatchObject({ after: 2, during: 1, before: 3 });
    await page
      .getByLabel('Which related documents')
      .selectOption({ label: 'Only those of the same service' });
    await settled(page);
    expect(await relations(page)).toMatchObject({ after: 2, during: 0, before: 0 });
    await page.locator('[data-relation=after] summary').click();
    await eventually(() => page.locator('[data-relation=after] .entry').count()).toBe(2);
  });
});
