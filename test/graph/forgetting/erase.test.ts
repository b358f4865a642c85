import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { entriesIn } from '../../storage/support.js';
import { parseInstant } from '../../../src/time/iso.js';
import { data, failure } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, tempFolder } from '../../support/stores.js';
import {
  ERASE,
  erase,
  expectForgotten,
  inBackup,
  inEntries,
  inFiles,
  person,
  SCHEMA,
  storeOf,
  team,
} from './support.js';

const token = (name) => createHash('sha256').update(name).digest('hex').slice(0, 20);
const [HANDLE, FIRST, SECOND, STREET] = ['handle', 'first', 'second', 'street'].map(token);
const ID = `Person/${HANDLE}`;
const BORN = '1815-12-10T03:04:05Z';

const at = async (store, number, fields) => data(store, `{ ${fields} }`, {}, { asOf: { commit: number } });
const idsIn = ({ nodes }) => nodes.map(({ id }) => id);

describe.each(DRIVERS)('on $name', ({ name, available, newLocation }) => {
  test.skipIf(!available)(
    'no key, value, backup or file has the id or any value of any version',
    async () => {
      const location = await newLocation();
      const home = { '@type': 'Address', street: STREET };
      const store = await storeOf(
        location,
        [person(HANDLE, { name: FIRST, born: BORN, home }), person('zoe', { born: '1990-01-01T00:00:00Z' })],
        [person(HANDLE, { name: SECOND })],
      );
      // The class is laid out anew, and then the document is deleted.
      const [first, ...rest] = SCHEMA;
      await commit(store.graph, {
        schema: [{ ...first, nick: { '@type': 'Set', '@class': 'xsd:string' } }, ...rest],
      });
      await commit(store.graph, { remove: [ID] });
      const secrets = [HANDLE, FIRST, SECOND, STREET, parseInstant(BORN), '1815-12-10'];
      const stored = secrets.slice(0, -1);
      expect(await inEntries(store.graph.storage, stored)).toEqual(stored);
      expect(await inBackup(store.graph, stored)).toEqual(stored);
      if (name === 'RocksDB') expect(inFiles(location, stored)).toEqual(stored);

      const response = await store.query(ERASE, { variables: { ids: [ID, 'Person/nobody'] }, author: 'dpo' });
      expect(response).toEqual({ data: { erase: 1 }, extensions: { commit: 5 } });
      await expectForgotten(store.graph, secrets);
      if (name === 'RocksDB') expect(inFiles(location, secrets)).toEqual([]);
      for (let number = 1; number <= 5; number++)
        expect((await at(store, number, 'people { totalCount nodes { id: documentId } }')).people).toEqual({
          totalCount: 1,
          nodes: [{ id: 'Person/zoe' }],
        });
      expect((await data(store, '{ commits(last: 2) { nodes { erased author } } }')).commits.nodes).toEqual([
        { erased: null, author: null },
        { erased: 1, author: 'dpo' },
      ]);
    },
  );

  test.skipIf(!available)('commits lose an erased id as their author, and keep all else', async () => {
    const store = await storeOf(await newLocation(), [person(HANDLE), person('zoe')]);
    const write = (code, author) =>
      store.query(`mutation { createTeam(input: { code: "${code}" }) { id } }`, {
        author,
        extensions: { message: code },
      });
    const commits = async () =>
      (await data(store, '{ commits(last: 10) { nodes { time author message } } }')).commits.nodes;
    await write('a', ID);
    await write('b', 'Person/zoe');
    const [first, own, other] = await commits();
    expect(own).toMatchObject({ author: ID, message: 'a' });

    await erase(store, [ID]);
    expect((await commits()).slice(0, 3)).toEqual([first, { ...own, author: null }, other]);
    await expectForgotten(store.graph, [HANDLE]);
  });
});

