import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';
import { Graph } from '../../src/graph/graph.js';
import { parseDocument } from '../../src/model/parse-document.js';
import { parseSchema } from '../../src/model/parse-schema.js';
import { openStorage } from '../../src/storage/open-storage.js';

const cleanups = [];

afterAll(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** Runs when the test file ends, the last registered first. */
export function cleanUp(action) {
  cleanups.push(action);
}

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'meanwhile-'));
  cleanUp(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** With these, a few dozen documents make many blocks, leaves and runs, and every few commits fold and merge. */
export const TINY = {
  blockRows: 3,
  leafEntries: 4,
  runRows: 40,
  recordChanges: 6,
  logChanges: 8,
};

export async function openGraph(location = tempFolder(), sizes = {}) {
  const graph = await Graph.open(await openStorage(location, { create: true }), { sizes });
  cleanUp(() => graph.close());
  return graph;
}

/** One commit that sets the schema, if one is given, and writes the documents. */
export async function commit(graph, { schema, put = [], remove = [] }) {
  const written = await graph.write({}, async (transaction) => {
    if (schema) transaction.setSchema(parseSchema(schema));
    const drafts = put.map((json) => parseDocument(transaction.schema, json));
    await transaction.put(drafts, 'replace');
    await transaction.delete(remove);
  });
  return written.commit;
}

/** With these, the keys that a read costs are about half of the rows that it looks at. */
export const SMALL = { blockRows: 16, leafEntries: 16 };

export async function graphWith(schema, documents, sizes = SMALL) {
  const graph = await openGraph(tempFolder(), sizes);
  await commit(graph, { schema, put: documents });
  return graph;
}

const DATA = resolve(import.meta.dirname, '../../../shared/data');

/** Real data is kept beside the project. Use `describe.skipIf(!hasRealData)`. */
export const hasRealData = existsSync(DATA);
export const realData = (path) => join(DATA, path);

if (!hasRealData) console.warn(`Skipping the tests on real data: ${DATA} is absent.`);
