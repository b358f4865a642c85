// The process that the fault script kills. It writes until then, and prints each commit once it is acknowledged.
import { writeSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Graph } from '../dist/graph/graph.js';
import { parseDocument } from '../dist/model/parse-document.js';
import { parseSchema } from '../dist/model/parse-schema.js';
import { openStorage } from '../dist/storage/open-storage.js';
import { changesOf, schemaFor } from './fault-workload.js';

/** So small that the log is folded every few commits, and runs are merged every few folds. */
const SIZES = { logChanges: 64, blockRows: 512, runRows: 8192 };

const [store, ...clients] = process.argv.slice(2);
/** @param {string} line */
const say = (line) => writeSync(1, `${line}\n`);

/** @param {import('../dist/graph/write/transaction.js').Transaction} transaction @param {string} kind */
async function change(transaction, kind) {
  const { commit } = transaction;
  if (kind === 'import' || commit === 1) transaction.setSchema(parseSchema(schemaFor(commit % 3 === 0)));
  const { put, remove, erase = [] } = changesOf(kind, commit);
  for (let from = 0; from < put.length; from += 1000) {
    const drafts = put.slice(from, from + 1000).map((json) => parseDocument(transaction.schema, json));
    await transaction.put(drafts, 'replace');
  }
  if (remove && (await (await transaction.read()).document(remove))) await transaction.delete([remove]);
  await transaction.erase(erase, false);
}

const storage = await openStorage(store, { create: true });
say('opened');
const graph = await Graph.open(storage, { sizes: SIZES });
await Promise.all(
  clients.map(async (kind) => {
    while (kind === 'idle') await setTimeout(1000);
    // A PostgreSQL store has no files to purge.
    while (kind === 'purge' && storage.purge) await storage.purge(async () => undefined);
    while (kind === 'pruning') await setTimeout(10).then(() => graph.forgetter.prune(graph.head - 20));
    while (kind !== 'purge') {
      const message = `${kind} ${crypto.randomUUID()}`;
      const { commit } = await graph.write({ message, bulk: kind === 'import' }, (each) =>
        change(each, kind),
      );
      say(`${commit} ${message}`);
    }
  }),
);
