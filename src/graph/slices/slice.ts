import { above, ALL, below, intersect, type RangeSet } from '../../order-keys/range.js';
import { EVERYWHERE, type Region } from '../../time/region.js';
import type { Ref } from '../format/document.js';
import { ID } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { RunReplaced } from '../read/run-replaced.js';
import type { Snapshot } from '../read/snapshot.js';
import type { Stream } from '../read/streams.js';
import { describeBox, describeValues } from './describe.js';
import type { OrderedScan } from './run-scan.js';
import { positionOfRef, scanRegion } from './span-scan.js';
import { leadingKeyAndPosition, scanByValue } from './value-scan.js';

/** Some classes' documents: those whose spans are in a region, or those that have a value of a property in some ranges. */
export type Slice = { readonly layouts: readonly Layout[] } & (
  | { readonly region?: Region; readonly property?: undefined }
  | { readonly property: string; readonly ranges?: RangeSet }
);

/**
 * The `triple_slice` operator: a bounded scan of the runs, merged into one order. A region's documents come in order
 * of position. For a property's, see `scanByValue`. It is a step of its own in what `explain` reports.
 */
export async function* scanSlice(untraced: Snapshot, slice: Slice, options: OrderedScan = {}): Stream<Ref> {
  const snapshot = untraced.during(() => describeSlice(slice));
  const { layouts, property } = slice;
  if (property === undefined)
    return yield* resuming(
      (rest) => scanRegion(snapshot, layouts, slice.region ?? EVERYWHERE, rest),
      positionOfRef,
      options,
    );
  const columns = layouts.flatMap((layout) => {
    const own = layout.type.properties.get(property);
    return own ? [[layout, layout.columnOf(own.slot)] as const] : [];
  });
  yield* resuming(
    (rest) => scanByValue(snapshot, columns, slice.ranges ?? [ALL], rest),
    leadingKeyAndPosition,
    options,
  );
}

/** The documents whose ids' order keys are in some ranges, in that order. */
export function scanIds(
  snapshot: Snapshot,
  layouts: readonly Layout[],
  ranges: RangeSet,
  options: OrderedScan = {},
): Stream<Ref> {
  const columns = layouts.map((layout) => [layout, ID] as const);
  return resuming((rest) => scanByValue(snapshot, columns, ranges, rest), leadingKeyAndPosition, options);
}

/** A slow reader may outlast the runs that its scan began with. It then goes on from the same place in their successors. */
async function* resuming(
  open: (options: OrderedScan) => Stream<Ref>,
  keyOf: (ref: Ref) => string,
  options: OrderedScan,
): Stream<Ref> {
  for (let last: Ref | undefined; ;) {
    const rest = last && (options.reverse ? below : above)(keyOf(last));
    try {
      for await (const refs of open(
        rest ? { ...options, window: intersect(options.window ?? ALL, rest) } : options,
      )) {
        last = refs.at(-1) ?? last;
        yield refs;
      }
      return;
    } catch (error) {
      if (!(error instanceof RunReplaced)) throw error;
    }
  }
}

function describeSlice(slice: Slice): string {
  const parts = [slice.layouts.map(({ type }) => type.name).join(' | ')];
  if (slice.property !== undefined) {
    const property = slice.layouts[0]?.type.properties.get(slice.property);
    if (property) parts.push(`${property.name} ${describeValues(property, slice.ranges ?? [ALL])}`);
  } else if (slice.region && slice.region !== EVERYWHERE) {
    parts.push(slice.region.map(describeBox).join(' | ') || 'nothing');
  }
  return `triple_slice(${parts.join(', ')})`;
}
