/** Reading versions whatever the commits at which they exist: for merging, verifying and erasing. */
import { textKey } from '../../order-keys/text-key.js';
import type { Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import type { Run } from '../runs/run.js';
import { documentColumns } from '../runs/segment.js';
import { findRows, readRows } from './rows.js';
import type { Snapshot } from './snapshot.js';
import type { Stream } from './streams.js';

/** A document as it was from its `commit` up to, but not at, another. */
export interface Version {
  readonly doc: Doc;
  /** Infinity for the current version. It equals `doc.commit` for one that was replaced within its own commit. */
  readonly removed: number;
}

/** Whether a version exists at any commit from the oldest that has not been pruned. */
export const isReadable = ({ doc, removed }: Version, oldest: number): boolean =>
  Math.max(doc.commit, oldest) < removed;

const VERSIONS_PER_BATCH = 1024;

/** Every version in a run that has not been erased, in the run's order. */
export async function* versionsIn(snapshot: Snapshot, layout: Layout, run: Run): Stream<Version> {
  const columns = documentColumns(layout, run);
  for (const block of run.blocks) {
    const [segment] = await run.segments(snapshot, layout, [block], columns);
    for (let from = 0; from < block.rows; from += VERSIONS_PER_BATCH) {
      await snapshot.meter.tick();
      const versions: Version[] = [];
      for (let row = from; row < Math.min(from + VERSIONS_PER_BATCH, block.rows); row++)
        if (!run.erased.has(block.first + row))
          versions.push({ doc: segment.docAt(row), removed: segment.removedAt(row) });
      yield versions;
    }
  }
}

/** For each id, its versions in the tables of some layouts, oldest first. */
export async function versionsOf(
  snapshot: Snapshot,
  layouts: readonly Layout[],
  ids: readonly string[],
): Promise<Version[][]> {
  const keys = ids.map(textKey);
  const found = ids.map((): Version[] => []);
  for (const layout of layouts) {
    for (const run of snapshot.everyRunOf(layout.code)) {
      const { rows, owners } = await findRows(snapshot, run, keys);
      await readRows(
        snapshot,
        { layout, run, rows, columns: documentColumns(layout, run) },
        (segment, row, i) => {
          if (!run.erased.has(rows[i]))
            found[owners[i]].push({ doc: segment.docAt(row), removed: segment.removedAt(row) });
        },
      );
    }
  }
  return found.map((versions) =>
    versions.sort((a, b) => a.doc.commit - b.doc.commit || a.removed - b.removed),
  );
}
