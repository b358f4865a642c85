import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { data, storeWith } from '../../support/api.js';

const at = (hour) => `2030-01-01T${String(hour).padStart(2, '0')}:00:00Z`;
const setClock = (hour) => vi.setSystemTime(at(hour));

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'], now: new Date(at(1)) }));
afterEach(() => vi.useRealTimers());

/** Slots, which a member may read only if they meet a condition. */
const slots = (where?) =>
  storeWith([
    {
      '@type': 'Class',
      '@id': 'Slot',
      '@key': { '@type': 'Lexical', '@fields': ['name'] },
      ...(where && { '@metadata': { access: { member: { read: { where } } } } }),
      name: 'xsd:string',
      at: 'xsd:dateTime',
    },
  ]);

const put = (store, name, time) =>
  data(store, `mutation { upsertSlot(input: {name: "${name}", at: "${time}"}) { id } }`);
const remove = (store, name) => data(store, `mutation { deleteSlot(id: "${name}") }`);

/** Returns how to read the events of the next commit that has any. */
async function feed(store, args, claims?) {
  const fields = 'kind documentId endsCommit previous { name }';
  const stream = await store.subscribe(`subscription { slotChanges(${args}) { ${fields} } }`, { claims });
  onTestFinished(() => stream.return());
  return async () => {
    const events = [];
    for (let isLast = false; !isLast;) {
      const { kind, documentId, endsCommit, previous } = (await stream.next()).value.data.slotChanges;
      events.push(`${kind} ${documentId}${previous ? ' with previous' : ''}`);
      isLast = endsCommit;
    }
    return events.sort();
  };
}

const FROM_NOW = 'where: {at: {gte: "now"}}';

test("a filter's now is the time of subscribing, so what was added is removed", async () => {
  const store = await slots();
  const next = await feed(store, FROM_NOW);
  setClock(2);
  await put(store, 'stamped', 'now');
  setClock(3);
  await put(store, 'soon', at(4));
  expect(await next()).toEqual(['ADDED Slot/stamped']);
  expect(await next()).toEqual(['ADDED Slot/soon']);
  setClock(5);
  await put(store, 'old', at(0));
  await remove(store, 'soon');
  expect(await next()).toEqual(['REMOVED Slot/soon with previous']);
});

test.each([
  [0, ['a', 'b', 'c']],
  [1, ['a', 'b', 'c']],
  [2, ['c']],
])("after commit %d, it is that commit's time", async (commit, names) => {
  const store = await slots();
  setClock(3);
  await put(store, 'a', 'now');
  await put(store, 'b', at(2));
  setClock(4);
  await put(store, 'c', 'now');
  setClock(9);
  const next = await feed(store, `${FROM_NOW}, afterCommit: ${commit}`);
  for (const name of names) expect(await next()).toEqual([`ADDED Slot/${name}`]);
});

test("under a rule's now, what time has hidden is removed once, and is not shown", async () => {
  const store = await slots({ at: { gte: 'now' } });
  const next = await feed(store, 'where: {}', { role: 'member' });
  for (const name of ['deleted', 'lapsed']) {
    await put(store, name, at(2));
    expect(await next()).toEqual([`ADDED Slot/${name}`]);
  }
  setClock(3);
  await remove(store, 'deleted');
  expect(await next()).toEqual(['REMOVED Slot/deleted', 'REMOVED Slot/lapsed']);
  await remove(store, 'lapsed');
  await put(store, 'never seen', at(2));
  await put(store, 'later', at(4));
  expect(await next()).toEqual(['ADDED Slot/later']);
});

test("under a rule's now, what time has brought into sight is added before it is removed", async () => {
  const store = await slots({ at: { lte: 'now' } });
  await put(store, 'due', at(2));
  const next = await feed(store, 'where: {}', { role: 'member' });
  setClock(3);
  await put(store, 'stamped', 'now');
  expect(await next()).toEqual(['ADDED Slot/due', 'ADDED Slot/stamped']);
  await remove(store, 'due');
  expect(await next()).toEqual(['REMOVED Slot/due with previous']);
});
