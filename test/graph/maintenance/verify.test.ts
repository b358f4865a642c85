import { beforeAll, expect, test } from 'vitest';
import { HEADERS } from '../../../src/graph/columns/header.js';
import { Doc } from '../../../src/graph/format/document.js';
import { COMMITS, documentKey, INDEXES, stamp, STATE_KEY } from '../../../src/graph/format/keys.js';
import { entriesOf } from '../../../src/graph/format/value-keys.js';
import { Graph } from '../../../src/graph/graph.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { Overlay } from '../../../src/storage/overlay.js';
import { parseInstant } from '../../../src/time/iso.js';
import { commit, graphWith } from '../../support/stores.js';
import { schemaOf } from '../support/model.js';
import { dump } from '../support/readings.js';

const DOCUMENTS = [
  { '@type': 'Person', '@id': 'ada' },
  { '@type': 'Event', '@id': 'dawn', at: '2025-01-01T06:00:00Z' },
  { '@type': 'Phase', '@id': 'day', from: 'dawn' },
  {
    '@type': 'Task',
    '@id': 'chore',
    start: '2025-01-01',
    end: '2025-01-03',
    owner: 'ada',
    tags: ['a', 'b'],
    steps: [{}],
  },
];

let graph, entries;
beforeAll(async () => {
  graph = await graphWith(schemaOf({}), DOCUMENTS);
  await commit(graph, { put: [{ '@type': 'Person', '@id': 'ada', name: 'Ada' }] });
  entries = await dump(graph.storage);
});

/** What verify says of the store with some damage laid over it. */
async function problemsWith(damage) {
  const damaged = new Overlay(graph.storage);
  damaged.apply(damage);
  return (await verify(await (await Graph.open(damaged)).read())).problems;
}

const find = async (id) => (await graph.read()).document(id);
const removal = (doc) => [...entriesOf(doc).keys()].flatMap((key) => [key, null]);
const addition = (doc) => [...entriesOf(doc)].flatMap(([key, payload]) => [key, stamp(1) + payload]);
const indexKeys = () => [...entries.keys()].filter((key) => key.startsWith(INDEXES));

test('a sound store has no problems', async () => {
  expect(await verify(await graph.read())).toEqual({
    commit: 2,
    documents: 5,
    indexEntries: indexKeys().length,
    problemCount: 0,
    problems: [],
  });
});

test('any index entry that is missing, changed or stray is found', async () => {
  for (const key of indexKeys()) {
    expect((await problemsWith([key, null]))[0]).toMatch(/^The .+ index of \w+ lacks "/);
    expect((await problemsWith([key, `${entries.get(key)} `]))[0]).toMatch(/has a wrong copy of "/);
    expect((await problemsWith([`${key}x`, entries.get(key)]))[0]).toMatch(/has a stray entry for ".+x"/);
  }
});

test('a document that cannot be read is named, and the rest are still checked', async () => {
  const damage = [documentKey('ada'), entries.get(documentKey('ada')).slice(0, -1)];
  expect(await problemsWith(damage)).toEqual(
    expect.arrayContaining([
      '"ada" cannot be read.',
      'The owner of "chore" is "ada", but there is no such Agent.',
      'The statistics of Person count 1 documents, but there are 0.',
    ]),
  );
});

test('a subdocument and its owner need each other', async () => {
  expect(await problemsWith(removal(await find('chore')))).toContain(
    'The subdocument "chore/steps/Step/0" has no owner.',
  );
  expect(await problemsWith(removal(await find('chore/steps/Step/0')))).toContain(
    'The steps of "chore" is "chore/steps/Step/0", but there is no such Step.',
  );
});

test('an interval that is not at its point is found, though its indexes agree with it', async () => {
  const day = await find('day');
  const moved = Doc.of(day.layout, day, { start: parseInstant('2025-01-01'), end: day.end }, 1);
  expect(await problemsWith([...removal(day), ...addition(moved)])).toContain(
    '"day" is not placed at 2025-01-01T06:00:00Z/+∞, where its values put it.',
  );
});

test.each([
  ['Task', { count: 2 }, 'count 2 documents, but there are 1'],
  ['Task', { longest: {} }, 'do not cover all of its documents'],
  ['Task', { lastId: 'a' }, 'do not cover all of its documents'],
  ['Event', { firstStart: parseInstant('2026-01-01') }, 'do not cover all of its documents'],
  ['Phase', { openEnd: false }, 'do not cover all of its documents'],
])('wrong statistics of %s are found: %j', async (name, change, problem) => {
  const { catalog, schema } = await graph.read();
  const state = JSON.parse(entries.get(STATE_KEY));
  Object.assign(state.statistics[catalog.layoutOf(schema.classNamed(name)).code], change);
  expect(await problemsWith([STATE_KEY, JSON.stringify(state)])).toEqual([
    `The statistics of ${name} ${problem}.`,
  ]);
});

test('damaged commits are found', async () => {
  const [first, second] = [1, 2].map((number) => COMMITS + stamp(number));
  expect(await problemsWith([first, null])).toEqual(['Commit 1 is missing.']);
  expect(await problemsWith([second, null])).toEqual(['Commit 2 is missing.']);
  expect(await problemsWith([second, '{'])).toEqual(['Commit 2 cannot be read.']);
  expect(await problemsWith([second, entries.get(first)])).toEqual([
    'Commit 2 is no later than the one before it.',
  ]);
});

test('a damaged column block is found', async () => {
  const header = [...entries.keys()].find((key) => key.startsWith(HEADERS));
  expect(await problemsWith([header, '['])).toEqual([expect.stringMatching(/^The column block of/)]);
});
