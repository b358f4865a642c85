import { expect, test } from 'vitest';
import { data, storeWith } from '../../support/api.js';
import { define, keyed, optional } from './shop.js';

const span = { from: 'xsd:date', to: optional('xsd:date') };
const temporal = { start: 'from', end: 'to' };
const SCHEMA = [
  define(
    'Team',
    { ...keyed('code'), code: 'xsd:string', ...span },
    { temporal: { ...temporal, periods: true } },
  ),
  define('Job', { team: 'Team', ...span }, { temporal }),
];

test('nested creates, segments and cascades follow the links to an entity', async () => {
  const store = await storeWith(SCHEMA);
  const { createTeams } = await data(
    store,
    `mutation { createTeams(inputs: [
      { code: "a", from: "2020-01-01", to: "2022-01-01", jobsByTeam: [{ from: "2021-01-01" }] }
      { code: "a", from: "2023-01-01" }
    ]) { nodes { id segments(of: jobsByTeam) { start document { jobsByTeam { totalCount } } } } } }`,
  );
  const segments = createTeams.nodes.map((team) =>
    team.segments.map(({ start, document }) => `${start.slice(0, 4)}: ${document.jobsByTeam.totalCount}`),
  );
  expect(segments).toEqual([['2020: 0', '2021: 1'], ['2023: 1']]);
  const jobsLeft = [];
  for (const { id } of createTeams.nodes) {
    await data(store, `mutation { deleteTeam(id: "${id}", cascade: true) }`);
    jobsLeft.push((await data(store, '{ jobs { totalCount } }')).jobs.totalCount);
  }
  expect(jobsLeft).toEqual([1, 0]);
});
