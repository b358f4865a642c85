import type { Batch } from '../../storage/port.js';
import { GARBAGE, LOG, MANIFEST_KEY, PART, RUNS, stamp } from '../format/keys.js';
import type { Manifest, Milestones, RunEntry } from '../format/manifest.js';
import { seal } from '../format/sealed.js';
import { PartWriter } from '../runs/packing.js';
import type { Run } from '../runs/run.js';
import type { RunWriter } from './run-writer.js';
import { type Head, stateOf, Tables } from './tables.js';

/** A change of the store that is ready to be written. The commit queue adds the head's own key to the batch. */
export interface Prepared {
  readonly head: Head;
  readonly batch: Batch;
}

/** Writes the recent rows as runs. The result has the same versions, and the given tables stay as they are. */
export async function fold(tables: Tables, writer: RunWriter): Promise<Tables> {
  const folded = new Tables(tables.manifest, new Map(), tables.sizes);
  for (const [code, table] of [...tables.byCode]) {
    let { runs } = table;
    if (table.recent) {
      const { buffer, removals } = table.recent;
      const removed = new Float64Array(buffer.length).fill(Infinity);
      for (let i = 0; i < removals.length; i++) removed[removals.rows[i]] = removals.commits[i];
      runs = runs.concat(await writer.writeApart(buffer, removed));
    }
    folded.byCode.set(code, table.withRuns(runs));
  }
  await writer.flush();
  return folded;
}

function entryOf({ id, removals, erased }: Run): RunEntry {
  return { id, removals: removals.length, erased: erased.size > 0 ? [...erased] : undefined };
}

/** Lists the runs of a head that has no recent rows in a new manifest, which takes the place of the log. */
export function checkpoint({ state, catalog, tables }: Head, changes: Partial<Milestones> = {}): Prepared {
  const { manifest: previous, byCode, sizes } = tables;
  const entries = [...byCode].map(([code, table]) => {
    return [code, { changed: table.changedAt(Infinity), runs: table.runs.map(entryOf) }];
  });
  const manifest: Manifest = {
    ...previous,
    ...changes,
    version: previous.version + 1,
    folded: state.commit,
    tables: Object.fromEntries(entries),
  };
  const batch: Batch[number][] = [MANIFEST_KEY, seal(manifest)];
  const listed = new Map(
    Object.values(previous.tables).flatMap(({ runs }) => runs.map((run) => [run.id, run])),
  );
  for (const { id, removals } of tables.runs) {
    const from = listed.get(id)?.removals ?? 0;
    if (!listed.delete(id)) batch.push(GARBAGE + id, null);
    if (from === removals.length) continue;
    const [rows, commits] = [removals.rows, removals.commits].map((all) =>
      all.subarray(from, removals.length),
    );
    batch.push(
      RUNS + id + PART.removals + stamp(from),
      new PartWriter().numbers(rows).numbers(commits).finish(),
    );
  }
  for (const id of listed.keys()) batch.push(GARBAGE + id, String(Date.now()));
  for (let commit = previous.folded + 1; commit <= state.commit; commit++)
    batch.push(LOG + stamp(commit), null);
  return {
    head: { state: stateOf(state, manifest), catalog, tables: new Tables(manifest, new Map(byCode), sizes) },
    batch,
  };
}
