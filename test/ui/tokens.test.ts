import { expect, test } from 'vitest';
import { ADA, BOB, ruledStore, RULES } from '../access/support.js';
import { jwt, SECRET } from '../server/support.js';
import { served } from '../support/api.js';
import {
  eventually,
  fields,
  inBrowser,
  mark,
  marks,
  param,
  press,
  reloading,
  signIn,
  visit,
} from './browser.js';

const DAY = 'from=2025-01-01&to=2025-01-02';
const serving = async (auth = { jwtSecret: SECRET }) => served(await ruledStore(), { auth });
const refusal = (page) => page.locator('#token-refusal').textContent();
const storedToken = (page) => page.evaluate(() => sessionStorage.getItem('meanwhile.token'));

async function openAdasBooking(url, token) {
  const page = await visit(`${url}/?${DAY}`);
  await signIn(page, token);
  await mark(page, 'Booking/a1').click();
  await eventually(() => fields(page)).toMatchObject({ title: "ada's" });
  return page;
}

const expectNothingOfAda = async (page) => expect(await page.content()).not.toMatch(/ada's|Booking\/a\d/);

inBrowser('a change of token', () => {
  test("clears a member's documents when its token expires, and shows the next member only its own", async () => {
    const url = await serving();
    const page = await openAdasBooking(url, await jwt(ADA));
    const expired = `Bearer ${await jwt({ ...ADA, exp: 1 })}`;
    await reloading(page, () =>
      // From here on, the server sees that token as it would after its expiry.
      page.route('**/graphql', (route) => {
        const headers = route.request().headers();
        return route.continue(
          headers.authorization ? { headers: { ...headers, authorization: expired } } : {},
        );
      }),
    );
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    expect(await refusal(page)).toMatch(/expired/);
    await expectNothingOfAda(page);

    await page.getByLabel('Bearer token').fill(await jwt(BOB));
    await reloading(page, () => press(page, 'Continue'));
    expect(await marks(page)).toEqual(['Booking/b1']);
    expect([Date.parse(param(page, 'from')), param(page, 'selected')]).toEqual([Date.UTC(2025, 0, 1), null]);
    await expectNothingOfAda(page);
  });

  test('signs out a member and the admin, and Back shows nothing of theirs', async () => {
    const admin = 'a-token-that-is-long-enough-for-anyone';
    const url = await serving({ jwtSecret: SECRET, token: admin });
    for (const token of [await jwt(ADA), admin]) {
      const page = await openAdasBooking(url, token);
      await reloading(page, () => press(page, 'Sign out'));
      expect([await storedToken(page), new URL(page.url()).search]).toEqual([null, '']);
      await expectNothingOfAda(page);
      await page.goBack();
      await page.getByText('Nothing to show you').waitFor();
      await expectNothingOfAda(page);
    }
  });

  test('does not keep a token that is wrong or has no role, and Cancel goes back', async () => {
    const page = await visit(`${await serving()}/?${DAY}`);
    await press(page, 'Sign in');
    for (const [token, reason] of [
      ['wrong', /token/],
      [await jwt({ sub: 'ada' }), /role/],
    ]) {
      await page.getByLabel('Bearer token').fill(token);
      await press(page, 'Continue');
      await eventually(() => refusal(page)).toMatch(reason);
    }
    await press(page, 'Cancel');
    expect([await storedToken(page), await page.getByRole('dialog').isVisible()]).toEqual([null, false]);
    expect(await page.locator('#commit').textContent()).toBe('Live · commit 1');
  });

  test('asks which role to act in if the token has several', async () => {
    const rules = { ...RULES, Booking: { ...RULES.Booking, auditor: { read: {} } } };
    const page = await visit(
      `${await served(await ruledStore(rules), { auth: { jwtSecret: SECRET } })}/?${DAY}`,
    );
    await press(page, 'Sign in');
    await page.getByLabel('Bearer token').fill(await jwt({ ...ADA, role: ['auditor', 'member'] }));
    await press(page, 'Continue');
    await page.getByLabel('Role', { exact: true }).fill('member');
    await reloading(page, () => press(page, 'Continue'));
    expect(await marks(page)).toEqual(['Booking/a1', 'Booking/a2']);
  });

  test('takes the admin token of a server that has no authentication configured', async () => {
    const server = await (await ruledStore()).serve({ port: 0 });
    const page = await visit(`${server.url}/?${DAY}`);
    await page.getByText('Nothing to show you').waitFor();
    await signIn(page, server.adminToken);
    expect(await marks(page)).toEqual(['Booking/a1', 'Booking/a2', 'Booking/b1']);
    await server.close();
  });
});
