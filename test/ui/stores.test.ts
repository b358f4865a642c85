import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { Store } from '../../src/store.js';
import { data, served, storeWith } from '../support/api.js';
import { cleanUp, commit, openGraph } from '../support/stores.js';
import {
  eventually,
  fields,
  inBrowser,
  lane,
  mark,
  marks,
  newTab,
  param,
  press,
  relations,
  reloading,
  settled,
  summary,
  visit,
} from './browser.js';

const optional = (type) => ({ '@type': 'Optional', '@class': type });
const TASK = {
  '@type': 'Class',
  '@id': 'Task',
  '@key': { '@type': 'Lexical', '@fields': ['code'] },
  '@metadata': { temporal: { start: 'from', end: 'until' } },
  code: 'xsd:string',
  title: optional('xsd:string'),
  from: optional('xsd:dateTime'),
  until: optional('xsd:dateTime'),
};
const day = (n) => n && `2025-01-${String(n).padStart(2, '0')}T00:00:00Z`;
const task = (code, from, until, title) => ({
  '@type': 'Task',
  code,
  from: day(from),
  until: day(until),
  title,
});
const JANUARY = 'from=2025-01-01&to=2025-02-01';
const heading = (page) => page.locator('#state h2').textContent();

async function serving(documents, options = {}, schema = [TASK]) {
  const store = await storeWith(schema, documents);
  return { store, graph: store.graph, url: await served(store, options) };
}

inBrowser('details', () => {
  test('each Allen relation lists the one other task that the selected one stands in it to', async () => {
    const others = {
      before: [22, 25],
      meets: [20, 25],
      overlaps: [15, 25],
      starts: [10, 25],
      during: [5, 25],
      finishes: [5, 20],
      after: [2, 5],
      metBy: [5, 10],
      overlappedBy: [5, 15],
      startedBy: [10, 15],
      contains: [12, 18],
      finishedBy: [15, 20],
    };
    const spans = Object.entries({ ...others, equals: [10, 20] });
    const { url } = await serving([
      ...spans.map(([name, span]) => task(name, ...span)),
      task('self', 10, 20),
    ]);
    const page = await visit(url);
    await mark(page, 'Task/self').click();
    await settled(page);
    expect(await relations(page)).toEqual(Object.fromEntries(spans.map(([name]) => [name, 1])));
    for (const [name] of spans) {
      const row = page.locator(`[data-relation=${name}]`);
      await row.locator('summary').press('Enter');
      expect(await row.getByRole('button').textContent()).toMatch(new RegExp(`^Task/${name}\\d`));
    }
    await page.locator('[data-relation=meets] button').click();
    await eventually(() => fields(page)).toEqual({
      code: 'meets',
      title: '—',
      from: '20 Jan 2025',
      until: '25 Jan 2025',
    });
    expect(await mark(page, 'Task/meets').getAttribute('aria-pressed')).toBe('true');
  });

  test('open ends, nanoseconds and ancient years are shown as they are', async () => {
    const exact = { ...task('exact'), from: '-0044-03-15T12:00:00.000000001Z', until: day(3) };
    const { url } = await serving([task('ever', undefined, 9), task('on', 7), exact, task('nowhere')]);
    const page = await visit(`${url}/?${JANUARY}`);
    const labels = await page.locator('.mark').evaluateAll((all) => all.map((each) => each.ariaLabel));
    expect(labels).toEqual([
      'Task/ever, until 9 Jan 2025 (no start)',
      'Task/exact, 15 Mar -44, 12:00:00.000000001 – 3 Jan 2025, 00:00',
      'Task/on, from 7 Jan 2025 (open)',
    ]);
    expect(await page.locator('.open-start').getAttribute('data-id')).toBe('Task/ever');
    expect(await page.locator('.open-end').getAttribute('data-id')).toBe('Task/on');
    expect(await page.locator('#extent').textContent()).toBe('All data: Mar -44 – Jan 2025');
  });

  test('stored text and the address stay text', async () => {
    const text = '<img src=x onerror="document.title=1"> "} $id';
    const { url, store } = await serving([]);
    const input = { code: text, title: text, from: day(1), until: day(20) };
    await data(
      store,
      'mutation ($input: TaskInput!) { createTask(input: $input) { id } }',
      { input },
      { message: text },
    );
    const page = await visit(`${url}/?commit=2&classes=tasks,${encodeURIComponent(text)}`);
    await page.locator('.mark').click();
    await eventually(() => fields(page)).toMatchObject({ code: text, title: text });
    expect(await page.locator('.mark').textContent()).toBe(text);
    expect(await page.locator('#notices').textContent()).toContain(text);
    expect(await page.locator('#past').textContent()).toContain(text);
    expect(await page.locator('img').count()).toBe(1);
  });

  test('interfaces, subdocuments, renamed fields and every container have lanes and details', async () => {
    const timed = { '@metadata': { temporal: { at: 'when' } }, when: 'xsd:dateTime' };
    const schema = [
      { '@type': 'Class', '@id': 'Query', ...timed, id: 'xsd:string', label: 'rdf:langString' },
      {
        '@type': 'Class',
        '@id': 'Launch',
        '@inherits': 'Query',
        notes: { '@type': 'List', '@class': 'Note' },
        tags: { '@type': 'Set', '@class': 'xsd:string' },
        follows: { '@type': 'Set', '@class': 'Query' },
        extra: 'sys:JSON',
      },
      {
        '@type': 'Class',
        '@id': 'Note',
        '@subdocument': [],
        '@key': { '@type': 'Random' },
        ...timed,
        text: 'xsd:string',
      },
    ];
    const label = (value) => ({ '@value': value, '@lang': 'en' });
    const { url } = await serving(
      [
        { '@type': 'Query', '@id': 'Query/a', id: 'a', when: day(2), label: label('Ask') },
        {
          '@type': 'Launch',
          '@id': 'Launch/b',
          id: 'b',
          when: day(9),
          label: label('Lift off'),
          notes: [{ '@type': 'Note', when: day(5), text: 'Fuelled' }],
          tags: ['x', 'y'],
          follows: ['Query/a'],
          extra: { n: [1] },
        },
      ],
      {},
      schema,
    );
    const page = await visit(url);
    expect(await page.locator('.chip').allTextContents()).toEqual(['Query_', 'Launch', 'Note']);
    expect(await page.locator('.lane h2').allTextContents()).toEqual(['Query_', 'Note']);
    expect(await lane(page, 'Query_').locator('.point').allTextContents()).toEqual(['Ask', 'Lift off']);
    await mark(page, 'Launch/b').click();
    await eventually(() => fields(page)).toMatchObject({
      id_: 'b',
      when_: '9 Jan 2025',
      label: 'Lift off (en)',
      notes: 'Fuelled',
      tags: 'x\ny',
      follows: 'Ask',
      extra: '{"n":[1]}',
    });
    await press(page.locator('#details'), 'Fuelled');
    await eventually(() => fields(page)).toEqual({ when_: '5 Jan 2025', text: 'Fuelled' });
    await eventually(() => relations(page)).toMatchObject({ after: 1, equals: 0, before: 1 });
  });
});

