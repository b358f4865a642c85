import { describe, expect, it } from 'vitest';
import { hasPostgres, newDatabase } from '../support/postgres.js';
import { commit, openGraph } from '../support/stores.js';
import { ANN, answers, BOB, CY, run, SCHEMA, W } from './support.js';

describe.skipIf(!hasPostgres)('WOQL on PostgreSQL', () => {
  it('joins a slice with a path, writes, and reads the commit before', async () => {
    const graph = await openGraph(await newDatabase());
    const person = (name, age, parent?) => ({ '@type': 'Person', name, age, parent });
    await commit(graph, {
      schema: SCHEMA,
      put: [person('Ann', 70), person('Bob', 40, ANN), person('Cy', 10, BOB)],
    });
    const young = () => W.and(W.triple_slice('v:p', 'age', 'v:age', 0, 41), W.path('v:p', 'parent+', ANN));

    expect(await run(graph, W.update_triple(BOB, 'age', 41))).toMatchObject({ inserts: 1, deletes: 1 });
    expect(await answers(graph, young())).toEqual([[CY, 10]]);
    expect(await answers(graph, young(), { asOf: 1 })).toEqual([
      [BOB, 40],
      [CY, 10],
    ]);
  });
});
