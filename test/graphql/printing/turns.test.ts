import { expect, onTestFinished, test, vi } from 'vitest';
import { TIME_SLICE_MS } from '../../../src/graph/read/meter.js';
import { storeWith } from '../../support/api.js';
import { prepare } from '../../support/pipeline.js';

/** How many turns others get during some work, by a clock on which a slice ends at its second reading. */
async function turnsDuring(work) {
  let [now, turns, isOver] = [performance.now(), 0, false];
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 0.625 * TIME_SLICE_MS));
  onTestFinished(() => clock.mockRestore());
  const count = () => isOver || (turns++, setImmediate(count));
  setImmediate(count);
  const result = await work().finally(() => (isOver = true));
  clock.mockRestore();
  return { result, turns };
}

test('printing gives other requests a turn, in one long list or in many short ones', async () => {
  const schema = [
    { '@type': 'Class', '@id': 'Shelf' },
    { '@type': 'Class', '@id': 'Book', shelf: 'Shelf' },
  ];
  const some = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  const store = await storeWith(schema, [
    ...some(100, (i) => ({ '@type': 'Shelf', '@id': `Shelf/${i}` })),
    ...some(3000, (i) => ({ '@type': 'Book', shelf: `Shelf/${i % 100}` })),
  ]);
  for (const queryFor of [
    (fields) => `{ books(first: 3000) { ${fields} } }`,
    (fields) => `{ shelves { nodes { booksByShelf { ${fields} } } } }`,
  ]) {
    const [read, printed] = [queryFor('pageInfo { endCursor }'), queryFor('edges { cursor node { id } }')];
    const print = (query) => turnsDuring(async () => (await prepare(store, query)).print());
    await print(read);
    const [alone, { result, turns }] = [await print(read), await print(printed)];
    expect(turns - alone.turns).toBeGreaterThanOrEqual(8);
    expect(result.text).toBe(JSON.stringify(await (await prepare(store, printed)).interpret()));
  }
});
