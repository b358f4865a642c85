import { type Exclusion, keyOf } from '../../../model/constraints/constraints.js';
import { ALL, below, justAfter, type Range, under } from '../../../order-keys/range.js';
import { regionOf } from '../../../time/allen.js';
import { intersectRegions, PLACED } from '../../../time/region.js';
import type { Span } from '../../../time/span.js';
import type { Doc, Ref } from '../../format/document.js';
import { clip, isClipped, SEPARATOR } from '../../format/keys.js';
import type { Layout } from '../../format/layout.js';
import { orderKeys } from '../../format/value-keys.js';
import { readRows } from '../../read/rows.js';
import type { Snapshot } from '../../read/snapshot.js';
import { collect, mapBatches, type Stream } from '../../read/streams.js';
import { type Bound, indexOf, type RunIndex } from '../../runs/run-index.js';
import type { Soon } from '../../runs/run-parts.js';
import type { Run } from '../../runs/run.js';
import { columnsOf, SPAN_PARTS } from '../../runs/segment.js';
import { rowsBefore } from '../../slices/run-scan.js';
import { scanSlice } from '../../slices/slice.js';
import { hullOf, intersects, scanNear } from './spans.js';

/** New documents that share a key. */
type Group = readonly Doc[];

const orderKeyOf = ({ type }: Layout, doc: Doc, name: string): string =>
  orderKeys(type.properties.get(name)!, doc.get(name))[0];

/** The starts of the spans that may intersect a span. */
const startsBefore = ({ start, end }: Span): Range => below(start === end ? justAfter(start) : end);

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
   * One stored document for each new one that clashes with any. Where several may exist at one time, it gives all that
   * may be in their way. Each group's documents share a key, and are in time order.
   */
  async clashes(layout: Layout, groups: readonly Group[]): Promise<Ref[]> {
    const runs = this.stored.runsOf(layout);
    const suspects = new Set(
      (await Promise.all(runs.map((run) => this.suspectsIn(layout, run, groups)))).flat(),
    );
    const inRuns = await Promise.all([...suspects].map((docs) => this.inRuns(layout, docs)));
    return [...groups.flatMap((docs) => this.amongRecent(layout, docs)), ...inRuns.flat()];
  }

  /** Rules out the groups that one run cannot clash with, which are most often all of them, in a few reads for all. */
  private async suspectsIn(layout: Layout, run: Run, groups: readonly Group[]): Promise<readonly Group[]> {
    const { stored, rule } = this;
    const indexOfField = (name: string): Soon<RunIndex> =>
      indexOf(stored, run, layout.columnOf(layout.type.properties.get(name)!.slot));
    let suspects = groups;
    for (const name of rule.fields) {
      const keys = suspects.map(([doc]) => clip(orderKeyOf(layout, doc, name)));
      const ranks = await (
        await indexOfField(name)
      ).ranks(
        keys.flatMap((key): Bound[] => [
          [key, 0],
          [key, run.header.rows],
        ]),
      );
      suspects = suspects.filter((_, i) => ranks[2 * i] < ranks[2 * i + 1]);
      if (suspects.length === 0) return suspects;
    }
    const isPlain = rule.fields.length === 1 && rule.capacity === 1 && !rule.where && !rule.isTimeless;
    return isPlain ? this.outsideGaps(layout, run, await indexOfField(rule.fields[0]), suspects) : suspects;
  }

  /**
   * Stored documents with one key do not intersect each other. So a group lies in a gap if the last of them to start
   * before the group ends does not intersect it. This gives the other groups.
   */
  private async outsideGaps(
    layout: Layout,
    run: Run,
    index: RunIndex,
    groups: readonly Group[],
  ): Promise<Group[]> {
    const snapshot = this.stored;
    const spans = groups.map(hullOf);
    const keys = groups.map(([doc]) => orderKeyOf(layout, doc, this.rule.fields[0]));
    const ends = await Promise.all(
      spans.map((span) => rowsBefore(snapshot, layout, run, startsBefore(span).high)),
    );
    const ranks = await index.ranks(
      keys.flatMap((key, i): Bound[] => [
        [clip(key), 0],
        [clip(key), ends[i]],
      ]),
    );
    const preceded = [...groups.keys()].filter((i) => ranks[2 * i] < ranks[2 * i + 1]);
    const { rows } = await index.entries(preceded.flatMap((i) => [ranks[2 * i + 1] - 1, ranks[2 * i + 1]]));
    const suspects = new Set(preceded);
    const read = { layout, run, rows, columns: columnsOf(layout, SPAN_PARTS), commit: snapshot.commit };
    await readRows(snapshot, read, (segment, row, n) => {
      const [i, last] = [preceded[n], { start: segment.startAt(row), end: segment.endAt(row) }];
      if (!isClipped(keys[i]) && !intersects(last, spans[i])) suspects.delete(i);
    });
    return [...suspects].map((i) => groups[i]);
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
      const value = name === undefined ? undefined : ([name, orderKeyOf(layout, docs[0], name)] as const);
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
    const starts = rule.isTimeless ? ALL : startsBefore(span);
    const layouts = [layout];
    const back = { reverse: true, wanted: 1 };
    const ways =
      rule.fields.length === 0 ? [scanSlice(stored, { layouts }, { ...back, window: starts })] : [];
    if (ways.length > 0 && !rule.where) return ways;
    for (const name of rule.fields) {
      const key = orderKeyOf(layout, doc, name);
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
