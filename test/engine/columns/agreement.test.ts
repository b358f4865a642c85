import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { countOf } from '../../../src/engine/aggregate/aggregate.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { Store } from '../../../src/store.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, openGraph, TINY } from '../../support/stores.js';
import { byEachWay, childrenByWay, compile, matchesOf, pageOf } from './support/ways.js';
import { questions, sampleWorld, SCHEMA, spell, WideNaive } from './support/wide-world.js';

const SEED = fc.readConfigureGlobal().seed;
/** Set it to 20 or so after a change to the engine. */
const EFFORT = Number(process.env.EFFORT ?? 1);
const OWNERS = ['Owner/2', 'Owner/0', 'Owner/3'];

/** A store, and what a naive evaluator knows of each of its commits. */
class History {
  private documents = new Map();
  private naives = [];
  private store;

  constructor(
    readonly graph,
    private isFine,
  ) {
    this.store = new Store(graph);
  }

  async write(put, remove = []) {
    for (const doc of put) this.documents.set(doc['@id'], doc);
    const removed = remove.filter((id) => this.documents.delete(id));
    const schema = this.naives.length === 0 ? SCHEMA : undefined;
    await commit(this.graph, { schema, put: spell(put, this.isFine), remove: removed });
    this.naives.push(new WideNaive([...this.documents.values()]));
  }

  async runsOf(name) {
    const head = await this.graph.read();
    return head.everyRunOf(head.catalog.layoutOf(head.schema.classNamed(name)).code);
  }

  /** Asks random questions of some commits. */
  async check(fields, commits, runs) {
    const paging = fc.record({ limit: fc.constantFrom(1, 4, 30), backward: fc.boolean() });
    const property = fc.asyncProperty(questions(...fields), fc.constantFrom(...commits), paging, (...args) =>
      this.ask(...args),
    );
    await fc.assert(property, {
      numRuns: runs * EFFORT,
      seed: SEED * 100 + this.naives.length + 10 * this.isFine,
      endOnFailure: true,
    });
    expect((await verify(await this.graph.read())).problems).toEqual([]);
  }

  private async ask({ field, where, orderBy }, number, { limit, backward }) {
    const naive = this.naives[number - 1];
    const expected = naive.ids(field, where, orderBy);
    if (backward) expected.reverse();
    const variables = { where: spell(where, this.isFine), orderBy, asOf: { commit: number } };
    const compiled = await compile(this.store, field, variables);

    const sorted = expected.toSorted();
    const found = async () => [...(await matchesOf(compiled)), await countOf(compiled.selection)];
    for (const [way, each] of await byEachWay(found))
      expect(each, way).toEqual([sorted, sorted, sorted.length]);

    // The second page starts deep in the order, from a cursor that every way must read alike.
    const skipped = Math.floor(expected.length * 0.6);
    const leading = await pageOf(compiled, { limit: skipped + 1, backward });
    expect(leading.map(({ ref }) => ref.id)).toEqual(expected.slice(0, skipped + 1));
    for (const start of skipped > 0 ? [0, skipped] : [0]) {
      const request = { limit, backward, from: leading[start - 1]?.key };
      const pages = await byEachWay(() => pageOf(compiled, request));
      for (const [way, rows] of pages) {
        expect(
          rows.map(({ ref }) => ref.id),
          `${way} from ${start}`,
        ).toEqual(expected.slice(start, start + limit));
        expect(
          rows.map(({ key }) => key),
          `the keys of ${way}`,
        ).toEqual(pages[0][1].map(({ key }) => key));
      }
      if (start !== (limit === 4 ? skipped : 0)) continue;
      const children = OWNERS.map((owner) => {
        const owned = (ids) => ids.filter((id) => naive.byId.get(id).owner === owner);
        return { ids: owned(expected.slice(start)).slice(0, limit), count: owned(expected).length };
      });
      expect(await childrenByWay(compiled, OWNERS, request)).toEqual({ slices: children, columns: children });
    }
  }
}

const isItem = (doc) => doc['@type'] !== 'Owner';
/** Filters name the first twelve items, so those are never deleted. */
const everyNth = (n, count) => Array.from({ length: count }, (_, i) => `item/${12 + i * n}`);

describe.each(DRIVERS)(
  'on $name, columns, indexes and a naive evaluator agree',
  ({ name, available, newLocation }) => {
    const runs = name === 'RocksDB' ? 30 : 4;

    test.skipIf(!available).each([
      ['milliseconds', false],
      ['nanoseconds', true],
    ])('with spans in %s, as changes pile up', async (_, isFine) => {
      const sizes = isFine === (SEED % 2 === 0) ? { ...TINY, blockRows: 16 } : {};
      const history = new History(await openGraph(await newLocation(), sizes), isFine);
      const fields = ['items', 'items', 'runs', 'runs', 'plains'];
      // The widest values come only with the changes, into blocks that were built of numbers.
      await history.write(sampleWorld(SEED, 150, { isWide: () => false }));
      await history.check(fields, [1], runs);

      await history.write(sampleWorld(SEED + 1, 40, { isWide: () => false }), everyNth(9, 14));
      await history.write(
        sampleWorld(SEED + 2, 170).filter((_doc, i) => i % 3 === 0),
        everyNth(11, 5),
      );
      expect((await history.runsOf('Run')).length).toBeGreaterThan(1);
      await history.check(fields, [1, 2, 3, 3], 2 * runs);
    });
  },
);

test('they agree in several blocks, with recent rows, and after those are folded', async () => {
  const history = new History(await openGraph(), SEED % 2 === 0);
  const isLate = ({ from }) => Date.parse(from) > 5000;
  // Only the last block has the widest values, so one column is numbers in some blocks and text in another.
  const options = { classOf: (type, i) => (i % 25 === 0 ? type : 'Run'), isWide: isLate };
  const fields = ['runs'];
  const documents = sampleWorld(SEED, 6600, options);
  await history.write(documents);
  expect((await history.runsOf('Run'))[0].blocks.length).toBeGreaterThan(1);
  await history.write(sampleWorld(SEED + 1, 120, options), everyNth(97, 60));
  await history.check(fields, [1, 2, 2], 10);

  const late = documents.filter((doc) => isItem(doc) && isLate(doc)).slice(-600);
  await history.write(late.map((doc, i) => ({ ...doc, size: (i % 7) - 2, price: 3 })));
  await history.graph.upkeep.fold();
  expect((await history.runsOf('Run')).map(({ removals }) => removals.length > 600)).toEqual([true, false]);
  await history.check(fields, [2, 3], 6);
});
