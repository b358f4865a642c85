/**
 * Format 2 gathered a block's last 512 changes in one string. So after 513 documents of 1.1 MB, each created by its own
 * commit, no write to their class worked. This writes the keys that such a store has, with the documents and the
 * store's own sizes both 256 times smaller, and checks that nothing in the upgrade grows with the whole class.
 */
import { expect, test, vi } from 'vitest';
import { Graph } from '../../../src/graph/graph.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { usualSizes } from '../../../src/graph/runs/sizes.js';
import { divide, MEGABYTE } from '../../../src/memory.js';
import { toDigits } from '../../../src/order-keys/digits.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { Store } from '../../../src/store.js';
import { parseInstant } from '../../../src/time/iso.js';
import { data } from '../../support/api.js';
import { cleanUp, tempFolder } from '../../support/stores.js';
import { withStorage } from './support.js';

const [COUNT, SCALE] = [513, 256];
const LENGTH = Math.ceil(1_100_000 / SCALE);
const SIZES = {
  runBytes: divide(512 * MEGABYTE).building / SCALE,
  ...Object.fromEntries(
    ['blockBytes', 'recordBytes', 'logBytes'].map((name) => [name, usualSizes()[name] / SCALE]),
  ),
};

/** The start and the end of a document that has no place in time. */
const NEVER = '\x7f';

const idOf = (n) => `Note/${String(n).padStart(4, '0')}`;
const textOf = (n) => `${n}:`.padEnd(LENGTH, 'x');
const timeOf = (commit) => new Date(Date.UTC(2025, 0, 1, 0, commit)).toISOString();
const stamp = (commit) => toDigits(commit, 6);

/** The indexes of the two properties and the block's columns are left out. They were small. */
function wedgedKeys() {
  const [block, head] = [`${stamp(2)}randomrandom`, COUNT + 1];
  const schema = [{ '@type': 'Class', '@id': 'Note', n: 'xsd:int', text: 'xsd:string' }];
  const entries = [
    ['v', '2'],
    [
      'H',
      JSON.stringify({
        commit: head,
        time: parseInstant(timeOf(head)),
        catalog: 1,
        statistics: { '000': { count: COUNT } },
      }),
    ],
    [`s${stamp(1)}`, JSON.stringify({ schema, codes: [['Note', '000']], issued: 1 })],
    [`c${stamp(1)}`, JSON.stringify({ time: timeOf(1) })],
    ['bh000', JSON.stringify(['', block, 1, head, COUNT, COUNT - 1, [NEVER, NEVER], [NEVER, NEVER], []])],
  ];
  for (let n = 0; n < COUNT; n++) {
    const [added, values, position] = [
      stamp(n + 2),
      JSON.stringify([n, textOf(n)]),
      `${NEVER}\0${NEVER}\0${idOf(n)}`,
    ];
    entries.push(
      [`c${added}`, JSON.stringify({ time: timeOf(n + 2) })],
      [`l${added}0000`, JSON.stringify([idOf(n)])],
      [`d${idOf(n)}`, `${added}000${NEVER} ${NEVER} ${values}`],
      [`i00000${position}`, added + values],
    );
    if (n > 0) entries.push([`bc${block}${added}`, JSON.stringify([[position, values]])]);
  }
  return entries.flat();
}

test('a store of format 2 that large documents wedged opens whole, and takes writes again', async () => {
  const folder = tempFolder();
  await withStorage(folder, (storage) => storage.write(wedgedKeys(), { sync: true }));
  const storage = await openStorage(folder, { create: false });
  const write = vi.spyOn(storage, 'write');
  const graph = await Graph.open(storage, { sizes: SIZES });
  cleanUp(() => graph.close());
  const store = new Store(graph);

  const written = write.mock.calls.flatMap(([batch]) => batch.map((item) => item?.length ?? 0));
  expect(written.reduce((sum, length) => sum + length)).toBeGreaterThan(COUNT * LENGTH);
  expect(Math.max(...written), 'the largest value').toBeLessThan((COUNT * LENGTH) / 16);
  expect(await storage.keys({ low: 'b', high: 'c' }, 1), 'the old blocks').toEqual([]);

  const totals = async () =>
    (await data(store, '{ notes { aggregate { count sum { n } } } }')).notes.aggregate;
  expect(await totals()).toEqual({ count: COUNT, sum: { n: '131328' } });
  const { notes, past } = await data(
    store,
    '{ notes(first: 1000) { nodes { text } } past: notes(asOf: { commit: 101 }) { totalCount } }',
  );
  expect(notes.nodes).toEqual(Array.from({ length: COUNT }, (_, n) => ({ text: textOf(n) })));
  expect(past.totalCount).toBe(100);

  await data(store, `mutation { createNote(input: { n: 1000, text: "${textOf(1000)}" }) { n } }`);
  await data(store, `mutation { updateNote(id: "${idOf(1)}", patch: { n: 11 }) { n } }`);
  await data(store, `mutation { erase(ids: ["${idOf(512)}"]) }`);
  expect(await totals()).toEqual({ count: COUNT, sum: { n: String(131_328 + 1000 + 10 - 512) } });
  expect((await verify(await graph.read())).problems).toEqual([]);
});
