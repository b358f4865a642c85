import { beforeAll, expect, test } from 'vitest';
import { generateExample } from '../../src/example/generate.js';
import { EXAMPLE_SCHEMA } from '../../src/example/schema.js';
import { importSources } from '../../src/formats/import.js';
import { Store } from '../../src/store.js';
import { data, served, storeWith } from '../support/api.js';
import { hasRealData, openGraph, realData } from '../support/stores.js';
import {
  eventually,
  fields,
  firstBucket,
  inBrowser,
  lane,
  mark,
  marks,
  param,
  press,
  relations,
  settled,
  summary,
  visit,
} from './browser.js';

const WEEK = 'from=2025-03-24&to=2025-04-01';
const length = ({ openedAt, resolvedAt }) => Date.parse(resolvedAt) - Date.parse(openedAt);
const range = (page) => page.locator('#range').textContent();

inBrowser('the example', () => {
  const documents = [...generateExample()];
  const all = (type) => documents.filter((each) => each['@type'] === type);
  let store, url;

  beforeAll(async () => {
    store = await storeWith(EXAMPLE_SCHEMA, documents);
    url = await served(store);
  });

  test('opens on all the data, with buckets for crowded classes, and zooms in to their documents', async () => {
    const page = await visit(url);
    expect(await page.locator('.lane h2').allTextContents()).toEqual([
      'Deployment',
      'Incident',
      'Shift',
      'Reading',
    ]);
    expect(await summary(page, 'Deployment')).toBe(`${all('Deployment').length} in view · active per day`);
    expect(await summary(page, 'Reading')).toBe('12,960 in view · average and range of errorRate per day');
    expect(await marks(lane(page, 'Incident'))).toHaveLength(all('Incident').length);
    expect(await page.locator('.open-end').count()).toBe(3);

    // Low in the lane, the bars cover most of the width, in the first colour.
    const painted = await lane(page, 'Deployment')
      .locator('canvas')
      .evaluate((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, canvas.height * 0.8, canvas.width, 1);
        return data.filter((blue, i) => i % 4 === 2 && blue - data[i - 2] > 100).length / canvas.width;
      });
    expect(painted).toBeGreaterThan(0.6);

    await lane(page, 'Deployment').locator('.buckets').click();
    await eventually(() => summary(page, 'Deployment')).toMatch(/^\d+ in view$/);
    const [from, to] = ['from', 'to'].map((name) => Date.parse(param(page, name)));
    const active = all('Deployment').filter(
      (each) => Date.parse(each.startedAt) < to && Date.parse(each.finishedAt) > from,
    );
    expect(await marks(lane(page, 'Deployment'))).toEqual(active.map(({ code }) => `Deployment/${code}`));

    await page.goBack();
    await eventually(() => summary(page, 'Deployment')).toMatch(/per day$/);
  });

  test('draws a document where the axis has its times', async () => {
    const page = await visit(`${url}/?from=2025-02-01&to=2025-02-02&classes=shifts`);
    const axis = await page.locator('#axis').boundingBox();
    const box = await page.getByRole('button', { name: /1 Feb 2025, 08:00 – 20:00$/ }).boundingBox();
    expect(box.x).toBeCloseTo(axis.x + axis.width / 3, 0);
    expect(box.width).toBeCloseTo(axis.width / 2, 0);
    const noon = await page.locator('.tick', { hasText: '12:00' }).boundingBox();
    expect(noon.x).toBeCloseTo(axis.x + axis.width / 2, 0);
  });

  test('pans by dragging and by key, zooms about the pointer, and keeps the view in the address', async () => {
    const page = await visit(`${url}/?from=2025-02-01&to=2025-02-11`);
    const { x, width } = await page.locator('#axis').boundingBox();
    const { y } = await lane(page, 'Shift').locator('.mark').first().boundingBox();
    await page.mouse.move(x + width * 0.75, y + 8);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.25, y + 8, { steps: 4 });
    await page.mouse.up();
    await eventually(() => param(page, 'from')).toBe('2025-02-06T00:00:00Z');
    expect(param(page, 'selected')).toBeNull();

    await page.keyboard.press('ArrowLeft');
    await eventually(() => param(page, 'from')).toBe('2025-02-04T00:00:00Z');
    await page.mouse.move(x, y);
    await page.keyboard.down('Control');
    await page.mouse.wheel(0, -100);
    await page.keyboard.up('Control');
    await eventually(() => param(page, 'to')).toMatch(/^2025-02-11T/);
    expect(param(page, 'from')).toBe('2025-02-04T00:00:00Z');

    await press(page, 'Reading');
    await page.getByLabel('What to draw for Shift').selectOption('peak');
    await page.reload();
    await settled(page);
    expect(await range(page)).toBe('4 Feb 2025 – 11 Feb 2025');
    expect(await page.locator('.lane h2').allTextContents()).toEqual(['Deployment', 'Incident', 'Shift']);
    expect(await summary(page, 'Shift')).toMatch(/most at once per/);
  });

  test('cancels the request for a window that has been left', async () => {
    const page = await visit(`${url}/?${WEEK}&classes=incidents`);
    let held;
    // The page's subscription to commits may still be on its way.
    const isLetThrough = (route) => held || route.request().postData().includes('commitAdded');
    await page.route('**/graphql', (route) =>
      isLetThrough(route) ? route.continue() : void (held = route.request()),
    );
    await page.keyboard.press('ArrowLeft');
    await eventually(() => held?.postData()).toMatch(/2025-03-22/);
    expect(await lane(page, 'Incident').getAttribute('aria-busy')).toBe('true');
    await page.keyboard.press('0');
    await eventually(() => held.failure()?.errorText).toBe('net::ERR_ABORTED');
    await eventually(() => summary(page, 'Incident')).toBe(`${all('Incident').length} in view`);
  });

  test('buckets by the calendar of the chosen zone, whatever the browser’s', async () => {
    const page = await visit(
      `${url}/?from=2025-03-09T12:00Z&to=2025-07-01&classes=readings&show.readings=count`,
    );
    expect(await firstBucket(page.locator('.buckets'))).toBe('9 Mar 2025: documents 144');
    await page.getByLabel('Time zone').selectOption('America/New_York');
    // Six readings an hour, on a day of 23 hours.
    expect(await firstBucket(page.locator('.buckets'))).toBe('9 Mar 2025: documents 138');
    expect(param(page, 'zone')).toBe('America/New_York');
  });

  test('lists first what was at the same time as an incident, by class, and not the incident itself', async () => {
    const { code, openedAt, resolvedAt } = all('Incident')
      .filter((each) => each.resolvedAt)
      .reduce((a, b) => (length(a) > length(b) ? a : b));
    const during = (type, start, end) =>
      all(type).filter(
        (each) =>
          each.code !== code &&
          Date.parse(each[start]) < Date.parse(resolvedAt) &&
          !(Date.parse(each[end]) <= Date.parse(openedAt)),
      );
    const shifts = during('Shift', 'from', 'until');
    expect(shifts.length).toBeGreaterThan(1);

    const page = await visit(`${url}/?${WEEK}&classes=incidents,shifts&selected=Incident/${code}`);
    const first = page.locator('.relations').first();
    expect(await first.locator('h3, summary').allTextContents()).toEqual([
      'At the same time',
      `Incident ${during('Incident', 'openedAt', 'resolvedAt').length}`,
      `Shift ${shifts.length}`,
    ]);
    await first.getByText('Shift').click();
    await eventually(() => first.locator('.entry').count()).toBe(Math.min(shifts.length, 8));
    expect(await page.locator('.allen summary:visible b').allTextContents()).not.toContain('0');
  });

  test('works by keyboard alone', async () => {
    const page = await visit(`${url}/?${WEEK}&classes=incidents`);
    const [first, second] = await marks(page);
    const focused = () => page.evaluate(() => document.activeElement.dataset.id);
    await page.getByLabel('Copy Incident as GraphQL').press('Tab');
    for (const entry of await page.locator('.legend button').all()) {
      expect(await entry.evaluate((each) => each === document.activeElement)).toBe(true);
      await page.keyboard.press('Tab');
    }
    expect(await focused()).toBe(first);
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await eventually(async () => `Incident/${(await fields(page)).code}`).toBe(second);
    await page.keyboard.press('Escape');
    expect(await page.getByRole('complementary').isVisible()).toBe(false);
    expect(await focused()).toBe(second);
    await page.keyboard.press('-');
    await eventually(() => range(page)).toBe('20 Mar 2025 – 4 Apr 2025');
    await settled(page);
    expect(await focused()).toBe(second);
  });

  test('takes a typed window, and says what is wrong with a bad one', async () => {
    const page = await visit(`${url}/?${WEEK}&classes=incidents&zone=Europe/Paris`);
    await page.locator('#range').click();
    for (const [from, problem] of [
      ['soon', /“soon” is not a time/],
      ['2026', /must end after it starts/],
    ]) {
      await page.getByLabel('From', { exact: true }).fill(from);
      await press(page, 'Show');
      expect(await page.locator('#range-problem').textContent()).toMatch(problem);
    }
    await page.getByLabel('From', { exact: true }).fill('2025-03-31 08:30');
    await press(page, 'Show');
    await eventually(() => param(page, 'from')).toBe('2025-03-31T06:30:00Z');
  });

  test('links to a query in GraphiQL that gives what is shown', async () => {
    const page = await visit(`${url}/?${WEEK}&commit=1&zone=Europe/Paris`);
    const link = new URL(await page.getByRole('link', { name: 'GraphiQL' }).evaluate(({ href }) => href));
    const query = new URLSearchParams(link.hash.slice(1)).get('query');
    expect(link.origin + link.pathname).toBe(`${url}/graphql`);
    expect(query).toContain('asOf: {commit: 1}');
    const { incidents, readings } = await data(store, query);
    expect(incidents.nodes.map(({ id }) => id)).toEqual(await marks(lane(page, 'Incident')));
    expect(readings.buckets[0]).toMatchObject({
      start: '2025-03-23T23:00:00Z',
      count: 18,
    });
  });

  test('fits a narrow window in the dark, with the details below the lanes', async () => {
    const options = { viewport: { width: 360, height: 720 }, colorScheme: 'dark' };
    const page = await visit(
      `${url}/?${WEEK}&zone=America/Argentina/Buenos_Aires&selected=Incident/INC-41`,
      options,
    );
    const [chart, details] = await Promise.all(
      ['#chart', '#details'].map((id) => page.locator(id).boundingBox()),
    );
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(chart.height).toBeGreaterThan(200);
    expect(details.y).toBeCloseTo(chart.y + chart.height, 0);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(
      'rgb(21, 24, 30)',
    );
  });
});

inBrowser('the congress data', () => {
  test.skipIf(!hasRealData)(
    'opens on the crowded years, and lists terms that no zoom would thin out',
    async () => {
      const graph = await openGraph();
      const files = ['people.jsonl', 'roles.jsonl', 'Term.csv'].map((name) => realData(`congress/${name}`));
      await importSources(graph, files, { schema: realData('congress/schema.json') });
      const url = await served(new Store(graph));
      const page = await visit(url);
      expect(await page.locator('#extent').textContent()).toMatch(/^All data: Apr 1789 – /);
      expect(await range(page)).toMatch(/^\w+ 19[789]\d – /);

      await page.goto(`${url}/?from=2025-06&to=2025-07`);
      await mark(page, 'Term/C000127-6').click();
      await settled(page);
      expect((await marks(lane(page, 'Term'))).length).toBeGreaterThan(500);
      expect(await fields(page)).toMatchObject({
        person: 'Maria Cantwell',
        office: 'sen',
        end: '2031-01-03',
      });
      // Exactly one relation holds with each of the other 2,922 terms and the 127 roles.
      expect(Object.values(await relations(page)).reduce((sum, count) => sum + count)).toBe(3049);
    },
  );
});
