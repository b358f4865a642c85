import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, onTestFinished } from 'vitest';
import { buildPage } from '../../scripts/build-page.js';
import { cleanUp } from '../support/stores.js';

const PATH = (process.env.PATH ?? '').split(delimiter);
// The headless shell is the same engine with no windows or toolbars, and opens a tab in a third of the time.
const executablePath = ['chromium-headless-shell', 'chromium', 'chromium-browser']
  .flatMap((name) => PATH.map((folder) => join(folder, name)))
  .find(existsSync);
const isSkipped = !executablePath && !process.env.CI;
const PATIENCE = 20_000;

if (isSkipped) console.warn('Skipping the tests of the timeline page: there is no chromium on the PATH.');

let browser;

/** A suite that needs Chromium. Without it, the suite is skipped, except in CI, where it fails. */
export function inBrowser(name, suite) {
  describe.skipIf(isSkipped)(name, () => {
    beforeAll(async () => {
      if (!executablePath) throw new Error('CI must have chromium on its PATH.');
      if (browser) return;
      if (process.env.npm_lifecycle_event !== 'test') await buildPage();
      browser = await chromium.launch({ executablePath });
      cleanUp(() => browser.close());
    });
    suite();
  });
}

/** A new tab. The test fails if it throws, breaks its content policy, or asks any other server for anything. */
export async function newTab(url, options = {}) {
  const viewport = { width: 1280, height: 800 };
  const page = await browser.newPage({
    viewport,
    timezoneId: 'Asia/Tokyo',
    reducedMotion: 'reduce',
    ...options,
  });
  const faults = [];
  page.setDefaultTimeout(PATIENCE);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => /Content.Security|Trusted/i.test(line.text()) && faults.push(line.text()));
  page.on(
    'request',
    (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  return page;
}

export async function visit(url, options = {}) {
  const page = await newTab(url, options);
  await page.goto(url);
  await settled(page);
  return page;
}

export const settled = (page) => page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
export const eventually = (read) => expect.poll(read, { timeout: PATIENCE, interval: 20 });

export const lane = (page, name) => page.getByRole('region', { name, exact: true });
export const summary = (page, name) => lane(page, name).locator('.summary').textContent();
export const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();
export const mark = (page, id) => page.locator(`[data-id="${id}"]`);
export const marks = (scope) =>
  scope.locator('.mark').evaluateAll((all) => all.map((each) => each.dataset.id));
export const param = (page, name) => new URL(page.url()).searchParams.get(name);

/** Does something that makes the page load again, as a change of token does, and waits for the new page. */
export async function reloading(page, act) {
  await Promise.all([page.waitForEvent('load'), act()]);
  await settled(page);
}

export async function signIn(page, token) {
  await press(page, 'Sign in');
  await page.getByLabel('Bearer token').fill(token);
  await reloading(page, () => press(page, 'Continue'));
}

/** Presses a lane's button for it, and reads the clipboard. */
export async function copiedQuery(page, name) {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await press(page, `Copy ${name} as GraphQL`);
  await page.getByText('Copied to the clipboard.').waitFor();
  await page.keyboard.press('Escape');
  return page.evaluate(() => navigator.clipboard.readText());
}

/** Each named row of a lane, with its aggregate. */
export const rows = (scope) =>
  scope
    .locator('.row-name')
    .evaluateAll((all) => all.map((row) => [...row.children].map((each) => each.textContent)));
export const legend = (scope) => scope.locator('.legend li').allTextContents();

/** What a chart says of its first bucket. */
export async function firstBucket(chart) {
  await settled(chart.page());
  await chart.press('Home');
  return chart.locator('[aria-live]').textContent();
}

/** Steps through every bucket of every chart by key, and returns each tooltip's title and lines. */
export const tooltipsOf = (page) =>
  page.locator('.buckets').evaluateAll((charts) =>
    charts.map((chart) => {
      const tooltip = document.getElementById('tooltip');
      const found = [];
      for (let key = 'Home'; ; key = 'ArrowDown') {
        chart.dispatchEvent(new KeyboardEvent('keydown', { key }));
        const [title, ...lines] = tooltip.children;
        if (title.textContent === found.at(-1)?.title) return found;
        const pairs = lines.map((line) => [...line.children].slice(-2).map((part) => part.textContent));
        found.push({ title: title.textContent, values: Object.fromEntries(pairs) });
      }
    }),
  );

/** The details panel's fields, by name. */
export async function fields(page) {
  const [names, values] = await Promise.all(['dt', 'dd'].map((tag) => page.locator(tag).allInnerTexts()));
  return Object.fromEntries(names.map((name, i) => [name, values[i]]));
}

/** The details panel's count for each of Allen's relations. */
export async function relations(page) {
  const counts = await page
    .locator('.allen [data-relation]')
    .evaluateAll((rows) => rows.map((row) => [row.dataset.relation, row.querySelector('b').textContent]));
  return Object.fromEntries(counts.map(([name, count]) => [name, Number(count.replaceAll(',', ''))]));
}
