import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { backup } from '../../../src/graph/maintenance/backup.js';
import { restore } from '../../../src/graph/maintenance/restore.js';
import { textKey } from '../../../src/order-keys/text-key.js';
import { openStorage } from '../../../src/storage/open-storage.js';
import { DRIVERS } from '../../support/drivers.js';
import { openGraph, tempFolder, TINY } from '../../support/stores.js';
import { inEntries } from '../forgetting/support.js';
import { expectChanges, expectDocuments, expectScans } from '../support/expect-model.js';
import { DISK_FULL, openFaulty } from '../support/faulty.js';
import { Model } from '../support/model.js';
import { perform, RandomWrites } from '../support/random-writes.js';

/** Set RUNS, with SEED, for a longer search. */
const RUNS = { RocksDB: Number(process.env.RUNS ?? 2), PostgreSQL: Number(process.env.RUNS ?? 1) };
const STEPS = 69;
const ODDS = { write: 12, portions: 3, fail: 3, reopen: 2, fold: 1, erase: 1, prune: 1 };
const KINDS_OF_STEP = Object.entries(ODDS).flatMap(([kind, odds]) => Array(odds).fill(kind));

/** A store and its model, side by side. */
class Run {
  /** The model at each commit. */
  models = [new Model()];
  oldest = 0;
  graph;
  disk;

  constructor(
    readonly location,
    readonly random,
    readonly seen,
  ) {}

  get model() {
    return this.models.at(-1);
  }

  async reopen() {
    await this.graph?.close();
    Object.assign(this, await openFaulty(this.location, { sizes: this.random.pick([TINY, TINY, {}]) }));
    // The files have tests of their own, and rewriting them would be most of the time.
    this.graph.storage.purge = undefined;
  }

  fold() {
    return this.graph.upkeep.fold();
  }

  async prune() {
    await this.expectHistory(this.graph);
    this.oldest = Math.max(this.oldest, this.random.below(this.models.length));
    await this.graph.forgetter.prune(this.oldest);
    this.seen.add('pruned');
  }

  async erase() {
    const kept = this.models.slice(this.oldest);
    const docs = kept.flatMap(({ documents }) => [...documents.values()]);
    const linked = docs.flatMap(({ from, to, owner, mentor }) => [from, to, owner, mentor]).filter(Boolean);
    const id = this.random.pick(this.random.chance(50) ? linked : docs.map((doc) => doc['@id'])) ?? 'e/0';
    const { result } = await this.graph.write({}, (transaction) => transaction.erase([id], true));
    expect(result).toBe(Number(kept.some(({ documents }) => documents.has(id))));
    this.models = [...this.models, this.model].map((model) => model.without(id));
    await this.graph.upkeep.idle();
    // Three characters may occur by chance among packed numbers.
    if (id.length > 3) expect(await inEntries(this.graph.storage, [id, textKey(id)])).toEqual([]);
    this.seen.add('erased');
  }

  /** Several transactions at once, so that they share a sync and build on each other's unwritten changes. */
  async write() {
    let { model } = this;
    const jobs = Array.from({ length: this.random.pick([1, 1, 4]) }, () => {
      const transaction = this.random.transaction(model);
      const expected = model.after(transaction);
      model = expected.model ?? model;
      return { transaction, ...expected };
    });
    const outcomes = await Promise.allSettled(
      jobs.map(({ transaction }) => perform(this.graph, transaction)),
    );
    for (const [i, job] of jobs.entries()) this.expectOutcome(job, outcomes[i]);
  }

  async portions() {
    const transaction = this.random.withPortions(this.model);
    const [outcome] = await Promise.allSettled([perform(this.graph, transaction)]);
    this.expectOutcome({ transaction, ...this.model.after(transaction) }, outcome);
    for (const { change } of outcome.value ? transaction.operations : [])
      if (change?.newIds.length) this.seen.add(change.patch ? 'split by update' : 'split by delete');
  }

  expectOutcome({ transaction, model, refused }, { value, reason }) {
    const context = `${reason?.stack} in ${JSON.stringify(transaction)}`;
    if (refused) expect(refused, context).toContain(reason?.code);
    else expect(reason, context).toBeUndefined();
    this.seen.add(
      reason?.code ?? (transaction.switches && this.model.documents.size > 0 ? 'migrated' : 'written'),
    );
    if (!model) return;
    // Work that changes nothing need not make a commit.
    if (value.commit === this.models.length - 1) expect(model).toEqual(this.model);
    else expect(value.commit).toBe(this.models.push(model) - 1);
  }

  /** A bulk transaction that fails after some of it is in storage. The disk may stay full until a reopening. */
  async fail() {
    const { operations, switches } = this.random.transaction(this.model);
    const options = { bulk: true, spillAt: 1 };
    const transaction = { switches, options, operations: operations.filter(({ kind }) => kind !== 'note') };
    const crashes = this.random.chance(50);
    if (crashes) this.disk.writesLeft = this.random.below(6);
    const last = () => Promise.reject(DISK_FULL);
    await expect(perform(this.graph, transaction, last)).rejects.toHaveProperty('code');
    if (!crashes) return;
    await this.graph.upkeep.idle();
    await expectDocuments(await this.graph.read(), this.model);
    this.disk.writesLeft = Infinity;
    if (this.random.chance(50)) await this.reopen();
  }

  async expectHistory(graph) {
    const head = await graph.read();
    expect(head.commit).toBe(this.models.length - 1);
    for (const [commit, model] of [...this.models.entries()].slice(this.oldest)) {
      const snapshot = await head.at(commit);
      await expectDocuments(snapshot, model);
      await expectScans(snapshot, model, this.random);
      if (commit > this.oldest) await expectChanges(head, commit, this.models[commit - 1], model);
    }
  }
}

for (const { name, available, newLocation } of DRIVERS) {
  describe.skipIf(!available)(name, () => {
    test('every past commit reads back as the model says', { timeout: 120_000 * RUNS[name] }, async () => {
      const seen = new Set();
      const numbers = fc.noBias(fc.infiniteStream(fc.noBias(fc.nat()), { noHistory: true }));
      const property = fc.asyncProperty(numbers, async (stream) => {
        const run = new Run(await newLocation(), new RandomWrites(stream), seen);
        await run.reopen();
        for (let step = 0; step < STEPS; step++) {
          await run[run.random.pick(KINDS_OF_STEP)]();
          await expectDocuments(await run.graph.read(), run.model);
        }
        await run.expectHistory(run.graph);

        const folder = tempFolder();
        const copy = await openStorage(folder, { create: true });
        await restore(copy, backup(await run.graph.read()));
        await Promise.all([copy.close(), run.graph.close()]);
        const restored = await openGraph(folder);
        await run.expectHistory(restored);
        await restored.close();
      });
      await fc.assert(property, { numRuns: RUNS[name], endOnFailure: true });
      expect([...seen]).toEqual(
        expect.arrayContaining(['written', 'migrated', 'erased', 'pruned', 'SCHEMA_MISMATCH']),
      );
      expect([...seen]).toEqual(expect.arrayContaining(['split by update', 'split by delete']));
    });
  });
}
