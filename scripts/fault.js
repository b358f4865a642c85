// Kills a writing process with SIGKILL, again and again, and checks the store after each kill:
// every acknowledged commit is there, nothing else is but whole commits, nothing is left of what was erased,
// and verify passes.
//
//   node scripts/fault.js [--kills 100] [--store NEW_FOLDER_OR_URL]
/** @import { Snapshot } from '../dist/graph/read/snapshot.js' */
/** @import { Storage } from '../dist/storage/port.js' */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { readCommits } from '../dist/graph/history/commits.js';
import { Graph } from '../dist/graph/graph.js';
import { ERASED_IDS, GARBAGE, PURGING_KEY } from '../dist/graph/format/keys.js';
import { verify } from '../dist/graph/maintenance/verify.js';
import { entriesIn } from '../dist/storage/chunks.js';
import { openStorage } from '../dist/storage/open-storage.js';
import { ALL, startingWith } from '../dist/order-keys/range.js';
import { changesOf, TOKEN } from './fault-workload.js';

/** @typedef {{ clients: string[], lifeMs: number }} Round */
/** @typedef {{ commit: number, documents: Map<string, object>, erased: Set<string> }} Model */

/** History makes each check slower, so a temporary store is replaced after this many kills. */
const KILLS_PER_STORE = 10;
const WRITER = join(import.meta.dirname, 'fault-writer.js');

/** The writer's clients, and the longest that it is left to live. @type {Record<string, Round>} */
const ROUNDS = {
  mutations: { clients: Array(8).fill('mutation'), lifeMs: 600 },
  imports: { clients: ['mutation', 'import'], lifeMs: 3000 },
  purges: { clients: ['mutation', 'purge'], lifeMs: 3000 },
  erasures: { clients: ['mutation', 'erasure', 'pruning'], lifeMs: 4000 },
  prunings: { clients: ['mutation', 'pruning'], lifeMs: 1000 },
  recovery: { clients: ['mutation'], lifeMs: 300 },
};

const CYCLE = ['mutations', 'erasures', 'imports', 'purges', 'imports', 'prunings', 'erasures'];

const totals = {
  kills: 0,
  acknowledged: 0,
  imports: 0,
  /** Kills that left runs which an import, a fold or a merge had begun, or had replaced. */
  partlyWritten: 0,
  interruptedRecoveries: 0,
  erasures: 0,
  interruptedErasures: 0,
};

/**
 * Returns the message of each commit that the writer acknowledged, by number.
 * @param {string} store
 * @param {Round} round
 */
