/** Finds the documents that break an exclusion by passes over many of them, and not by a seek for each. */
import { type Exclusion, keyOf } from '../../../model/constraints/constraints.js';
import { compareKeys } from '../../../order-keys/range.js';
import { standingIn } from '../../../time/allen.js';
import { PLACED } from '../../../time/region.js';
import { isPlaced, type Span } from '../../../time/span.js';
import { widened } from '../../columns/vectors.js';
import type { Doc } from '../../format/document.js';
import type { Snapshot } from '../../read/snapshot.js';
import type { Stream } from '../../read/streams.js';
import { hashOf } from '../../runs/id-filter.js';
import { scanSlice } from '../../slices/slice.js';
import type { Capacities } from './capacities.js';
import { intersects } from './spans.js';

const FEWEST_KEPT = 10_000;

/** Takes documents in time order. */
export class Sweep {
  /** For each key, the documents so far that a later one may meet. */
  private readonly active = new Map<string, Doc[]>();
  private pruneAt = FEWEST_KEPT;

  constructor(
    private readonly rule: Exclusion,
    private readonly capacities: Capacities,
  ) {}

  /** Gives each document that is one of too many at some instant. One may come twice. */
  add(docs: readonly Doc[]): Doc[] {
    const { rule, active, capacities } = this;
    const found: Doc[] = [];
    for (const doc of docs) {
      const key = rule.isTimeless || isPlaced(doc) ? keyOf(rule, doc) : undefined;
      if (key === undefined) continue;
      const together = [
        ...(active.get(key) ?? []).filter((other) => rule.isTimeless || intersects(other, doc)),
        doc,
      ];
      const most = together.reduce((least, each) => Math.min(least, capacities.of(rule, each)), Infinity);
      if (together.length > most) {
        for (const each of together) found.push(each);
        // Those that end last are enough to show whether a later one is too many.
        together.sort((a, b) => compareKeys(b.end, a.end)).length = Math.max(most, 1);
      }
      active.set(key, together);
    }
    if (active.size >= this.pruneAt && docs.length > 0 && !rule.isTimeless) {
      for (const [key, each] of active) if (each.every(({ end }) => end < docs[0].start)) active.delete(key);
      this.pruneAt = Math.max(active.size * 2, FEWEST_KEPT);
    }
    return found;
  }
}

/** The documents that are too many in a window, or anywhere. */
export async function* sweep(
  snapshot: Snapshot,
  rule: Exclusion,
  capacities: Capacities,
  window?: Span,
): Stream<Doc> {
  const [layouts, pass] = [snapshot.catalog.layoutsOf(rule.type), new Sweep(rule, capacities)];
  const region = window ? standingIn('intersects', window) : PLACED;
  for await (const docs of snapshot.loadAll(scanSlice(snapshot, { layouts, region }))) {
    await capacities.prepare(rule, docs);
    yield pass.add(docs);
  }
}

/** Every document that shares its key with another, and a few that do not. Only a hash of each key is held in memory. */
export async function* duplicates(snapshot: Snapshot, rule: Exclusion): Stream<Doc> {
  const all = (): Stream<Doc> =>
    snapshot.loadAll(scanSlice(snapshot, { layouts: snapshot.catalog.layoutsOf(rule.type) }));
  const hashOfKey = (doc: Doc): number | undefined => {
    const key = keyOf(rule, doc);
    return key === undefined ? undefined : hashOf(key) | 0;
  };
  let [hashes, count]: [Int32Array, number] = [new Int32Array(0), 0];
  for await (const docs of all()) {
    hashes = widened(hashes, count + docs.length);
    for (const hash of docs.map(hashOfKey)) if (hash !== undefined) hashes[count++] = hash;
  }
  const repeated = new Set<number | undefined>(
    hashes
      .subarray(0, count)
      .sort()
      .filter((hash, i) => i > 0 && hash === hashes[i - 1]),
  );
  if (repeated.size > 0)
    for await (const docs of all()) yield docs.filter((doc) => repeated.has(hashOfKey(doc)));
}
