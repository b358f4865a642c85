import { expect, test } from 'vitest';
import { data, served, storeWith } from '../support/api.js';
import {
  copiedQuery,
  eventually,
  firstBucket,
  inBrowser,
  mark,
  marks,
  press,
  settled,
  summary,
  visit,
} from './browser.js';
import { HOUR, job, servingJobs } from './jobs.js';

const timed = (name, temporal, properties) => ({
  '@type': 'Class',
  '@id': name,
  '@key': { '@type': 'Lexical', '@fields': ['code'] },
  '@metadata': { temporal },
  code: 'xsd:string',
  fee: 'xsd:int',
  ...properties,
});

/** What the chart says of each of its first buckets. */
async function firstBuckets(page, count) {
  const chart = page.locator('.buckets');
  const said = [await firstBucket(chart)];
  while (said.length < count) {
    await chart.press('ArrowDown');
    said.push(await chart.locator('[aria-live]').textContent());
  }
  return said;
}

inBrowser('the calendar', () => {
  test.each(['America/New_York', 'Pacific/Kiritimati'])('keeps a date on its own day in %s', async (zone) => {
    const schema = [timed('Term', { start: 'start', end: 'end' }, { start: 'xsd:date', end: 'xsd:date' })];
    const terms = [
      { '@type': 'Term', code: 'a', fee: 5, start: '2025-01-20', end: '2025-01-22' },
      { '@type': 'Term', code: 'b', fee: 7, start: '2025-01-22', end: '2025-01-23' },
    ];
    const url = `${await served(await storeWith(schema, terms))}/?zone=${zone}`;
    const page = await visit(`${url}&from=2025-01-20&to=2025-01-22&selected=Term/a`);
    expect(await marks(page)).toEqual(['Term/a']);
    expect(await mark(page, 'Term/a').getAttribute('aria-label')).toBe('Term/a, 20 Jan 2025 – 22 Jan 2025');
    expect(await page.locator('.when p').textContent()).toBe('20 Jan 2025 – 22 Jan 2025');
    expect(await page.locator('#extent').textContent()).toMatch(/^All data: 20 Jan 2025/);
    await page.locator('[data-relation=meets] summary').click();
    await eventually(() => page.locator('.entry small').allTextContents()).toEqual([
      '22 Jan 2025 – 23 Jan 2025',
    ]);

    await page.goto(`${url}&from=2025-01-19&to=2025-05-01&show.terms=sum.fee`);
    expect(await firstBuckets(page, 4)).toEqual([
      '19 Jan 2025: sum of fee 0, documents 0',
      '20 Jan 2025: sum of fee 5, documents 1',
      '21 Jan 2025: sum of fee 0, documents 0',
      '22 Jan 2025: sum of fee 7, documents 1',
    ]);
  });

  test("offers the store's zone for a class that the server cannot read in another", async () => {
    const schema = [
      timed('Event', { at: 'at' }, { at: 'xsd:dateTime' }),
      { ...timed('Holiday', { at: 'day' }, { day: 'xsd:date' }), '@inherits': 'Event' },
    ];
    const event = { '@type': 'Event', code: 'a', fee: 1, at: '2025-01-20T12:00:00Z' };
    const holiday = { ...event, '@type': 'Holiday', code: 'b', day: '2025-01-22' };
    const page = await visit(`${await served(await storeWith(schema, [event, holiday]))}/?zone=Asia/Tokyo`);
    await press(page, 'Use the store’s time zone');
    await eventually(() => marks(page)).toEqual(['Event/a', 'Holiday/b']);
  });

  test('keeps six-hour buckets on the local clock when the clocks go back', async () => {
    const midnight = Date.parse('2013-11-03T04:00Z');
    const hourly = Array.from({ length: 25 }, (_, i) =>
      job(`j${i}`, midnight + i * HOUR, midnight + (i + 1) * HOUR),
    );
    const { url } = await servingJobs(hourly);
    const page = await visit(
      `${url}/?from=2013-11-03&to=2013-12-01&zone=America/New_York&show.jobs=count&by.jobs=-`,
    );
    expect(await firstBuckets(page, 5)).toEqual([
      '3 Nov 2013, 00:00 UTC-4 – 06:00 UTC-5: documents 7',
      '3 Nov 2013, 06:00 UTC-5 – 12:00 UTC-5: documents 6',
      '3 Nov 2013, 12:00 UTC-5 – 18:00 UTC-5: documents 6',
      '3 Nov 2013, 18:00 UTC-5 – 4 Nov 2013, 00:00: documents 6',
      '4 Nov 2013, 00:00 – 06:00: documents 0',
    ]);
  });

  test('adds each span to one bucket of a sum, even if no field holds its start', async () => {
    const stay = { '@type': 'Class', '@id': 'Stay', '@subdocument': [], '@key': { '@type': 'Random' } };
    const schema = [
      { ...timed('Stay', { interval: 'period' }, { period: 'xdd:dateTimeInterval' }), ...stay },
      { '@type': 'Class', '@id': 'Guest', stays: { '@type': 'Set', '@class': 'Stay' } },
    ];
    const stays = [
      ['a', 100, '2024-12-30T00:00:00Z/2025-01-03T00:00:00Z'],
      ['b', 30, '2025-01-01T15:00:00Z/2025-01-04T00:00:00Z'],
      ['c', 4, '2025-01-02T15:00:00Z/2025-01-09T00:00:00Z'],
    ].map(([code, fee, period]) => ({ '@type': 'Stay', code, fee, period }));
    const store = await storeWith(schema, [{ '@type': 'Guest', stays }]);
    const page = await visit(`${await served(store)}/?from=2025-01-01&to=2025-02-01&show.stays=sum.fee`);
    expect(await summary(page, 'Stay')).toBe(
      '3 in view · sum of fee per day, each added where it starts · total 34',
    );
    expect(await firstBuckets(page, 3)).toEqual([
      '1 Jan 2025: sum of fee 30, documents 1',
      '2 Jan 2025: sum of fee 4, documents 1',
      '3 Jan 2025: sum of fee 0, documents 0',
    ]);
    await settled(page);
    const response = await data(store, await copiedQuery(page, 'Stay'));
    expect(response.stays_part2.intersects.stays.buckets).toMatchObject([{ sum: { fee: '4' } }]);
  });
});
