import { lasting } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Run } from '../../graph/runs/run.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import { compareKeys } from '../../order-keys/range.js';
import type { Selection } from '../documents/selection.js';

/**
 * A scan reads one run after another, and each of those may span all time. So where several runs have about as many
 * candidates as the other end has documents, their blocks are probed beforehand, in time order. Gives a mark for each row.
 */
export async function probeInOrder(
  candidates: Selection,
  parts: (layout: Layout) => Part[],
  others: number,
  probe: (batch: RowBatch) => Uint8Array,
): Promise<Map<Run, Uint8Array>> {
  const [{ snapshot, layouts }, decided] = [candidates.domain, new Map<Run, Uint8Array>()];
  const sizes = layouts.flatMap((layout) => snapshot.runsOf(layout).map(({ header }) => header.rows));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (sizes.some((size) => 2 * size > total)) return decided;
  const batches: RowBatch[] = [];
  let count = 0;
  for await (const { segment, rows } of candidates.columns({ parts })) {
    if ((count += rows.length) > 2 * others) return decided;
    batches.push({ segment, rows: lasting(rows) });
  }
  for (const batch of batches.sort((a, b) =>
    compareKeys(a.segment.block.position, b.segment.block.position),
  )) {
    await snapshot.meter.tick();
    const [{ run, block }, found] = [batch.segment, probe(batch)];
    if (!decided.has(run)) decided.set(run, new Uint8Array(run.header.rows));
    const marks = decided.get(run)!;
    for (let n = 0; n < found.length; n++) marks[block.first + batch.rows[n]] = found[n];
  }
  return decided;
}
