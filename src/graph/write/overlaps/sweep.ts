import { regionOf } from '../../../time/allen.js';
import { intersectRegions, PLACED } from '../../../time/region.js';
import type { Span } from '../../../time/span.js';
import type { Doc } from '../../format/document.js';
import type { Snapshot } from '../../read/snapshot.js';
import type { Stream } from '../../read/streams.js';
import { scanSlice } from '../../slices/slice.js';
import { keyOf, type OverlapRule } from './rules.js';
import { intersects } from './spans.js';

const FEWEST_KEPT = 10_000;

/** Every document that clashes with another in a window, or anywhere, from one pass in time order. One may come twice. */
export async function* sweep(snapshot: Snapshot, rule: OverlapRule, window?: Span): Stream<Doc> {
  const layouts = snapshot.catalog.layoutsOf(rule.type);
  const region = window ? intersectRegions(regionOf('intersects', window), PLACED) : PLACED;
  /** For each key, the document so far that ends last. */
  const furthest = new Map<string, Doc>();
  let pruneAt = FEWEST_KEPT;
  for await (const docs of snapshot.loadAll(scanSlice(snapshot, { layouts, region }))) {
    const clashing: Doc[] = [];
    for (const doc of docs) {
      const key = keyOf(rule, doc);
      if (key === undefined) continue;
      const other = furthest.get(key);
      if (other && intersects(other, doc)) clashing.push(other, doc);
      if (!other || doc.end >= other.end) furthest.set(key, doc);
    }
    yield clashing;
    if (furthest.size < pruneAt || docs.length === 0) continue;
    for (const [key, { end }] of furthest) if (end < docs[0].start) furthest.delete(key);
    pruneAt = Math.max(furthest.size * 2, FEWEST_KEPT);
  }
}
