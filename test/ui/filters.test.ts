import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { beforeAll, expect, test, vi } from 'vitest';
import { classesOf } from '../../src/ui/api/catalog.js';
import { filterOf } from '../../src/ui/api/lane/filters.js';
import { readSettings } from '../../src/ui/api/lane/settings.js';
import { readView } from '../../src/ui/view.js';
import { data } from '../support/api.js';
import { servingJobs } from './jobs.js';

// The page's client looks for a token as it loads.
vi.hoisted(() => vi.stubGlobal('sessionStorage', { getItem: () => null }));

let store, timeClass;

beforeAll(async () => {
  ({ store } = await servingJobs());
  [timeClass] = classesOf(buildClientSchema(await data(store, getIntrospectionQuery())));
});

const read = (search) => readSettings(timeClass, readView(search).view.lanes.get('jobs'));

test.each([
  ['where.jobs.status=failed', 'be'],
  ['where.jobs.service=Service/s2&where.jobs.service.eq=s3', 'cef'],
  ['where.jobs.service.ne=s1&where.jobs.service.ne=s2', 'efg'],
  ['where.jobs.service.isNull=true', 'g'],
  ['where.jobs.service.team.isNull=true', 'g'],
  ['where.jobs.service.team=shop&where.jobs.service.name.startsWith=S', 'ef'],
  ['where.jobs.cost.gt=1&where.jobs.cost.lte=10.0', 'bcd'],
  ['where.jobs.cost.ne=1', 'bcdefg'],
  ['where.jobs.note.isNull=false&where.jobs.note.search=DISK', 'be'],
  ['where.jobs.tags=night', 'ac'],
  ['where.jobs.tags.ne=slow', 'abdefg'],
  ['where.jobs.tags.isNull=true', 'bdefg'],
  ['where.jobs.when.duration.gte=3h', 'cfg'],
  ['where.jobs.from.lt=2025-01-01 04:00', 'ab'],
  ['where.jobs.from.gte=now-1d', ''],
  ['search.jobs=slow', 'ce'],
  ['search.jobs=  cafe   FAIL ', 'b'],
  ['search.jobs="}', 'd'],
  ['search.jobs=', 'abcdefg'],
])('?%s selects “%s”', async (search, codes) => {
  const { settings, problems } = read(search);
  const where = filterOf({ ...settings, timeClass, zone: 'Europe/Paris' });
  const { jobs } = await data(store, 'query ($where: JobWhere) { jobs(where: $where) { nodes { code } } }', {
    where,
  });
  expect([jobs.nodes.map(({ code }) => code).join(''), problems]).toEqual([codes, []]);
});

test.each([
  ['where.jobs.colour=red', 'for a field of Job'],
  ['where.jobs=1', 'for a field of Job'],
  ['where.jobs.status.regex=a', 'for one of the operators eq, ne, isNull'],
  ['where.jobs.status=lost', 'one of done, failed'],
  ['where.jobs.cost.gt=1,5', 'a number'],
  ['where.jobs.from.lt=soon', 'a time'],
  ['where.jobs.note.isNull=yes', 'true or false'],
  ['rows.jobs=tags', 'one of code, service, '],
  ['by.jobs=cost', 'one of code, service, '],
  ['top.jobs=101', 'a number from 1 to 100'],
  ...['sum.note', 'sum', 'p101.cost', 'p95', 'pie.cost', 'count.cost', 'constructor'].map((show) => [
    `show.jobs=${show}`,
    'one of auto',
  ]),
])('?%s is ignored, since it must be %s', (search, expected) => {
  expect(read(search)).toEqual({
    settings: read('').settings,
    problems: [expect.stringContaining(`but must be ${expected}`)],
  });
});
