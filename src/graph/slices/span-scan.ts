import { ALL } from '../../order-keys/range.js';
import { LARGEST_CHUNK } from '../../storage/chunks.js';
import type { Region } from '../../time/region.js';
import type { Ref } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import type { Snapshot } from '../read/snapshot.js';
import { merge, type Stream } from '../read/streams.js';
import { POSITION_PARTS } from '../runs/segment.js';
import { type OrderedScan, RunScan } from './run-scan.js';

export const positionOfRef = (ref: Ref): string => ref.position;

/** The documents whose spans are in a region, in order of position. */
export function scanRegion(
  snapshot: Snapshot,
  layouts: readonly Layout[],
  region: Region,
  { reverse = false, wanted, window = ALL }: OrderedScan = {},
): Stream<Ref> {
  const scans = layouts
    .flatMap((layout) =>
      snapshot.runsOf(layout).map((run) => new RunScan(snapshot, layout, run, region, window)),
    )
    .filter(({ isEmpty }) => !isEmpty);
  const sources = scans.map((scan) => ({
    from: reverse ? scan.positions.high : scan.positions.low,
    open: () => refsOf(scan, reverse, wanted),
  }));
  return merge(sources, positionOfRef, { reverse, wanted });
}

async function* refsOf(scan: RunScan, reverse: boolean, wanted: number | undefined): Stream<Ref> {
  let size = Math.min(Math.max(wanted ?? LARGEST_CHUNK, 1), LARGEST_CHUNK);
  for await (const { segment, rows } of scan.batches({ parts: POSITION_PARTS, reverse, wanted })) {
    for (let taken = 0; taken < rows.length; size = Math.min(2 * size, LARGEST_CHUNK)) {
      const refs: Ref[] = [];
      for (; refs.length < size && taken < rows.length; taken++)
        refs.push(segment.refAt(rows[reverse ? rows.length - 1 - taken : taken]));
      yield refs;
    }
  }
}
