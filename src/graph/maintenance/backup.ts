import { badInput } from '../../errors.js';
import { below, type Range, startingWith, under } from '../../order-keys/range.js';
import { entriesIn } from '../../storage/chunks.js';
import type { Reader } from '../../storage/port.js';
import {
  CATALOGS,
  COMMITS,
  ERASED_IDS,
  GARBAGE,
  HEAD_KEY,
  LOG,
  MANIFEST_KEY,
  PART,
  RUNS,
  stamp,
} from '../format/keys.js';
import type { RunEntry } from '../format/manifest.js';
import { seal } from '../format/sealed.js';
import { RunReplaced } from '../read/run-replaced.js';
import type { Snapshot } from '../read/snapshot.js';
import { ABANDONED } from '../tables/garbage.js';
import { storedHeadOf } from '../tables/tables.js';
import { type Bytes, type Entries, writeArchive } from './archive.js';

/**
 * The bytes of a backup file: the store as it was when the snapshot's commit was its head, with all its history.
 * Runs never change, so they are copied as they are, and writes may go on meanwhile.
 */
export function backup(snapshot: Snapshot): Bytes {
  if (!snapshot.isHead) throw badInput('A backup is of the latest commit, and holds the earlier ones too.');
  return writeArchive(snapshot.commit, entriesAt(snapshot));
}

async function* entriesAt(snapshot: Snapshot): AsyncGenerator<Entries> {
  const { commit, catalog, meter } = snapshot;
  const { state, origin: tables, store } = snapshot.context;
  const { manifest, log } = tables;
  const reader = meter.watch(store.reader);
  const release = store.hold();
  try {
    // An erasure that is still owed is read before the authors that it has yet to clear.
    for (const prefix of [ERASED_IDS, CATALOGS, COMMITS])
      yield* copy(reader, under(prefix, below(stamp(commit + 1))), 2048);
    for (const run of Object.values(manifest.tables).flatMap(({ runs }) => runs))
      yield* copyRun(snapshot, reader, run);
    await snapshot.checkNotErased();
  } finally {
    release();
  }
  for (const [i, record] of log.records.slice(0, commit - manifest.folded).entries())
    yield [LOG + stamp(manifest.folded + 1 + i), record];
  yield [MANIFEST_KEY, seal(manifest), HEAD_KEY, seal(storedHeadOf({ state, catalog, tables }))];
}

async function* copy(reader: Reader, range: Range, most?: number): AsyncGenerator<Entries> {
  for await (const entries of entriesIn(reader, range, most))
    yield entries.flatMap(([key, value]) => (value ? [key, value] : []));
}

async function* copyRun(
  snapshot: Snapshot,
  reader: Reader,
  { id, removals }: RunEntry,
): AsyncGenerator<Entries> {
  const [all, later] = [startingWith(RUNS + id), startingWith(RUNS + id + PART.removals)];
  yield* copy(reader, { low: all.low, high: later.low + stamp(removals) });
  yield* copy(reader, { low: later.high, high: all.high });
  const [mark, header] = await reader.getMany([GARBAGE + id, RUNS + id + PART.header]);
  if (mark !== ABANDONED && header !== undefined) return;
  await snapshot.checkNotErased();
  throw new RunReplaced();
}
