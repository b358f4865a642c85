import { beforeAll, expect, test } from 'vitest';
import { buildPage } from '../../scripts/build-page.js';
import { served, storeWith } from '../support/api.js';

let url;

beforeAll(async () => {
  await buildPage();
  url = await served(await storeWith([]), { auth: { token: 'a-token-that-is-long-enough-for-anyone' } });
});

test.each([
  ['/', 'text/html'],
  ['/ui/page.js', 'text/javascript'],
  ['/ui/page.css', 'text/css'],
  ['/ui/icon.svg', 'image/svg+xml'],
])('%s needs no token, has a strict policy, and is not sent twice', async (path, type) => {
  const { status, headers } = await fetch(url + path);
  expect(status).toBe(200);
  expect(headers.get('content-type')).toContain(type);
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(headers.get('content-security-policy')).not.toMatch(/unsafe|\*|https?:/);
  expect((await fetch(url + path, { headers: { 'if-none-match': headers.get('etag') } })).status).toBe(304);
});

test('the bundled libraries keep their licences', async () => {
  const text = await (await fetch(`${url}/ui/licenses.txt`)).text();
  expect(text.match(/^\S+(?= \d+\.\d+\.\d+$)/gm)).toEqual(['graphql', 'graphql-sse', 'luxon', 'uplot']);
  expect(text.match(/Permission is hereby granted/g)).toHaveLength(4);
});
