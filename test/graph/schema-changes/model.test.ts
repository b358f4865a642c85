import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { restore } from '../../../src/graph/maintenance/restore.js';
import { verify } from '../../../src/graph/maintenance/verify.js';
import { collect } from '../../../src/graph/read/streams.js';
import { scanSlice } from '../../../src/graph/slices/slice.js';
import { ALL, above } from '../../../src/order-keys/range.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { Store } from '../../../src/store.js';
import { forSeeds } from '../../graphql/printing/random.js';
import { data } from '../../support/api.js';
import { DRIVERS } from '../../support/drivers.js';
import { commit, openGraph, tempFolder } from '../../support/stores.js';
import { Evolving } from './evolving.js';

/** The sources for an import of these documents. */
function jsonl(documents) {
  const text = documents.map((json) => JSON.stringify(json)).join('\n');
  return documents.length > 0 ? [{ name: 'data.jsonl', open: () => Readable.from([Buffer.from(text)]) }] : [];
}

/** What each index gives, whichever strategy a page would choose. */
async function indexes({ graph }, asOf) {
  const head = await graph.read();
  const snapshot = await head.at(asOf?.commit ?? head.commit);
  const layout = snapshot.catalog.layouts.find(({ type }) => type.name === 'Item');
  const found = [];
  for (const property of layout.type.properties.keys()) {
    const read = async (options) =>
      (await collect(scanSlice(snapshot, { layouts: [layout], property, ranges: [ALL] }, options))).map(
        ({ leadingKey, position }) => `${leadingKey}\0${position}`,
      );
    const all = await read({ wanted: 8 });
    found.push(all, await read({ reverse: true, window: above(all.at(-3)) }));
  }
  return found;
}

/** The subjects and objects of each property's triples, by WOQL. */
async function solutions(store, asOf) {
  const head = await store.graph.read();
  const { schema } = await head.at(asOf?.commit ?? head.commit);
  const found = [];
  for (const node of schema.classes.get('Item').properties.keys()) {
    const [subject, object] = ['s', 'o'].map((variable) => ({ '@type': 'Value', variable }));
    const query = { '@type': 'Triple', subject, predicate: { '@type': 'NodeValue', node }, object };
    const { bindings } = await store.woql(query, { asOf });
    found.push(bindings.map((each) => JSON.stringify(each)).sort());
  }
  expect(found.flat().length).toBeGreaterThan(0);
  return found;
}

async function answers(store, query, asOf?) {
  return {
    data: await data(store, query, {}, { asOf }),
    indexes: await indexes(store, asOf),
    exported: (await Readable.from(store.export({ format: 'jsonl', asOf })).toArray()).join(''),
    solutions: await solutions(store, asOf),
    triples: await Readable.from(store.tripleSlice({ asOf })).toArray(),
  };
}

/** Gives a store the model's documents afresh, as if they had never had another schema. */
async function reload(store, model) {
  const ids = (await collect((await store.graph.read()).byId(ALL))).map(({ id }) => id);
  await commit(store.graph, { remove: ids });
  await commit(store.graph, { schema: model.schema, put: model.documents });
}

async function restored({ graph }) {
  const folder = tempFolder();
  const storage = await openStorage(folder, { create: true });
  await restore(storage, Readable.from(backup(await graph.read())));
  await storage.close();
  return new Store(await openGraph(folder));
}

describe.each(DRIVERS)('on $name', ({ available, newLocation }) => {
  test.skipIf(!available)('a class that has changed reads as one that was loaded afresh', () =>
    forSeeds(1, async (random) => {
      const [store, fresh] = [new Store(await openGraph(await newLocation())), new Store(await openGraph())];
      for (const { graph } of [store, fresh]) graph.storage.purge = undefined;
      const model = new Evolving(random);
      model.write(30);
      await commit(store.graph, { schema: model.schema, put: model.documents });
      const past = [];
      for (let step = 0; step < 5; step++) {
        const options = model.change();
        await store.import(jsonl(model.write(random.between(0, 3))), { ...options, schema: model.schema });
        await commit(store.graph, { put: model.write(4) });
        await reload(fresh, model);
        const { query } = model;
        expect(await answers(store, query)).toEqual(await answers(fresh, query));
        expect((await verify(await store.graph.read())).problems).toEqual([]);
        past.push({ query, asOf: { commit: store.graph.head }, freshAsOf: { commit: fresh.graph.head } });
        // The same documents again are no change, however they were stored.
        expect(await commit(store.graph, { put: model.documents })).toBe(past.at(-1).asOf.commit);
      }

      await store.prune({ before: past[1].asOf });
      for (const { graph } of [store, fresh]) await graph.write({}, (each) => each.erase(['Owner/1'], true));
      const { query, asOf, freshAsOf } = random.pick(past.slice(1, -1));
      expect(await answers(store, query, asOf)).toEqual(await answers(fresh, query, freshAsOf));
      const expected = await answers(fresh, model.query);
      for (const each of [store, await restored(store)]) {
        expect(await answers(each, model.query)).toEqual(expected);
        expect((await verify(await each.graph.read())).problems).toEqual([]);
      }
    }),
  );
});
