// Kills the upgrade of a copy of a store with SIGKILL, up to three times in a row, and then lets it finish. Every commit
// must then read as it does after an undisturbed upgrade, and verify must pass.
//
//   node scripts/fault-upgrade.js [--kills 100] [--store FOLDER_OF_FORMAT_1_OR_2]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { FORMAT_KEY, FORMAT_VERSION } from '../dist/graph/format/keys.js';
import { CLEARING, UPGRADING } from '../dist/graph/format/version.js';
import { Graph } from '../dist/graph/graph.js';
import { verify } from '../dist/graph/maintenance/verify.js';
import { ALL } from '../dist/order-keys/range.js';
import { openStorage } from '../dist/storage/open-storage.js';

const WRITER = join(import.meta.dirname, 'fault-writer.js');
const KILLS_IN_A_ROW = 3;

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '100' },
    store: { type: 'string', default: join(import.meta.dirname, '../test/fixtures/format-2/store') },
  },
});
const kills = Number(values.kills);
assert.ok(Number.isInteger(kills) && kills > 0, '--kills takes a whole number.');

function copy() {
  const folder = mkdtempSync(join(tmpdir(), 'meanwhile-fault-'));
  cpSync(values.store, folder, { recursive: true });
  return folder;
}

/** Returns the format that the kill has left. @param {string} folder @param {number} lifeMs */
async function openAndKill(folder, lifeMs) {
  // With nothing to write, it only opens the store, and then waits.
  const writer = spawn(process.execPath, [WRITER, folder, 'idle'], { stdio: ['ignore', 'pipe', 'inherit'] });
  writer.stdout.once('data', () => setTimeout(() => writer.kill('SIGKILL'), Math.random() * lifeMs));
  assert.equal((await once(writer, 'exit'))[1], 'SIGKILL', 'The writer failed before it was killed.');
  const storage = await openStorage(folder, { create: false });
  const [format] = await storage.getMany([FORMAT_KEY]);
  await storage.close();
  return format;
}

/** Upgrades, checks and removes a store. The folder of one that fails is kept. @param {string} folder */
async function finish(folder) {
  const storage = await openStorage(folder, { create: false });
  const began = performance.now();
  const graph = await Graph.open(storage);
  const ms = performance.now() - began;
  assert.deepEqual((await verify(await graph.read())).problems, [], folder);
  const hash = createHash('sha256');
  const head = await graph.read();
  for (let commit = head.oldest; commit <= head.commit; commit++) {
    const snapshot = await head.at(commit);
    for await (const docs of snapshot.byId(ALL))
      for (const json of await snapshot.json(docs)) hash.update(JSON.stringify([commit, json]));
  }
  await graph.close();
  rmSync(folder, { recursive: true });
  return { ms, documents: hash.digest('hex') };
}

const undisturbed = await finish(copy());
const totals = { kills: 0, interrupted: 0 };
while (totals.kills < kills) {
  const folder = copy();
  for (let i = 0; i < KILLS_IN_A_ROW && totals.kills < kills; i++) {
    const format = await openAndKill(folder, undisturbed.ms);
    totals.kills++;
    if (format === UPGRADING || format === CLEARING) totals.interrupted++;
    if (format === String(FORMAT_VERSION)) break;
  }
  assert.equal((await finish(folder)).documents, undisturbed.documents, 'The documents differ.');
  console.error(`Kill ${totals.kills}: sound.`);
}
console.log(JSON.stringify(totals));
