/** Brings what a process has in memory up to a store's head. Opening a store, and following another writer, are the same. */
import { under } from '../../order-keys/range.js';
import { allKeys } from '../../storage/chunks.js';
import type { Reader } from '../../storage/port.js';
import type { Catalog } from '../format/catalog.js';
import { LOG, MANIFEST_KEY, PART, RUNS, stamp, STAMP_WIDTH, stampOf } from '../format/keys.js';
import { type Manifest, NO_COMMITS, NO_RUNS, type RunEntry, type StoredHead } from '../format/manifest.js';
import { corrupt, unseal } from '../format/sealed.js';
import type { RunHeader } from '../runs/header.js';
import { PartReader } from '../runs/packing.js';
import { RunParts } from '../runs/run-parts.js';
import { Run } from '../runs/run.js';
import { readRecord, replay } from './log.js';
import { type Head, stateOf, Table, Tables } from './tables.js';

export function readHead(text: string | undefined): StoredHead {
  return text === undefined ? NO_COMMITS : unseal<StoredHead>(text, 'the head');
}

export interface Loading {
  readonly reader: Reader;
  readonly known: Head;
  /** Whether the store went on from the known head, whose tables can then be appended to. */
  readonly isContinued: boolean;
  catalogFrom(commit: number): Promise<Catalog>;
}

/**
 * Reads what the known head lacks. The result applies it all at once, and must be called only if the known head is still
 * as it was. Undefined means that another process folded the log meanwhile, so that the reading has to start again.
 */
export async function readUpdate(loading: Loading, stored: StoredHead): Promise<(() => Head) | undefined> {
  const { reader, known, isContinued } = loading;
  const readManifest = async (): Promise<Manifest> => {
    const [text] = await reader.getMany([MANIFEST_KEY]);
    return text === undefined && stored.manifest === 0 ? NO_RUNS : unseal<Manifest>(text, 'the manifest');
  };
  const hasSameRuns = isContinued && stored.manifest === known.tables.manifest.version;
  const manifest = hasSameRuns ? known.tables.manifest : await readManifest();
  if (manifest.version < stored.manifest) throw corrupt('the manifest is older than the head');
  if (manifest.version > stored.manifest) return undefined;
  try {
    const state = stateOf(stored, manifest);
    const first = (hasSameRuns ? known.state.commit : manifest.folded) + 1;
    const [catalog, makeTables, texts] = await Promise.all([
      isContinued && state.catalog === known.state.catalog
        ? known.catalog
        : loading.catalogFrom(state.catalog),
      hasSameRuns ? () => known.tables : readTables(loading, manifest),
      reader.getMany(Array.from({ length: stored.commit - first + 1 }, (_, i) => LOG + stamp(first + i))),
    ]);
    const records = texts.map((text, i) => readRecord(text, first + i));
    return () => {
      const tables = makeTables();
      tables.isAhead = true;
      for (const [i, record] of records.entries()) replay(tables, catalog, texts[i]!, record, first + i);
      tables.isAhead = false;
      return { state, catalog, tables };
    };
  } catch (error) {
    if ((await readManifest()).version > manifest.version) return undefined;
    throw error;
  }
}

async function readTables(
  { reader, known, isContinued }: Loading,
  manifest: Manifest,
): Promise<() => Tables> {
  const held = new Map(known.tables.runs.map((run) => [run.id, run]));
  const entries = Object.values(manifest.tables).flatMap(({ runs }) => runs);
  const unknown = entries.filter(({ id }) => !held.has(id));
  const headers = await reader.getMany(unknown.map(({ id }) => RUNS + id + PART.header));
  const runs = new Map<string, Run>();
  for (const [i, { id }] of unknown.entries())
    runs.set(id, new Run(new RunParts(id, unseal<RunHeader>(headers[i], 'the header of a run'))));
  // A run's parts never change, so those in the cache are kept even where its removals cannot be trusted.
  for (const [id, run] of held) runs.set(id, isContinued ? run : new Run(run.parts));
  const stored = new Map(
    Object.values(known.tables.manifest.tables).flatMap((table) =>
      table.runs.map((run) => [run.id, run.removals]),
    ),
  );
  const additions = await Promise.all(
    entries.map((entry) => readRemovals(reader, entry, isContinued ? (stored.get(entry.id) ?? 0) : 0)),
  );
  return () => {
    for (const [i, { id, erased = [] }] of entries.entries()) {
      const run = runs.get(id)!;
      additions[i](run);
      if (erased.length > run.erased.size) runs.set(id, run.erasing(erased));
    }
    const tables = Object.entries(manifest.tables).map(([code, table]): [string, Table] => {
      return [
        code,
        new Table(
          table.runs.map(({ id }) => runs.get(id)!),
          table.changed,
        ),
      ];
    });
    return new Tables(manifest, new Map(tables), known.tables.sizes);
  };
}

/** Reads a run's removals from some count on. The result adds those that the run has not yet had from the log. */
async function readRemovals(
  reader: Reader,
  { id, removals: count }: RunEntry,
  from: number,
): Promise<(run: Run) => void> {
  if (from === count) return () => undefined;
  const keys = await allKeys(
    reader,
    under(RUNS + id + PART.removals, { low: stamp(from), high: stamp(count) }),
  );
  let next = from;
  const pieces = (await reader.getBytes(keys)).map((bytes, i) => {
    const first = stampOf(keys[i].slice(-STAMP_WIDTH));
    if (!bytes || first !== next) throw corrupt('some removals from a run are missing');
    const part = new PartReader(bytes);
    const [rows, commits] = [part.numbers(), part.numbers()];
    next += rows.length;
    return { first, rows, commits };
  });
  if (next !== count) throw corrupt('some removals from a run are missing');
  return ({ removals }) => {
    for (const { first, rows, commits } of pieces)
      for (let i = removals.length - first; i < rows.length; i++) removals.add(rows.at(i), commits.at(i));
  };
}
