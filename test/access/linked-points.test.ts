import { expect, test } from 'vitest';
import { storeWith } from '../support/api.js';
import { commit } from '../support/stores.js';
import { ADA, dataAs, hour, optional } from './support.js';

const ALL = { read: { history: true } };
const PUBLIC = { read: { where: { public: { eq: true } }, history: true } };
const define = (name, member, properties) => ({
  '@type': 'Class',
  '@id': name,
  '@metadata': member ? { access: { member } } : {},
  ...properties,
});
const points = (rule) => define('Moment', rule, { time: 'xsd:dateTime', public: 'xsd:boolean' });
const ENDS = { startTime: 'xsd:dateTime', endPoint: optional('Moment') };

const moment = (id, n, isPublic) => ({
  '@type': 'Moment',
  '@id': `Moment/${id}`,
  time: hour(n),
  public: isPublic,
});
const phase = (id, end) => ({
  '@type': 'Phase',
  '@id': `Phase/${id}`,
  startTime: hour(0),
  endPoint: end && `Moment/${end}`,
});

const ruledPhases = () =>
  storeWith(
    [points(PUBLIC), define('Phase', ALL, ENDS), define('Plan', ALL, { phase: 'Phase' })],
    [
      ...[moment('shown', 1, true), moment('secret', 7, false)],
      ...[phase('a', 'shown'), phase('b', 'secret'), phase('c')],
      { '@type': 'Plan', phase: 'Phase/b' },
    ],
  );

test('an interval that takes its end from a hidden point is hidden with it', async () => {
  const query = `{
    phases { totalCount nodes { id when { end } } }
    then: phases(asOf: { commit: 1 }) { totalCount }
    guess: phases(where: { when: { covers: { at: "${hour(6)}" } } }) { nodes { id } }
    phase(id: "Phase/b") { when { end } }
    plans { nodes { phase { when { end } } } }
  }`;
  expect(await dataAs(await ruledPhases(), ADA, query)).toEqual({
    phases: {
      totalCount: 2,
      nodes: [
        { id: 'Phase/a', when: { end: hour(1) } },
        { id: 'Phase/c', when: { end: null } },
      ],
    },
    then: { totalCount: 2 },
    guess: { nodes: [{ id: 'Phase/c' }] },
    phase: null,
    plans: { nodes: [{ phase: null }] },
  });
});

test('subscribers see the interval come into sight with its point', async () => {
  const store = await ruledPhases();
  const live = await store.subscribe('subscription { phases(throttle: 0) { totalCount } }', { claims: ADA });
  const feed = await store.subscribe('subscription { phaseChanges { kind document { when { end } } } }', {
    claims: ADA,
  });
  expect((await live.next()).value.data.phases.totalCount).toBe(2);
  await commit(store.graph, { put: [moment('secret', 8, false)] });
  await commit(store.graph, { put: [moment('secret', 8, true)] });
  expect((await live.next()).value.data.phases.totalCount).toBe(3);
  expect((await feed.next()).value.data.phaseChanges).toEqual({
    kind: 'ADDED',
    document: { when: { end: hour(8) } },
  });
  await Promise.all([live.return(), feed.return()]);
  const { phase } = await dataAs(
    store,
    ADA,
    '{ phase(id: "Phase/b") { history { nodes { kind commit { number } } } } }',
  );
  expect(phase.history.nodes).toEqual([{ kind: 'ADDED', commit: { number: 3 } }]);
});

test.each([
  ['Give Moment a rule for this role too', [points(undefined), define('Phase', ALL, ENDS)]],
  [
    'move the rule to Phase',
    [points(PUBLIC), define('Work', ALL, {}), define('Phase', undefined, { '@inherits': 'Work', ...ENDS })],
  ],
  [
    'hide the field that holds Phase',
    [
      points(PUBLIC),
      define('Plan', ALL, { phase: 'Phase' }),
      define('Phase', undefined, { '@subdocument': [], ...ENDS }),
    ],
  ],
])('an import refuses rules under which the time cannot be hidden: %s', async (remedy, schema) => {
  await expect((await storeWith(undefined)).import([], { schema })).rejects.toMatchObject({
    code: 'INVALID_SCHEMA',
    message: expect.stringContaining(remedy),
  });
});