const SUB = { $claim: 'sub' };
test.each([
  ['Shift', { read: {}, write: { set: { worker: SUB } } }, null],
  ['Shift', { read: { where: { or: [{ worker: { id: { eq: SUB } } }] } } }, null],
  ['Payment', { read: { where: { shift: { worker: { handle: { in: [SUB] } } } } } }, null],
  ['Person', { read: { where: { handle: { eq: SUB } } } }, null],
  ['Shift', { read: { where: { code: { eq: SUB } } } }, 'ada'],
])("under %s's rule %j, erasing Person/ada leaves the author ada as %s", async (name, member, author) => {
  const store = await storeOf(tempFolder(), [person('ada')]);
  const withRule = (type) => ({ ...type, '@metadata': { ...type['@metadata'], access: { member } } });
  await commit(store.graph, { schema: SCHEMA.map((type) => (type['@id'] === name ? withRule(type) : type)) });
  await store.query('mutation { createTeam(input: { code: "a" }) { id } }', { author: 'ada' });
  await erase(store, ['Person/ada']);
  expect((await data(store, '{ commits(last: 2) { nodes { author } } }')).commits.nodes[0]).toEqual({
    author,
  });
});

describe('links', () => {
  const role = (title, holder) => ({ '@type': 'Role', title, holder });
  const linked = () =>
    storeOf(
      tempFolder(),
      [
        person(HANDLE, { born: BORN }),
        person('zoe', { born: '1990-01-01T00:00:00Z' }),
        team('a', {
          lead: ID,
          members: [ID, 'Person/zoe'],
          roles: [role(FIRST, ID), role('cook', 'Person/zoe')],
        }),
        { '@type': 'Shift', code: SECOND, worker: ID },
        { '@type': 'Shift', code: 'kept', worker: 'Person/zoe' },
        { '@type': 'Payment', code: STREET, shift: `Shift/${SECOND}` },
        { '@type': 'Badge', wearer: ID },
        { '@type': 'Age', code: 'long', from: ID, to: 'Person/zoe' },
      ],
      [team('a', { motto: 'Onward', members: [ID] })],
    );

  test('without cascade, a link in any version refuses it, and nothing changes', async () => {
    const store = await storeOf(
      tempFolder(),
      [person('ada'), team('a', { lead: 'Person/ada' })],
      [team('a')],
    );
    expect(await failure(store, ERASE, { ids: ['Person/ada'] })).toMatchObject({
      code: 'STILL_LINKED',
      message: expect.stringMatching(
        /^Person\/ada: It was, until commit 2, the lead of Team\/a\..*"cascade"/,
      ),
    });
    expect(store.graph.head).toBe(2);
    expect(await erase(store, ['Person/ada', 'Team/a'])).toBe(2);
  });

  test('cascade clears optional links in every version, and erases what needs one, in its key too', async () => {
    const store = await linked();
    expect(await erase(store, [ID], true)).toBe(4);
    await expectForgotten(store.graph, [HANDLE, FIRST, SECOND, STREET, parseInstant(BORN)]);
    const fields = `team(id: "a") { motto lead { id: documentId } members { nodes { id: documentId } } roles { title } }
      shifts { nodes { id: documentId } } payments { totalCount } badges { totalCount } age(id: "long") { when { start end } }
      leaderless: teams(where: { not: { lead: {} } }) { totalCount }`;
    const common = {
      shifts: { nodes: [{ id: 'Shift/kept' }] },
      payments: { totalCount: 0 },
      badges: { totalCount: 0 },
      age: { when: { start: null, end: '1990-01-01T00:00:00Z' } },
      leaderless: { totalCount: 1 },
    };
    expect(await at(store, 1, fields)).toEqual({
      ...common,
      team: {
        motto: null,
        lead: null,
        members: { nodes: [{ id: 'Person/zoe' }] },
        roles: [{ title: 'cook' }],
      },
    });
    expect(await at(store, 3, fields)).toEqual({
      ...common,
      team: { motto: 'Onward', lead: null, members: { nodes: [] }, roles: [] },
    });
  });

  test('a subdocument goes only with its owner', async () => {
    const store = await linked();
    expect(await failure(store, ERASE, { ids: ['Team/a/roles/Role/cook'], cascade: true })).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('Erase its owner'),
    });
  });
});