async function runAndKill(store, { clients, lifeMs }) {
  const writer = spawn(process.execPath, [WRITER, store, ...clients], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(writer, 'exit');
  const acknowledged = new Map();
  for await (const line of createInterface(writer.stdout)) {
    if (line === 'opened') setTimeout(() => writer.kill('SIGKILL'), Math.random() * lifeMs);
    else acknowledged.set(parseInt(line), line.slice(line.indexOf(' ') + 1));
  }
  assert.equal((await exited)[1], 'SIGKILL', 'The writer failed before it was killed.');
  totals.kills++;
  return acknowledged;
}

/** What the kill has left unfinished. @param {string} store */
async function unfinishedIn(store) {
  const storage = await openStorage(store, { create: false });
  const [purge] = await storage.getMany([PURGING_KEY]);
  const [runs, erasures] = await Promise.all(
    [GARBAGE, ERASED_IDS].map((prefix) => storage.keys(startingWith(prefix), 1)),
  );
  await storage.close();
  return { write: runs.length > 0, erasure: purge !== undefined || erasures.length > 0 };
}

/** @param {string} store @param {Storage} storage @param {Set<string>} erased */
async function checkForgotten(store, storage, erased) {
  /** @param {string} text @param {string} where */
  const search = (text, where) => {
    for (const token of text.match(TOKEN) ?? [])
      assert.ok(!erased.has(`Secret/${token}`), `${token} is in ${where}.`);
  };
  for await (const entries of entriesIn(storage, ALL)) search(entries.join(), 'the store');
  const files = storage.purge ? readdirSync(store, { recursive: true, withFileTypes: true }) : [];
  // To close any handle of the lock's file would give up the lock.
  for (const { parentPath, name } of files.filter((each) => each.isFile() && each.name !== 'LOCK')) {
    // RocksDB may merge a file away meanwhile.
    search(await readFile(join(parentPath, name), 'latin1').catch(() => ''), name);
  }
}

/**
 * Brings the model up to the store's head, and compares the two.
 * @param {Snapshot} snapshot
 * @param {Model} model
 * @param {Map<number, string>} acknowledged
 */
async function check(snapshot, model, acknowledged) {
  assert.ok(snapshot.commit >= Math.max(model.commit, ...acknowledged.keys()), 'A commit was lost.');
  const numbers = Array.from({ length: snapshot.commit - model.commit }, (_, i) => model.commit + i + 1);
  for (const { number, message } of await readCommits(snapshot, numbers)) {
    assert.equal(message, acknowledged.get(number) ?? message, `Commit ${number} was replaced by another.`);
    const [kind] = String(message).split(' ');
    const { put, remove, erase = [] } = changesOf(kind, number);
    for (const json of put) model.documents.set(json['@id'], json);
    if (remove) model.documents.delete(remove);
    for (const id of erase) if (model.documents.delete(id)) model.erased.add(id);
    if (kind === 'erasure') totals.erasures++;
    if (kind === 'import') totals.imports++;
  }
  model.commit = snapshot.commit;
  totals.acknowledged += acknowledged.size;

  let found = 0;
  for await (const docs of snapshot.byId(ALL)) {
    for (const json of await snapshot.json(docs))
      assert.deepEqual(json, model.documents.get(String(json['@id'])));
    found += docs.length;
  }
  assert.equal(found, model.documents.size, 'Documents are missing.');
  assert.deepEqual((await verify(snapshot)).problems, []);
}

/** @param {string} store @param {number} kills */
async function torment(store, kills) {
  const model = { commit: 0, documents: new Map(), erased: new Set() };
  for (let round = 0; totals.kills < kills; round++) {
    const acknowledged = await runAndKill(store, ROUNDS[CYCLE[round % CYCLE.length]]);
    const unfinished = await unfinishedIn(store);
    if (unfinished.erasure) totals.interruptedErasures++;
    if (unfinished.write) {
      // Every other time, the process that deletes those runs is killed too.
      if (++totals.partlyWritten % 2 === 1 && totals.kills < kills) {
        for (const entry of await runAndKill(store, ROUNDS.recovery)) acknowledged.set(...entry);
        if ((await unfinishedIn(store)).write) totals.interruptedRecoveries++;
      }
    }
    const graph = await Graph.open(await openStorage(store, { create: false }));
    // A write waits for any that the dead process had under way in PostgreSQL.
    await graph.write({}, async () => undefined);
    if (graph.storage.sharing) await graph.forgetter.finishErasures();
    await check(await graph.read(), model, acknowledged);
    await checkForgotten(store, graph.storage, model.erased);
    await graph.close();
    console.error(
      `Kill ${totals.kills}: sound at commit ${model.commit}, with ${model.documents.size} documents.`,
    );
  }
}

const { values } = parseArgs({
  options: { kills: { type: 'string', default: '100' }, store: { type: 'string' } },
});
const kills = Number(values.kills);
assert.ok(Number.isInteger(kills) && kills > 0, '--kills takes a whole number.');

if (values.store) {
  const graph = await Graph.open(await openStorage(values.store, { create: true }));
  await graph.close();
  assert.equal(graph.head, 0, '--store takes a new store, since the script writes to it.');
  await torment(values.store, kills);
}
while (totals.kills < kills) {
  // The folder of a store that fails a check is kept, to be looked at.
  const folder = mkdtempSync(join(tmpdir(), 'meanwhile-fault-'));
  console.error(`Writing to ${folder}`);
  await torment(folder, Math.min(kills, totals.kills + KILLS_PER_STORE));
  rmSync(folder, { recursive: true });
}
console.log(JSON.stringify(totals));