inBrowser('commits', () => {
  test('follows an empty store as it gets a schema, documents and changes', async () => {
    const graph = await openGraph();
    const page = await visit(await served(new Store(graph)));
    expect(await heading(page)).toBe('The store is empty');
    await commit(graph, { schema: [{ '@type': 'Class', '@id': 'Thing', name: 'xsd:string' }] });
    await eventually(() => heading(page)).toBe('No class has a place in time');
    await commit(graph, { schema: [TASK] });
    await eventually(() => heading(page)).toBe('Nothing to show yet');
    await commit(graph, { put: [task('a', 1, 20, 'Draft'), task('b', 2, 9)] });
    await mark(page, 'Task/a').click();
    await commit(graph, { put: [task('a', 1, 20, 'Final'), task('c', 3, 4)], remove: ['Task/b'] });
    await eventually(() => marks(page)).toEqual(['Task/a', 'Task/c']);
    await eventually(() => fields(page)).toMatchObject({ title: 'Final' });
    await eventually(() => page.locator('#commit').textContent()).toBe('Live · commit 4');
  });

  test('goes back to an earlier commit, with the schema that it had, and returns', async () => {
    const { url, graph } = await serving([task('old', 1, 9)]);
    await commit(graph, {
      schema: [{ ...TASK, owner: optional('xsd:string') }],
      put: [task('new', 5, 20)],
      remove: ['Task/old'],
    });
    const page = await visit(`${url}/?${JANUARY}&selected=Task/old`);
    expect(await page.locator('#fields').textContent()).toContain('There is no document “Task/old”');
    await page.locator('#commit').click();
    await page.locator('#commits').getByRole('button', { name: /^1 / }).click();
    await settled(page);
    expect(await marks(page)).toEqual(['Task/old']);
    expect(Object.keys(await fields(page)).sort()).toEqual(['code', 'from', 'title', 'until']);
    expect(param(page, 'commit')).toBe('1');
    await page.goto(`${url}/?${JANUARY}&commit=0`);
    await eventually(() => heading(page)).toBe('Nothing had been stored yet');
    await press(page, 'Back to the latest');
    await eventually(() => marks(page)).toEqual(['Task/new']);
  });

  test('says when the server has gone, and catches up when it is back', async () => {
    const store = await storeWith([TASK], [task('a', 1, 20)]);
    const first = await store.serve({ port: 0 });
    const page = await visit(first.url);
    await first.close();
    await eventually(() => page.locator('#commit').textContent()).toBe('Not connected');
    await press(page, 'Zoom out');
    expect(await lane(page, 'Task').getByRole('alert').textContent()).toMatch(/cannot be reached/);
    await commit(store.graph, { put: [task('b', 2, 9)] });
    await served(store, { port: Number(new URL(first.url).port) });
    await eventually(() => marks(page)).toEqual(['Task/a', 'Task/b']);
    await eventually(() => page.locator('#commit').textContent()).toBe('Live · commit 2');
  });
});

