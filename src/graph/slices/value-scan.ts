import { ALL, justAfter, type RangeSet, union } from '../../order-keys/range.js';
import { LARGEST_CHUNK } from '../../storage/chunks.js';
import type { Ref } from '../format/document.js';
import { clip, ID, isClipped, SEPARATOR } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { readRows } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import { merge, type Stream } from '../read/streams.js';
import { type Bound, indexOf, type RunIndex } from '../runs/run-index.js';
import type { Run } from '../runs/run.js';
import { columnsOf, POSITION_PARTS } from '../runs/segment.js';
import { type OrderedScan, rowsBefore } from './run-scan.js';

/** The order of `scanByValue`. */
export const leadingKeyAndPosition = (ref: Ref): string => ref.leadingKey + SEPARATOR + ref.position;

/** The ranges of leading keys that hold every key in the given ranges. */
export function leadingKeyRanges(ranges: RangeSet): RangeSet {
  if (!ranges.some(({ low, high }) => isClipped(low) || isClipped(high))) return ranges;
  return union(
    ranges.map(({ low, high }) => ({ low: clip(low), high: isClipped(high) ? justAfter(clip(high)) : high })),
  );
}

/** One index of one run. */
export interface IndexScan {
  readonly snapshot: Snapshot;
  readonly layout: Layout;
  readonly run: Run;
  readonly column: number;
}

/**
 * The documents that have a value of a column in some ranges, in order of value and then of position. A document comes
 * once for each of its leading keys in the ranges. One whose leading key is clipped may be outside the ranges, or out of
 * order among those with the same leading key.
 */
export function scanByValue(
  snapshot: Snapshot,
  columns: readonly (readonly [Layout, column: number])[],
  ranges: RangeSet,
  options: OrderedScan = {},
): Stream<Ref> {
  const sources = columns.flatMap(([layout, column]) =>
    snapshot.runsOf(layout).map((run) => {
      const [low, high] =
        column === ID ? [run.header.ids[0], justAfter(run.header.ids[1])] : [ALL.low, ALL.high];
      return {
        from: options.reverse ? high : low,
        open: () => refsOf({ snapshot, layout, run, column }, ranges, options),
      };
    }),
  );
  return merge(sources, leadingKeyAndPosition, options);
}

/** The ranks of the entries whose keys are in some ranges and whose sort keys are in a window: lows and highs in turn. */
export async function ranksOf(
  { snapshot, layout, run, column }: IndexScan,
  index: RunIndex,
  ranges: RangeSet,
  window = ALL,
): Promise<number[]> {
  const boundOf = async (sortKey: string): Promise<Bound> => {
    const cut = sortKey.indexOf(SEPARATOR);
    if (cut < 0) return [sortKey, 0];
    return [sortKey.slice(0, cut), await rowsBefore(snapshot, layout, run, sortKey.slice(cut + 1))];
  };
  const bounds: Bound[] = [];
  for (const { low, high } of column === ID ? ranges : leadingKeyRanges(ranges))
    bounds.push([low, 0], [high, 0]);
  if (window === ALL) return index.ranks(bounds);
  const [low, high, ...ranks] = await index.ranks([
    await boundOf(window.low),
    await boundOf(window.high),
    ...bounds,
  ]);
  return ranks.map((rank) => Math.max(Math.min(rank, high), low));
}

/** Cuts ranges of ranks into chunks that grow, in the direction of a scan. Each chunk's own ranges are in ascending order. */
export function* inChunks(ranks: readonly number[], { reverse, wanted }: OrderedScan): Generator<number[]> {
  const left = ranks.slice();
  let at = reverse ? left.length - 2 : 0;
  for (let size = Math.max(wanted ?? LARGEST_CHUNK, 1); at >= 0 && at < left.length; size *= 2) {
    const pieces: number[][] = [];
    for (let room = Math.min(size, LARGEST_CHUNK); room > 0 && at >= 0 && at < left.length;) {
      const taken = Math.min(left[at + 1] - left[at], room);
      if (taken > 0)
        pieces.push(
          reverse ? [(left[at + 1] -= taken), left[at + 1] + taken] : [left[at], (left[at] += taken)],
        );
      if (left[at] >= left[at + 1]) at += reverse ? -2 : 2;
      room -= Math.max(taken, 0);
    }
    if (pieces.length > 0) yield (reverse ? pieces.reverse() : pieces).flat();
  }
}

async function* refsOf(scan: IndexScan, ranges: RangeSet, options: OrderedScan): Stream<Ref> {
  const { snapshot, layout, run, column } = scan;
  const index = await indexOf(snapshot, run, column);
  const columns = columnsOf(layout, POSITION_PARTS);
  for (const chunk of inChunks(await ranksOf(scan, index, ranges, options.window), options)) {
    await snapshot.meter.tick();
    const { rows, keyAt } = await index.entries(chunk);
    const found = new Array<Ref | undefined>(rows.length);
    await readRows(
      snapshot,
      { layout, run, rows, columns, commit: snapshot.commit },
      (segment, row, entry) => {
        (found[entry] = segment.refAt(row)).leadingKey = keyAt(entry);
      },
    );
    const refs = found.filter((ref) => ref !== undefined);
    yield options.reverse ? refs.reverse() : refs;
  }
}