test("an id that is the boundary of two blocks, or a bound of a run's ids, goes too", async () => {
  const handles = Array.from({ length: 6200 }, (_, i) => `p${10_000 + i}x`);
  const store = await storeOf(
    tempFolder(),
    handles.map((handle) => person(handle)),
  );
  const gone = [handles[0], handles[4096], handles.at(-1)];
  const headers = (await entriesIn(store.graph.storage)).filter(([key]) => /^R.{16}h$/.test(key));
  for (const handle of gone) expect(headers.join()).toContain(handle);
  const count = '{ people(where: { name: { contains: "x" } }) { aggregate { count } } }';
  await data(store, count);
  expect(
    await erase(
      store,
      gone.map((handle) => `Person/${handle}`),
    ),
  ).toBe(3);
  await expectForgotten(store.graph, gone);
  for (const asOf of [{ commit: 1 }, undefined])
    expect((await data(store, count, {}, { asOf })).people.aggregate.count).toBe(6197);
});

test('what was cached or printed for an earlier commit is not served again', async () => {
  const store = await storeOf(tempFolder(), [person('ada'), team('a', { lead: 'Person/ada' })]);
  const fields = 'person(id: "ada") { name } teams { nodes { lead { name } } }';
  expect((await data(store, `{ ${fields} }`)).person).not.toBeNull();
  await erase(store, ['Person/ada'], true);
  expect(await at(store, 1, fields)).toEqual({ person: null, teams: { nodes: [{ lead: null }] } });
});

test('it is one commit with the other mutations of its request, or none', async () => {
  const store = await storeOf(tempFolder(), [
    person('ada', { name: FIRST }),
    team('a', { lead: 'Person/ada' }),
  ]);
  const erasing = 'erase(ids: ["Person/ada"], cascade: true)';
  const relink = 'updateTeam(id: "a", patch: { lead: "Person/ada" }) { id }';
  expect(await failure(store, `mutation { ${erasing} ${relink} }`)).toMatchObject({ code: 'DANGLING_LINK' });
  expect((await data(store, '{ person(id: "ada") { name } }')).person.name).toBe(FIRST);

  const changes = await store.subscribe('subscription { personChanges { kind document { name } } }');
  await data(
    store,
    `mutation {
      updatePerson(id: "ada", patch: { name: "${SECOND}" }) { id }
      ${erasing}
      createPerson(input: { handle: "ada", name: "Another" }) { id }
      updateTeam(id: "a", patch: { motto: "Anew" }) { id }
    }`,
  );
  await expectForgotten(store.graph, [FIRST, SECOND]);
  expect((await changes.next()).value.data.personChanges).toEqual({
    kind: 'ADDED',
    document: { name: 'Another' },
  });
  await changes.return();
  expect(idsIn((await at(store, 1, 'people { nodes { id: documentId } }')).people)).toEqual([]);
});

test('a backup that an erasure overtakes fails, and is not left half erased', async () => {
  const store = await storeOf(tempFolder(), [person('ada')]);
  const bytes = backup(await store.graph.read());
  await erase(store, ['Person/ada']);
  await expect(buffer(bytes)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});

test('an id that one commit made and deleted is never stored', async () => {
  const store = await storeOf(tempFolder(), [person('zoe')]);
  await commit(store.graph, {
    put: [person(HANDLE, { home: { '@type': 'Address', street: 'x' } })],
    remove: [ID],
  });
  await expectForgotten(store.graph, [HANDLE]);
  expect(await erase(store, [ID])).toBe(0);
});

test('a live query answers again without it', async () => {
  const store = await storeOf(tempFolder(), [person('ada'), person('zoe')]);
  const live = await store.subscribe('subscription { people(throttle: "PT0.01S") { nodes { id } } }');
  await live.next();
  await erase(store, ['Person/ada']);
  expect(idsIn((await live.next()).value.data.people)).toEqual(['Person/zoe']);
  await live.return();
});
