import { expect, test } from 'vitest';
import { commit } from '../support/stores.js';
import { eventually, inBrowser, lane, marks, press, relations, visit } from './browser.js';
import { job, JOBS, QUARTER, servingJobs } from './jobs.js';
import { unreliableNetwork } from './unreliable-network.js';

const status = (page) => page.locator('#commit').textContent();
const failures = (page) => page.locator('.failure, #state:not([hidden])').count();

/** Answers the next request whose query matches, and only that one, as a proxy does when its server is away. */
async function failOnce(page, pattern) {
  let hasFailed = false;
  await page.route('**/graphql', (route) => {
    if (hasFailed || !pattern.test(route.request().postDataJSON().query)) return route.continue();
    hasFailed = true;
    return route.fulfill({ status: 502, contentType: 'text/html', body: '<h1>Bad Gateway</h1>' });
  });
}

inBrowser('an outage', () => {
  test('ends by itself after a class was clicked during it', async () => {
    const { url, store } = await servingJobs(JOBS.slice(0, 1));
    const network = await unreliableNetwork(url);
    const page = await visit(`${network.url}?${QUARTER}&classes=`);
    network.goDown();
    await press(page, 'Job');
    await page.getByText('The server cannot be reached').waitFor();
    expect(await status(page)).toBe('Not connected');
    await commit(store.graph, { put: [job('z', Date.UTC(2025, 1, 1))] });
    network.restore();
    await eventually(() => marks(page)).toEqual(['Job/a', 'Job/z']);
    await eventually(() => status(page)).toBe('Live · commit 2');
    await commit(store.graph, { remove: ['Job/a'] });
    await eventually(() => marks(page)).toEqual(['Job/z']);
  });

  test('of one request is never shown as live, and is made good with no commit or click', async () => {
    const { url } = await servingJobs();
    const page = await visit(`${url}/?${QUARTER}`);
    for (const [pattern, act] of [
      [/nodes/, () => press(page, 'Zoom out')],
      [/metBy/, () => page.locator('.mark').last().press('Enter')],
    ]) {
      await failOnce(page, pattern);
      await act();
      await eventually(async () => [await failures(page), await status(page)]).toEqual([1, 'Not connected']);
      await eventually(async () => [await failures(page), await status(page)]).toEqual([
        0,
        'Live · commit 1',
      ]);
      await page.unrouteAll({ behavior: 'ignoreErrors' });
    }
    expect(await marks(page)).toHaveLength(7);
    expect(await relations(page)).toMatchObject({ during: 1 });
  });

  test('is made good at a past commit too', async () => {
    const { url } = await servingJobs();
    const page = await visit(`${url}/?${QUARTER}&commit=1`);
    await failOnce(page, /nodes/);
    await press(page, 'Zoom out');
    await lane(page, 'Job').getByText('status 502').waitFor();
    await eventually(() => marks(page)).toHaveLength(7);
    await page.unrouteAll({ behavior: 'ignoreErrors' });
  });
});
