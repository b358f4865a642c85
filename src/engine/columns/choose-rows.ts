/**
 * The one place that chooses between a run's indexes and its columns. An index can count a range without reading it, so
 * the choice is made on exact counts, for each run alone.
 */
import { END, ID, isClipped } from '../../graph/format/keys.js';
import { type Bound, countInRanges, indexOf, type RunIndex } from '../../graph/runs/run-index.js';
import { describeValues } from '../../graph/slices/describe.js';
import type { RunScan } from '../../graph/slices/run-scan.js';
import { leadingKeyRanges } from '../../graph/slices/value-scan.js';
import { periodKeys } from '../../model/periods.js';
import {
  ABSENT,
  exactly,
  intersectSets,
  isSingle,
  PRESENT,
  type RangeSet,
  union,
} from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';
import type { Region } from '../../time/region.js';
import type { IdFilter, ValueFilter } from '../documents/filter.js';
import type { ColumnFilter } from './compile.js';

/** Rough costs in microseconds, once the parts are in memory. Only their ratios matter. */
export const COSTS = {
  /** Putting one filter to one row of a block. A filter on ids has to compare text. */
  scannedRow: 0.002,
  scannedId: 0.1,
  /** Coming to a block, however few rows it has. */
  block: 2,
  /** Finding the two ends of a range in an index. */
  range: 2,
  /** A row that an index gives in order, and one that has to be sorted among others. */
  listedRow: 0.02,
  sortedRow: 0.06,
  /** Fetching a whole document, and putting a filter to it. */
  document: 4,
  /** Starting the scan of one run. */
  run: 5,
};

/** Some ranges of one index. Their rows include every row of a scan that meets some filter. */
interface Slice {
  readonly index: RunIndex;
  /** The low and the high of each range. */
  readonly ranks: readonly number[];
}

/** The rows to look at, where they are fewer than all of a scan's. */
export interface Listing {
  readonly slices: readonly Slice[];
  readonly count: number;
  /** Whether the rows come in order, as those of one value do. */
  readonly isInOrder: boolean;
  /** Set if they are just the rows that meet this filter, which then need not be put to them. */
  readonly exactly?: ColumnFilter;
}

export interface Choice {
  readonly listing?: Listing;
  readonly cost: number;
}

/** The cheapest way to find a scan's rows that meet some filters. `wanted` is how many the caller expects to need. */
export async function chooseRows(
  scan: RunScan,
  filters: readonly ColumnFilter[],
  wanted = Infinity,
): Promise<Choice> {
  const rows = scan.run.isPast
    ? scan.blocks.reduce((sum, block) => sum + block.rows, 0)
    : scan.to - scan.from;
  const perRow = filters.some(({ kind }) => kind === 'id') ? COSTS.scannedId : COSTS.scannedRow;
  const whole = rows * perRow + (scan.last - scan.first) * COSTS.block;
  if (whole < 8 * COSTS.range) return { cost: whole };
  const listing = await fewestOf(scan, [...filters, { kind: 'time', region: scan.region }], whole / 2);
  if (!listing) return { cost: whole };
  const { count, isInOrder } = listing;
  // A scan that may stop early reads only this share of its rows, if the matches are spread evenly.
  const share = Math.min(wanted / Math.max(isInOrder ? count : (count * rows) / scan.run.header.rows, 1), 1);
  const listed = isInOrder ? count * share * COSTS.listedRow : count * COSTS.sortedRow;
  return listed < whole * share ? { listing, cost: listed } : { cost: whole * share };
}

async function fewestOf(
  scan: RunScan,
  filters: readonly ColumnFilter[],
  allowance: number,
): Promise<Listing | undefined> {
  let best: Listing | undefined;
  for (const filter of filters) {
    const listing = await listingOf(scan, filter, best ? best.count * COSTS.sortedRow : allowance);
    if (listing && listing.count < (best?.count ?? Infinity)) best = listing;
  }
  return best;
}

