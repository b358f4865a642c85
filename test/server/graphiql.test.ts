import { expect, it } from 'vitest';
import { inBrowser, newTab } from '../ui/browser.js';
import { send, start } from './support.js';

const HTML = { accept: 'text/html' };

it("is one page whatever the URL, and a sample query's text stays text", async () => {
  const { url } = await start({ sampleQuery: '</script><b>$&' });
  const page = await send(`${url}/graphql?query=from-the-url`, { headers: HTML });
  expect(page.text.includes('from-the-url')).toBe(false);
  expect(page.text.slice(-1000)).toContain('\\u003c/script>\\u003cb>$&');
  const again = await send(`${url}/graphql`, { headers: { ...HTML, 'if-none-match': page.headers.etag } });
  expect(again.status).toBe(304);
});

inBrowser('GraphiQL', () => {
  it("runs the URL's query and variables with the timeline page's token", async () => {
    const { url } = await start({ auth: { token: 'secret-token' } });
    // The timeline page's tab would take the editor's blob: workers for other servers.
    const page = await (await newTab(url)).context().browser().newPage();
    const origins = new Set();
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    page.setDefaultTimeout(100_000);
    await page.goto(`${url}/health`);
    await page.evaluate(() => sessionStorage.setItem('meanwhile.token', 'secret-token'));
    const search = new URLSearchParams({
      query: 'query ($id: ID!) { term(id: $id) { person { name } } }',
      variables: '{"id": "Term/1"}',
    });
    await page.goto(`${url}/graphql?${search}`);
    await page.getByText('Term/1').first().waitFor();
    const answered = page.waitForResponse(
      (response) => response.request().postData()?.includes('Term/1') ?? false,
    );
    await page.click('.graphiql-execute-button');
    expect(await (await answered).json()).toEqual({ data: { term: { person: { name: 'a' } } } });
    expect(await page.evaluate(() => JSON.stringify({ ...localStorage }))).not.toContain('secret-token');
    expect([...origins]).toEqual([url]);
  });
});