inBrowser('addresses and access', () => {
  test('a mangled address gets a notice for each fault, and an unknown commit a way out', async () => {
    const { url } = await serving([task('a', 1, 20)]);
    const page = await visit(`${url}/?zone=Mars/Olympus&from=soon&to=2026&show.tasks=pie&commit=99`);
    expect(await page.locator('#state p').textContent()).toMatch(/99/);
    await press(page, 'Go to the latest commit');
    await eventually(() => marks(page)).toEqual(['Task/a']);
    expect(await page.locator('#notices span').allTextContents()).toEqual([
      expect.stringMatching(/“Mars\/Olympus”, but must be a time zone/),
      expect.stringMatching(/“soon”, but must be a time/),
      expect.stringMatching(/“pie”, but must be one of auto, documents, count, peak/),
    ]);
    await press(page, 'Task');
    await eventually(() => heading(page)).toBe('No class is chosen');
  });

  test('draws the widest and the narrowest windows', async () => {
    const { url } = await serving([task('a', 1, 20)]);
    const page = await visit(
      `${url}/?from=-9999&to=9999-12-31T23:59Z&zone=Pacific/Kiritimati&show.tasks=count`,
    );
    expect(await summary(page, 'Task')).toBe('1 in view · active per 200 years');
    await page.goto(`${url}/?from=2025-01-02&to=2025-01-02T00:00:00.001&zone=%2B05:30&show.tasks=peak`);
    await eventually(() => summary(page, 'Task')).toBe('1 in view · most at once per millisecond');
  });

  test('asks for a token, again if it is wrong, and keeps it out of the address', async () => {
    const token = 'a-token-that-is-long-enough-for-anyone';
    const { url, graph } = await serving([task('a', 1, 20)], { auth: { token } });
    const page = await newTab(url);
    await page.goto(url);
    await page.getByLabel('Bearer token').fill('wrong');
    await press(page, 'Continue');
    await eventually(() => page.locator('#token-refusal').textContent()).toMatch(/token/);
    await page.getByLabel('Bearer token').fill(token);
    await reloading(page, () => press(page, 'Continue'));
    await mark(page, 'Task/a').click();
    await page.reload();
    await settled(page);
    await commit(graph, { put: [task('b', 2, 9)] });
    await eventually(() => marks(page)).toEqual(['Task/a', 'Task/b']);
    expect(await page.evaluate(() => sessionStorage.getItem('meanwhile.token'))).toBe(token);
    expect(page.url() + (await page.content())).not.toContain(token);
  });

  test('works under a prefix, even with no slash after it', async () => {
    const handler = (await storeWith([TASK], [task('a', 1, 20)])).handler();
    // This is what Express does for `app.use('/ops', handler)`.
    const server = createServer((request, response) => {
      if (!request.url.startsWith('/ops')) return void response.writeHead(404).end();
      const url = request.url.replace(/^\/ops\/?/, '/');
      handler(Object.assign(request, { originalUrl: request.url, url }), response);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    cleanUp(() => server.close().closeAllConnections());
    const base = `http://127.0.0.1:${server.address().port}/ops`;
    const page = await visit(`${base}?${JANUARY}`);
    expect(page.url()).toBe(`${base}/?${JANUARY}`);
    expect(await marks(page)).toEqual(['Task/a']);
    expect(await page.locator('#graphiql').evaluate(({ href }) => href)).toContain(`${base}/graphql#query=`);
  });
});