/** The rows of the indexes that hold a filter's matches, unless finding them would cost more than an allowance. */
export async function listingOf(
  scan: RunScan,
  filter: ColumnFilter,
  allowance = Infinity,
): Promise<Listing | undefined> {
  switch (filter.kind) {
    case 'and': {
      const listing = await fewestOf(scan, filter.parts, allowance);
      return listing && { ...listing, exactly: undefined };
    }
    case 'or': {
      const arms = await Promise.all(
        filter.parts.map((part) => listingOf(scan, part, allowance / filter.parts.length)),
      );
      if (!arms.every((arm) => arm !== undefined)) return undefined;
      const count = arms.reduce((sum, arm) => sum + arm.count, 0);
      return { slices: arms.flatMap(({ slices }) => slices), count, isInOrder: false };
    }
    case 'id':
      return filter.ids.length * COSTS.range > allowance ? undefined : ofIds(scan, filter);
    case 'value':
      return filter.ranges.length * COSTS.range > allowance ? undefined : ofValues(scan, filter);
    case 'time':
      return 4 * COSTS.range > allowance ? undefined : ofEnds(scan, filter.region);
    default:
      return undefined;
  }
}

async function ofIds(scan: RunScan, filter: IdFilter): Promise<Listing> {
  const [first, last] = scan.run.header.ids;
  const keys = filter.ids.map(textKey).filter((key) => first <= key && key <= last);
  const periods = scan.layout.type.placement?.periods ? filter.ids.map(periodKeys) : [];
  return {
    ...(await ofRanges(scan, ID, union([...keys.map(exactly), ...periods]), () => '@id')),
    exactly: filter,
  };
}

async function ofValues(scan: RunScan, filter: ValueFilter): Promise<Listing | undefined> {
  const property = scan.layout.type.properties.get(filter.property);
  const isTested = Boolean(filter.tests?.length);
  // Where a test rules out only the absent values, a scan reads no more than the index would.
  if (!property || (filter.ranges[0]?.low === '' && filter.ranges[0].high >= ABSENT && isTested))
    return undefined;
  const ranges = isTested ? intersectSets(filter.ranges, [PRESENT]) : filter.ranges;
  const describe = (): string => `${property.name} ${describeValues(property, ranges)}`;
  const listing = await ofRanges(
    scan,
    scan.layout.columnOf(property.slot),
    leadingKeyRanges(ranges),
    describe,
  );
  const isExact = !isTested && !ranges.some(({ low, high }) => isClipped(low) || isClipped(high));
  return isExact ? { ...listing, exactly: filter } : listing;
}

/** A block's header bounds its ends, which rules out few blocks where each has a long interval. */
function ofEnds(scan: RunScan, region: Region): Promise<Listing> | undefined {
  const ends = union(region.map(({ end }) => end));
  const isNarrow = scan.layout.hasIntervals && ends[0]?.low !== '' && (ends.at(-1)?.high ?? ABSENT) < ABSENT;
  return isNarrow ? ofRanges(scan, END, ends, () => 'end') : undefined;
}

async function ofRanges(
  scan: RunScan,
  column: number,
  ranges: RangeSet,
  describe: () => string,
): Promise<Listing> {
  if (ranges.length === 0) return { slices: [], count: 0, isInOrder: true };
  const { layout, run, from, to } = scan;
  const snapshot = scan.snapshot.during(() => `triple_slice(${layout.type.name}, ${describe()})`);
  const index = await indexOf(snapshot, run, column);
  const bounds: Bound[] = [];
  for (const range of ranges) {
    // One value's rows are in order, so those outside the scan can be left out.
    if (isSingle(range)) bounds.push([range.low, from], [range.low, to]);
    else bounds.push([range.low, 0], [range.high, 0]);
  }
  const ranks = await index.ranks(bounds);
  return {
    slices: [{ index, ranks }],
    count: countInRanges(ranks),
    isInOrder: ranges.length === 1 && isSingle(ranges[0]),
  };
}

/** All of a listing's rows, in order and once each. */
export async function listedRows({ slices, count, isInOrder }: Listing): Promise<Int32Array> {
  const found = await Promise.all(slices.map(({ index, ranks }) => index.entries(ranks)));
  if (found.length === 1) return isInOrder ? found[0].rows : sortedOnce(found[0].rows);
  const rows = new Int32Array(count);
  found.reduce((at, each) => (rows.set(each.rows, at), at + each.rows.length), 0);
  return sortedOnce(rows);
}

/** Sorts some rows in place, and drops those that repeat. */
export function sortedOnce(rows: Int32Array): Int32Array {
  rows.sort();
  let count = Math.min(rows.length, 1);
  for (let i = 1; i < rows.length; i++) if (rows[i] !== rows[count - 1]) rows[count++] = rows[i];
  return rows.subarray(0, count);
}
