import { expect, test } from 'vitest';
import { period, schemaWith } from '../engine/periods/support.js';
import { served, storeWith } from '../support/api.js';
import { inBrowser, visit } from './browser.js';

inBrowser('a class with periods', () => {
  test('has one row for each entity, across renames and gaps', async () => {
    const store = await storeWith(schemaWith(), [
      period('eng', 'Engineering', '2010-01-01', '2012-01-01'),
      period('ops', 'Operations', '2011-01-01', '2014-01-01'),
      period('ops', 'Support', '2014-01-01', '2016-01-01'),
      period('hr', 'People', '2013-01-01', '2015-01-01'),
      period('eng', 'Platform', '2018-01-01'),
    ]);
    const page = await visit(`${await served(store)}?from=2009-01-01&to=2021-01-01&classes=departments`);
    const rows = await page
      .locator('.mark')
      .evaluateAll((marks) =>
        marks.map(({ dataset, style }) => [dataset.id, style.getPropertyValue('--row')]),
      );
    expect(Object.fromEntries(rows)).toEqual({
      'Department/eng@2010-01-01': '0',
      'Department/eng@2018-01-01': '0',
      'Department/ops@2011-01-01': '1',
      'Department/ops@2014-01-01': '1',
      'Department/hr@2013-01-01': '2',
    });
  });
});
