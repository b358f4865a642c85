import { expect, test } from 'vitest';
import { ADA, booking, ruledStore, RULES } from '../access/support.js';
import { jwt, SECRET } from '../server/support.js';
import { served } from '../support/api.js';
import { commit } from '../support/stores.js';
import {
  eventually,
  fields,
  inBrowser,
  mark,
  marks,
  newTab,
  press,
  relations,
  settled,
  signIn,
  visit,
} from './browser.js';

const DAY = 'from=2025-01-01&to=2025-01-02';

async function serving(rules = RULES) {
  const store = await ruledStore(rules);
  return { store, url: await served(store, { auth: { jwtSecret: SECRET } }) };
}

inBrowser('a caller under access rules', () => {
  test('has live lanes and details of what it may read, and asks for nothing that is refused', async () => {
    const { url, store } = await serving();
    const page = await newTab(url, { viewport: { width: 375, height: 760 } });
    const answers = [];
    page.on(
      'response',
      (response) => response.url().endsWith('/graphql') && answers.push(response.text().catch(() => '')),
    );
    await page.goto(`${url}/?${DAY}`);
    await page.getByText('Nothing to show you').waitFor();
    await signIn(page, await jwt(ADA));
    await eventually(() => marks(page)).toEqual(['Booking/a1', 'Booking/a2']);
    expect((await page.getByLabel('Time zone').boundingBox()).width).toBeGreaterThan(55);

    await mark(page, 'Booking/a1').click();
    await eventually(() => fields(page)).toMatchObject({ title: "ada's", spare: '—' });
    expect(await fields(page)).not.toHaveProperty('cost');
    await eventually(() => relations(page)).toMatchObject({ before: 1 });
    await commit(store.graph, { put: [booking('a3', 'ada', 12), booking('b2', 'bob', 16)] });
    await eventually(() => marks(page)).toEqual(['Booking/a1', 'Booking/a2', 'Booking/a3']);
    expect(await page.locator('#commit').textContent()).toBe('Live · commit 2');
    expect(await page.locator('#commit').isDisabled()).toBe(true);
    expect((await Promise.all(answers)).filter((text) => text.includes('"errors"'))).toEqual([]);
  });

  test('is led back from a past that it may not read', async () => {
    const { url } = await serving({ Booking: { member: { read: {} } }, Room: RULES.Room });
    const page = await visit(`${url}/?${DAY}`);
    await signIn(page, await jwt(ADA));
    await page.goto(`${url}/?${DAY}&commit=1`);
    await press(page, 'Go to the latest commit');
    await eventually(() => marks(page)).toEqual(['Booking/a1', 'Booking/a2', 'Booking/b1']);
  });

  test('goes to an earlier commit if it has the history of all its classes', async () => {
    const { url, store } = await serving({ ...RULES, Person: { member: { read: { history: true } } } });
    await commit(store.graph, { remove: ['Booking/a2'] });
    const page = await visit(`${url}/?${DAY}`);
    await signIn(page, await jwt(ADA));
    await eventually(() => marks(page)).toEqual(['Booking/a1']);
    await page.click('#commit');
    await page.getByLabel('Commit number').fill('1');
    await press(page, 'Go');
    await eventually(() => marks(page)).toEqual(['Booking/a1', 'Booking/a2']);
  });

  test("has its role's schema and answers in GraphiQL", async () => {
    const { url } = await serving();
    // The timeline page's tab would take the editor's blob: workers for other servers.
    const page = await (await newTab(url)).context().browser().newPage();
    const answerTo = async (word) =>
      (
        await page.waitForResponse((response) => response.request().postData()?.includes(word) ?? false)
      ).text();
    page.setDefaultTimeout(100_000);
    await page.goto(`${url}/health`);
    await page.evaluate((token) => sessionStorage.setItem('meanwhile.token', token), await jwt(ADA));
    const introspected = answerTo('__schema');
    await page.goto(`${url}/graphql#${new URLSearchParams({ query: '{ bookings { totalCount } }' })}`);
    const schema = await introspected;
    expect([schema.includes('"Booking"'), schema.includes('salary')]).toEqual([true, false]);
    await page.getByText('totalCount').first().waitFor();
    const answered = answerTo('totalCount');
    await page.click('.graphiql-execute-button');
    expect(JSON.parse(await answered)).toEqual({ data: { bookings: { totalCount: 2 } } });
    await page.close();
  });
});

inBrowser('a caller under no rules', () => {
  test('has live lanes if commits are in its schema but refused, as a plugin may do', async () => {
    const store = await ruledStore({});
    const url = await served(store);
    const page = await newTab(url);
    const refusal = { errors: [{ message: 'You may not.', extensions: { code: 'FORBIDDEN' } }] };
    await page.route('**/graphql', (route) =>
      /\b(commits|commitAdded|schema)\b/.test(route.request().postDataJSON().query)
        ? route.fulfill({ status: 403, json: refusal })
        : route.continue(),
    );
    await page.goto(`${url}/?${DAY}`);
    await eventually(() => marks(page)).toHaveLength(3);
    await commit(store.graph, { remove: ['Booking/a2'] });
    await eventually(() => marks(page)).toEqual(['Booking/a1', 'Booking/b1']);
    await settled(page);
    await page.unrouteAll({ behavior: 'ignoreErrors' });
  });

  test('is offered earlier commits', async () => {
    const page = await visit(await served(await ruledStore({})));
    expect(await page.locator('#commit').isDisabled()).toBe(false);
  });
});
