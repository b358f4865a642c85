import { beforeAll, expect, test } from 'vitest';
import { eventually, inBrowser, param, press, settled, visit } from './browser.js';
import { QUARTER, servingJobs } from './jobs.js';

const label = (page) => page.locator('#range').textContent();
const box = (page, name) => page.getByLabel(name, { exact: true });

inBrowser('moving the window', () => {
  let url;
  beforeAll(async () => void ({ url } = await servingJobs()));

  test('takes typed days, months and years whole, and the forms that the page itself writes', async () => {
    const page = await visit(`${url}/?${QUARTER}&zone=America/New_York`);
    for (const [from, to, shown, start, end] of [
      ['2013-07-01', '2013-07-31', '1 Jul 2013 – 31 Jul 2013', '2013-07-01T04', '2013-08-01T04'],
      ['2013-11-03', '2013-11-03', '3 Nov 2013', '2013-11-03T04', '2013-11-04T05'],
      ['1 Jul 2013', '2 jul 2013', '1 Jul 2013 – 2 Jul 2013', '2013-07-01T04', '2013-07-03T04'],
      ['Jul 2013', '2020', 'Jul 2013 – Dec 2020', '2013-07-01T04', '2021-01-01T05'],
      [
        '3 Nov 2013, 01:00 UTC-5',
        '3 Nov 2013, 09:00',
        '3 Nov 2013, 01:00 – 09:00',
        '2013-11-03T06',
        '2013-11-03T14',
      ],
      ['2013-02', '2013-02', '1 Feb 2013 – 28 Feb 2013', '2013-02-01T05', '2013-03-01T05'],
    ]) {
      await page.locator('#range').click();
      await box(page, 'From').fill(from);
      await box(page, 'To').fill(to);
      await press(page, 'Show');
      await eventually(() => label(page)).toBe(shown);
      expect([param(page, 'from'), param(page, 'to')]).toEqual([`${start}:00:00Z`, `${end}:00:00Z`]);
    }
    await page.locator('#range').click();
    expect([await box(page, 'From').inputValue(), await box(page, 'To').inputValue()]).toEqual([
      '2013-02-01',
      '2013-02-28',
    ]);
  });

  test('is undone by Back one step at a time, with a whole drag as one step', async () => {
    const page = await visit(`${url}/?${QUARTER}`);
    const { x, y, width } = await page.locator('#axis').boundingBox();
    const drag = async () => {
      await page.mouse.move(x + width * 0.75, y + 8);
      await page.mouse.down();
      await page.mouse.move(x + width * 0.25, y + 8, { steps: 4 });
      await page.mouse.up();
    };
    const labels = [];
    for (const step of [
      () => press(page, 'Zoom in'),
      () => page.keyboard.press('+'),
      drag,
      () => page.mouse.wheel(0, -100),
    ]) {
      labels.unshift(await label(page));
      await step();
      await settled(page);
      await eventually(() => label(page)).not.toBe(labels[0]);
    }
    for (const earlier of labels) {
      await page.goBack();
      await eventually(() => label(page)).toBe(earlier);
    }
  });

  test('is not what a tap on a chart does: that shows the values', async () => {
    const phone = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };
    const page = await visit(`${url}/?from=2025-01-01&to=2025-01-31&show.jobs=count`, phone);
    const axis = await page.locator('#axis').boundingBox();
    const chart = await page.locator('.buckets').boundingBox();
    await page.touchscreen.tap(axis.x + 5, chart.y + chart.height / 2);
    await eventually(() => page.getByRole('tooltip').innerText()).toMatch(/^1 Jan 2025\s[^]*documents\s+7$/);
    expect(await label(page)).toBe('1 Jan 2025 – 30 Jan 2025');
    await page.locator('.lane h2').tap();
    await page.getByRole('tooltip').waitFor({ state: 'hidden' });
  });
});
