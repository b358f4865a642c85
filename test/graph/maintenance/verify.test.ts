import { beforeAll, expect, test } from 'vitest';
import { Doc } from '../../../src/graph/format/document.js';
import { COMMITS, stamp } from '../../../src/graph/format/keys.js';
import { Graph } from '../../../src/graph/graph.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { collect } from '../../../src/graph/read/streams.js';
import { scanSlice } from '../../../src/graph/slices/slice.js';
import { ALL } from '../../../src/order-keys/range.js';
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
const ada = (name) => ({ put: [{ '@type': 'Person', '@id': 'ada', name }] });

// Its history is in a run's removals, in a run of past versions, and in the log.
let graph, entries;
beforeAll(async () => {
  graph = await graphWith(schemaOf({}), DOCUMENTS);
  await commit(graph, ada('A'));
  await commit(graph, ada('Ad'));
  await graph.upkeep.fold();
  await commit(graph, ada('Ada'));
  await graph.upkeep.idle();
  await graph.upkeep.sweep(0);
  entries = await dump(graph.storage);
});

/** Does some work while one entry has another value, or none. */
async function withDamage(key, value, work) {
  const write = (text) => graph.storage.write([key, text && Buffer.from(text, 'latin1')], { sync: false });
  await write(value);
  return work().finally(() => write(entries.get(key)));
}

const problemsIn = async (each) => (await verify(await each.read())).problems;
const problemsWith = (key, value) => withDamage(key, value, () => problemsIn(graph));

/** What a process that has just started reads of every commit, by id and by each index. */
async function readEverything() {
  const head = await (await Graph.open(Object.create(graph.storage, { close: { value() {} } }))).read();
  const found = [];
  for (let number = 1; number <= head.commit; number++) {
    const snapshot = await head.at(number);
    found.push(await snapshot.json(await collect(snapshot.byId(ALL))));
    for (const layout of snapshot.catalog.layouts)
      for (const property of layout.type.properties.keys())
        found.push((await collect(scanSlice(snapshot, { layouts: [layout], property }))).map(({ id }) => id));
  }
  return found;
}

function flipped(text, at) {
  return text.slice(0, at) + String.fromCharCode(text.charCodeAt(at) ^ 1) + text.slice(at + 1);
}

test('a sound store has no problems', async () => {
  expect(await verify(await graph.read())).toMatchObject({ commit: 4, documents: 5, problemCount: 0 });
});

test('an entry that is missing or has a flipped bit is found, and never gives a wrong answer', async () => {
  const expected = await readEverything();
  const sealed = [...entries].filter(([key]) => 'MLR'.includes(key[0]));
  expect(sealed.length).toBeGreaterThan(50);
  for (const [i, [key, text]] of sealed.entries()) {
    for (const damage of [null, flipped(text, (i * 7919) % text.length)]) {
      await withDamage(key, damage, async () => {
        expect(await problemsIn(graph), key).not.toEqual([]);
        const outcome = await readEverything().catch(({ code }) => code);
        expect([expected, 'STORE_CORRUPT'], key).toContainEqual(outcome);
      });
    }
  }
});

/** What verify says after a commit that passed over every check. */
async function problemsAfter(id, change) {
  const faulty = await graphWith(schemaOf({}), DOCUMENTS);
  const doc = await (await faulty.read()).document(id);
  await faulty.write({}, async ({ edits }) => edits.replace([change(doc)]));
  return problemsIn(faulty);
}

test.each([
  ['ada', 'At commit 2, the owner of "chore" is "ada", but there is no such Agent.'],
  ['chore', 'The subdocument "chore/steps/Step/0" has no owner.'],
  [
    'chore/steps/Step/0',
    'At commit 2, the steps of "chore" is "chore/steps/Step/0", but there is no such Step.',
  ],
])('what needed %s is found', async (id, problem) => {
  expect(await problemsAfter(id, (doc) => [doc, undefined])).toContain(problem);
});

test('an interval that is not at its point is found', async () => {
  const moved = (day) =>
    new Doc(day.layout, day.id, { start: parseInstant('2025-01-01'), end: day.end }, 2, day.values);
  expect(await problemsAfter('day', (day) => [day, moved(day)])).toContain(
    '"day" is not placed at 2025-01-01T06:00:00Z/+∞, where its values put it.',
  );
});

test('two versions of one document at one commit are found', async () => {
  const again = (doc) => [undefined, new Doc(doc.layout, doc.id, doc, 2, doc.values)];
  expect(await problemsAfter('ada', again)).toContain('"ada" has two versions at commit 2.');
});

test('damaged commits are found', async () => {
  const [first, second] = [1, 2].map((number) => COMMITS + stamp(number));
  expect(await problemsWith(first, null)).toEqual(['Commit 1 is missing.']);
  expect(await problemsWith(COMMITS + stamp(4), null)).toEqual(['Commit 4 is missing.']);
  expect(await problemsWith(second, '{')).toEqual(['Commit 2 cannot be read.']);
  expect(await problemsWith(second, entries.get(first))).toEqual([
    'Commit 2 is no later than the one before it.',
  ]);
});
