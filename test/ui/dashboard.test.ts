import { beforeAll, expect, test } from 'vitest';
import { data } from '../support/api.js';
import { commit } from '../support/stores.js';
import {
  copiedQuery,
  eventually,
  firstBucket,
  inBrowser,
  legend,
  mark,
  marks,
  newTab,
  param,
  press,
  rows,
  settled,
  summary,
  visit,
} from './browser.js';
import { AWKWARD, HOUR, job, QUARTER, servingJobs } from './jobs.js';

const codes = async (scope) => (await marks(scope)).map((id) => id.slice('Job/'.length)).join('');

async function choose(page, label, value) {
  await page.getByLabel(label, { exact: true }).selectOption(value);
  await settled(page);
}

inBrowser('a lane', () => {
  let store, url;
  beforeAll(async () => void ({ store, url } = await servingJobs()));

  test('is filtered from a menu of its fields and their values, and searched', async () => {
    const page = await visit(`${url}/?${QUARTER}`);
    const values = () => page.locator('#suggestions button').allTextContents();
    await press(page, 'Filter Job');
    await eventually(values).toEqual(['Café 3', 'Search 2', 'Mail 1']);
    await page.getByLabel('Value', { exact: true }).fill('cafe');
    await eventually(values).toEqual(['Café 3']);
    await press(page, 'Café 3');
    await eventually(() => codes(page)).toBe('abd');

    await press(page, 'Filter Job');
    for (const [field, operator, value, problem] of [
      ['cost', 'gte', '1,5', /“1,5” is not a number/],
      ['note', 'regex', '(', /“\(” is not a regular expression/],
    ]) {
      await choose(page, 'Field', field);
      await choose(page, 'Operator', operator);
      await page.getByLabel('Value', { exact: true }).fill(value);
      await press(page, 'Add');
      await eventually(() => page.locator('#filter-problem').textContent()).toMatch(problem);
    }
    await page.getByLabel('Value', { exact: true }).fill('^[A-Z]');
    await page.keyboard.press('Enter');
    await eventually(() => codes(page)).toBe('ab');
    // The keys that move the window are only text here.
    await page.getByLabel('Search Job').pressSequentially('RESUME -0');
    await page.getByText('Nothing matches in this window.').waitFor();
    await page.getByLabel('Search Job').fill('RESUME shop');
    await eventually(() => codes(page)).toBe('a');

    await eventually(() => param(page, 'search.jobs')).toBe('RESUME shop');
    await page.reload();
    await settled(page);
    expect([await codes(page), param(page, 'to')]).toEqual(['a', '2025-04-15T00:00:00Z']);
    await eventually(() => page.locator('.condition').allTextContents()).toEqual([
      'service is Café',
      'note matches ^[A-Z]',
    ]);
    await page.goBack();
    await eventually(() => codes(page)).toBe('ab');
    expect(await page.getByLabel('Search Job').inputValue()).toBe('');
    await press(page, 'service is Café');
    await press(page, 'note matches ^[A-Z]');
    await eventually(() => codes(page)).toBe('abcdefg');
  });

  test('has a row for each top value, ranked by what it draws', async () => {
    const page = await visit(`${url}/?${QUARTER}`);
    await choose(page, 'Rows of Job', 'service');
    expect(await rows(page)).toEqual([
      ['Café', '3'],
      ['Search', '2'],
      ['Mail', '1'],
      ['no service', '1'],
    ]);
    expect(await Promise.all((await page.locator('.track').all()).map(codes))).toEqual([
      'abd',
      'ef',
      'c',
      'g',
    ]);
    for (const [show, ranked] of Object.entries({
      sum: 'Search,20,Café,12,Mail,10,no service,—',
      p50: 'Search,10,Mail,10,Café,2,no service,—',
      active: 'Mail,30 h,Search,5 h,no service,4 h,Café,3 h',
    })) {
      await choose(page, 'What to draw for Job', show);
      expect(String(await rows(page))).toBe(ranked);
    }
    expect(await firstBucket(page.locator('.buckets').first())).toMatch(/: time active 20 h, documents 1$/);

    await page.goto(`${url}/?${QUARTER}&rows.jobs=service.team&top.jobs=1&show.jobs=count`);
    await eventually(() => summary(page, 'Job')).toBe(
      '7 in view · active per day · scale 0 to 5 · top 1 of 3 by service › team',
    );
    expect(await firstBucket(page.locator('.buckets'))).toMatch(/: failed 2, done 3, documents 5$/);
    await page.locator('.row-name').click();
    await eventually(() => summary(page, 'Job')).toBe('5 in view · active per day · scale 0 to 5');
  });

  test('splits a figure into the top series, and sums each span once', async () => {
    const page = await visit(`${url}/?${QUARTER}&show.jobs=sum.cost&by.jobs=service&top.jobs=2`);
    const chart = page.locator('.buckets');
    expect(await legend(page)).toEqual(['Search', 'Café', 'others']);
    expect(await firstBucket(chart)).toMatch(/: others 10, Café 12, Search 20, sum of cost 42, documents 7$/);
    await chart.press('ArrowDown');
    expect(await chart.locator('[aria-live]').textContent()).toBe('2 Jan 2025: sum of cost 0, documents 0');

    const colourOf = (name) =>
      page.getByRole('button', { name, exact: true }).locator('.swatch').getAttribute('class');
    const colour = await colourOf('Café');
    await choose(page, 'What to draw for Job', 'count');
    expect([await legend(page), await colourOf('Café')]).toEqual([['Café', 'Search', 'others'], colour]);

    await choose(page, 'What to draw for Job', 'p90');
    await choose(page, 'Field to measure for Job', 'when.duration');
    expect(param(page, 'show.jobs')).toBe('p90.when.duration');
    expect(await firstBucket(chart)).toMatch(/: Mail 30 h, no service 4 h, documents 7$/);
    await press(page, 'no service');
    await eventually(() => summary(page, 'Job')).toBe('1 in view · p90 of duration per day');
  });

  test('is copied as a query that gives what it shows', async () => {
    const page = await visit(
      `${url}/?${QUARTER}&commit=1&where.jobs.status=done&where.jobs.note=${encodeURIComponent(AWKWARD)}`,
    );
    expect(await page.locator('.condition').last().textContent()).toBe(`note is ${AWKWARD}`);
    const query = await copiedQuery(page, 'Job');
    expect(query).toContain('asOf: {commit: 1}');
    expect((await data(store, query)).jobs.nodes).toMatchObject([{ id: 'Job/d' }]);

    await page.goto(`${url}/?${QUARTER}&show.jobs=sum.cost&by.jobs=service&top.jobs=2`);
    await settled(page);
    const { groups } = (await data(store, await copiedQuery(page, 'Job'))).jobs_split;
    expect(groups.map(({ key, buckets }) => [key.service.name, buckets[0].sum.cost])).toEqual([
      ['Café', '12'],
      ['Search', '20'],
    ]);
  });

  test('ignores, with a notice, each value in the address that the server refuses', async () => {
    const bad = ['note.regex=(', 'when.duration.gt=soon', `cost.gt=1e9999999999`];
    const conditions = [...bad, 'status=failed'].map((each) => `where.jobs.${each}`).join('&');
    const page = await visit(`${url}/?${QUARTER}&zone=BST&${conditions}&selected=%00%25`);
    await eventually(() => codes(page)).toBe('be');
    expect(await page.locator('#notices span').allTextContents()).toEqual([
      expect.stringMatching(/"BST" is ambiguous.* was ignored/),
      expect.stringMatching(/“\(”, but must be a regular expression/),
      expect.stringMatching(/“soon”, but must be a duration/),
      expect.stringMatching(/but must be a value that cost can have/),
    ]);
    expect(await page.locator('#details h2').textContent()).toBe('Not found');
    expect(await page.locator('.failure').count()).toBe(0);
  });

  test('has plain ids in the past, where the server gives versioned ones', async () => {
    const page = await visit(`${url}/?${QUARTER}&commit=1&rows.jobs=service&top.jobs=1`);
    expect(await marks(page)).toEqual(['Job/a', 'Job/b', 'Job/d']);
  });

  test('beside the details, runs its legend under its choices, and no time is broken in two', async () => {
    const page = await visit(`${url}/?${QUARTER}&show.jobs=p95.cost&by.jobs=service&selected=Job/c`, {
      viewport: { width: 1140, height: 800 },
    });
    const boxes = (selector) =>
      page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    const entries = await boxes('.legend li');
    expect(entries.length).toBeGreaterThan(2);
    expect(new Set(entries.map(({ top }) => top)).size).toBe(1);
    const [header] = await boxes('.lane header');
    expect(header.height).toBeLessThan(64);
    const ends = await boxes('.when p span');
    expect(ends.map(({ height }) => height < 24)).toEqual([true, true]);
  });

  test('shows a document that is in the window by only a second', async () => {
    const page = await visit(`${url}/?from=2025-01-01T00:59:59&to=2025-01-01T12:00:01`);
    const plot = await page.locator('.marks').boundingBox();
    const [first, last] = [await mark(page, 'Job/a').boundingBox(), await mark(page, 'Job/g').boundingBox()];
    expect(first.x + first.width - plot.x).toBeGreaterThan(3);
    expect(plot.x + plot.width - last.x).toBeGreaterThan(3);
  });

  test('fits 375 pixels, with both ends of the window and every choice in sight', async () => {
    const page = await visit(
      `${url}/?from=2024-12-30T10:30&to=2025-01-02T10:30&rows.jobs=service&show.jobs=p95.cost`,
      {
        viewport: { width: 375, height: 667 },
      },
    );
    await press(page, 'Options of Job');
    await press(page, 'Filter Job');
    const parts = page.locator('#range span, #fit, .choices > :not([hidden]), #filter-menu');
    const boxes = await parts.evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    expect(boxes).toHaveLength(11);
    expect(boxes.filter(({ left, right, width }) => left < 0 || right > 375 || width === 0)).toEqual([]);
    expect(await page.locator('#range').evaluate((range) => range.scrollWidth - range.clientWidth)).toBe(0);
    expect(await page.locator('#range').textContent()).toBe('30 Dec 2024, 10:30 – 2 Jan 2025, 10:30');
  });
});

inBrowser('the window', () => {
  test('rolls with the clock and with commits, until it is moved', async () => {
    const now = Date.now();
    const ago = (code, hours) => job(code, now - hours * HOUR, now - hours * HOUR + 60_000);
    const { url, store } = await servingJobs([ago('a', 30), ago('b', 23), ago('c', 5), ago('d', -1)]);
    const page = await newTab(url);
    await page.clock.install({ time: now });
    await page.goto(url);
    await page.locator('#range').click();
    await press(page, 'Last 24 hours');
    await eventually(() => codes(page)).toBe('bc');
    expect(new URL(page.url()).search).toBe('?from=now-24h&to=now');
    const query = await copiedQuery(page, 'Job');
    expect((await data(store, query)).jobs_count.totalCount).toBe(2);

    await page.clock.fastForward(2 * HOUR);
    await eventually(() => codes(page)).toBe('cd');
    await commit(store.graph, { put: [ago('e', 3)] });
    await eventually(() => codes(page)).toBe('ced');
    await press(page, 'Zoom out');
    await eventually(() => param(page, 'from')).toMatch(/^\d{4}-/);
    await page.goBack();
    await eventually(() => page.locator('#range').textContent()).toBe('Last 24 hours');
  });

  const END = Date.UTC(2025, 5, 8);
  const week = Array.from({ length: 336 }, (_, i) =>
    job(`w${i}`, END - ((i + 1) * HOUR) / 2, END - (i * HOUR) / 2),
  );
  const yearsAgo = (years) => END - years * 365 * 24 * HOUR;

  test.each([
    ['short', (i) => job(`old${i}`, yearsAgo(i), yearsAgo(i) + HOUR)],
    ['long', (i) => job(`old${i}`, yearsAgo(i), END)],
  ])('opens on the crowded week, and not on seven years of %s strays', async (_, stray) => {
    const { url } = await servingJobs([...week, ...[1, 2, 3, 4, 5, 6, 7].map(stray)]);
    const page = await visit(url);
    expect(await page.locator('#range').textContent()).toMatch(/^(3[01] May|1 Jun) 2025 – 8 Jun 2025$/);
    expect(await page.locator('#extent').textContent()).toBe('All data: Jun 2018 – Jun 2025');
  });

  test('says how many documents are out of sight, and scrolls to them', async () => {
    const { url } = await servingJobs(
      Array.from({ length: 40 }, (_, i) => job(`j${i}`, END + i, END + HOUR)),
    );
    const page = await visit(url);
    const cues = () => page.locator('.cue:visible').allTextContents();
    const inSight = Math.round((await page.locator('.rows').boundingBox()).height / 24);
    expect(await cues()).toEqual([`↓ ${40 - inSight} more`]);
    await page.locator('.cue.below').click();
    await eventually(cues).toEqual([`↑ ${40 - inSight} more`]);
  });
});
