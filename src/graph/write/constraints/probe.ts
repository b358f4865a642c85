import { type Exclusion, keyOf } from '../../../model/constraints/constraints.js';
import { ALL, below, justAfter, under } from '../../../order-keys/range.js';
import { regionOf } from '../../../time/allen.js';
import { intersectRegions, PLACED } from '../../../time/region.js';
import type { Span } from '../../../time/span.js';
import type { Doc, Ref } from '../../format/document.js';
import { clip, isClipped, SEPARATOR } from '../../format/keys.js';
import type { Layout } from '../../format/layout.js';
import { orderKeys } from '../../format/value-keys.js';
import type { Snapshot } from '../../read/snapshot.js';
import { collect, mapBatches, type Stream } from '../../read/streams.js';
import { scanSlice } from '../../slices/slice.js';
import { mayHaveKey } from '../../slices/value-scan.js';
import { hullOf, intersects, scanNear } from './spans.js';

/** Finds what new documents clash with among the stored ones, which are taken to obey the rule. */
export class Probe {
  private readonly stored: Snapshot;

  constructor(
    stored: Snapshot,
    private readonly rule: Exclusion,
    /** Whether a stored document has since moved or gone. */
    private readonly isStale: (id: string) => boolean,
  ) {
    this.stored = stored.withoutRecent();
  }

  /**
   * One stored document for each of these that clashes with any. They share a key, and are in time order.
   * Most often nothing is stored anywhere among them, and one seek shows it. Where several may exist at one time, it
   * gives all that may be in their way.
   */
  async clashes(layout: Layout, docs: readonly Doc[]): Promise<Ref[]> {
    const recent = this.amongRecent(layout, docs);
    for (const name of this.rule.fields) {
      const property = layout.type.properties.get(name)!;
      const [key] = orderKeys(property, docs[0].get(name));
      if (!(await mayHaveKey(this.stored, layout, layout.columnOf(property.slot), key))) return recent;
    }
    return [...recent, ...(await this.inRuns(layout, docs))];
  }

  private amongRecent(layout: Layout, docs: readonly Doc[]): Doc[] {
    const { stored, rule } = this;
    const { recent } = stored.tablesAt(stored.commit).tableOf(layout.code);
    if (!recent) return [];
    const key = keyOf(rule, docs[0]);
    return recent
      .rowsLike(stored.commit, docs[0], rule.fields, rule.isTimeless ? undefined : hullOf(docs))
      .map((row) => recent.buffer.docAt(row, layout))
      .filter((doc) => keyOf(rule, doc) === key && !this.isStale(doc.id));
  }

  private async inRuns(layout: Layout, docs: readonly Doc[]): Promise<Ref[]> {
    const { stored, rule } = this;
    if (rule.capacity !== 1) {
      const [name] = rule.fields;
      const value =
        name === undefined
          ? undefined
          : ([name, orderKeys(layout.type.properties.get(name)!, docs[0].get(name))[0]] as const);
      return (await collect(scanNear(stored, layout, hullOf(docs), value))).filter(
        ({ id }) => !this.isStale(id),
      );
    }
    const found = await this.find(layout, docs[0], hullOf(docs));
    if (!found || docs.length === 1 || rule.isTimeless) return found ? [found] : [];
    const half = docs.length >> 1;
    return [
      ...(await this.inRuns(layout, docs.slice(0, half))),
      ...(await this.inRuns(layout, docs.slice(half))),
    ];
  }

  /** No index has several fields, so each field's takes turns with that of spans. The first to finish is right. */
  private async find(layout: Layout, doc: Doc, span: Span): Promise<Ref | undefined> {
    const ways = this.waysBack(layout, doc, span).map((way) => way[Symbol.asyncIterator]());
    for (let turn = 0; ; turn++) {
      const batch = await ways[turn % ways.length].next();
      if (batch.done) return undefined;
      for (const ref of batch.value) {
        // Stored documents with one key do not intersect each other, so all that come before this one end sooner.
        if (!this.rule.isTimeless && !intersects(ref, span)) return undefined;
        if (!this.isStale(ref.id)) return ref;
      }
    }
  }

  /** Streams of the documents with the same key as `doc`. Each gives all that intersect the span before any other. */
  private waysBack(layout: Layout, doc: Doc, span: Span): Stream<Ref>[] {
    const { stored, rule } = this;
    const starts = rule.isTimeless ? ALL : below(span.start === span.end ? justAfter(span.start) : span.end);
    const layouts = [layout];
    const back = { reverse: true, wanted: 1 };
    const ways =
      rule.fields.length === 0 ? [scanSlice(stored, { layouts }, { ...back, window: starts })] : [];
    if (ways.length > 0 && !rule.where) return ways;
    for (const name of rule.fields) {
      const property = layout.type.properties.get(name)!;
      const [key] = orderKeys(property, doc.get(name));
      const window = under(clip(key) + SEPARATOR, starts);
      const way = scanSlice(stored, { layouts, property: name }, { ...back, window });
      if (rule.fields.length === 1 && !rule.where && !isClipped(key)) return [way];
      ways.push(way);
    }
    const region = intersectRegions(regionOf('intersects', span), PLACED);
    if (!rule.isTimeless) ways.push(scanSlice(stored, { layouts, region }, { wanted: 16 }));
    const key = keyOf(rule, doc);
    return ways.map((way) =>
      mapBatches(way, async (refs) =>
        (await stored.load(refs)).filter((other) => keyOf(rule, other) === key),
      ),
    );
  }
}
