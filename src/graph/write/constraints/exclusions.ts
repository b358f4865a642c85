import type { Origin, Problem } from '../../../errors.js';
import { type Exclusion, keyOf } from '../../../model/constraints/constraints.js';
import { isA } from '../../../model/types.js';
import { isPlaced } from '../../../time/span.js';
import { comparePositions, type Doc } from '../../format/document.js';
import type { Snapshot } from '../../read/snapshot.js';
import { collect, type Stream } from '../../read/streams.js';
import { referrers } from '../referrers.js';
import { blame } from './blame.js';
import { Capacities } from './capacities.js';
import { type Guard, isUnmoved, type Rules, type Sides } from './guard.js';
import { Moves } from './moves.js';
import { Probe } from './probe.js';
import { duplicates, Sweep, sweep } from './sweep.js';

const PROBES_AT_ONCE = 64;

/** The constraints `noOverlap` and `unique`, and the rule that the periods of one entity do not intersect. */
export class Exclusions implements Guard {
  private readonly moves = new Moves();
  /** For each rule whose capacity is a linked document's, the ids of those documents in which it has changed. */
  private readonly resized = new Map<Exclusion, Set<string>>();

  constructor(private readonly rules: Rules<Exclusion>) {}

  record(old: Doc | undefined, doc: Doc | undefined, origin: Origin | undefined): void {
    const { all } = this.rules;
    if (!all.every((rule) => isUnmoved(rule, old, doc))) this.moves.add((doc ?? old)!.id, doc, origin);
    for (const rule of doc ? all : []) {
      const { link, property } =
        typeof rule.capacity === 'number' ? { link: undefined, property: '' } : rule.capacity;
      if (link && isA(doc!.type, link.target!) && old?.get(property) !== doc!.get(property))
        this.resized.set(rule, (this.resized.get(rule) ?? new Set()).add(doc!.id));
    }
  }

  async problems({ before, after }: Sides, limit: number): Promise<Problem[]> {
    const { moves } = this;
    const { all, declared } = this.rules;
    const moved = moves.isWhole ? moves.docs() : [];
    const docs = new Map(moved.map((doc) => [doc.id, doc]));
    const capacities = new Capacities(after);
    for (const rule of all) {
      const isNew = declared.includes(rule);
      const wholeClass = (): Stream<Doc> =>
        rule.isTimeless
          ? duplicates(after, rule)
          : sweep(after, rule, capacities, isNew ? undefined : moves.window());
      let count = 0;
      for await (const batch of isNew || !moves.isWhole ? wholeClass() : this.probe(before, rule, moved)) {
        for (const doc of batch) docs.set(doc.id, doc);
        if (isNew && !rule.isTimeless && (count += batch.length) > 4 * limit + 10_000) break;
      }
      for (const doc of await this.inResized(after, rule, capacities)) docs.set(doc.id, doc);
    }
    const [sorted, involved] = [[...docs.values()].sort(comparePositions), new Map<Exclusion, Set<Doc>>()];
    for (const rule of all) {
      await capacities.prepare(rule, sorted);
      const found = new Sweep(rule, capacities).add(sorted);
      if (found.length > 0) involved.set(rule, new Set(found));
    }
    if (involved.size === 0) return [];
    const strict = [...declared, ...this.resized.keys()];
    return blame(
      { docs, involved, capacities, origins: moves.originsOf(docs), strict, zone: after.catalog.schema.zone },
      limit,
    );
  }

  private async *probe(stored: Snapshot, rule: Exclusion, moved: readonly Doc[]): Stream<Doc> {
    const groups = new Map<string, Doc[]>();
    for (const doc of moved.length > 1 ? moved.toSorted(comparePositions) : moved) {
      const key = rule.isTimeless || isPlaced(doc) ? keyOf(rule, doc) : undefined;
      if (key !== undefined && !groups.get(key)?.push(doc)) groups.set(key, [doc]);
    }
    const probe = new Probe(stored, rule, (id) => this.moves.held.has(id));
    const all = [...groups.values()];
    for (const layout of stored.catalog
      .layoutsOf(rule.type)
      .filter(({ type }) => rule.type.concrete.includes(type))) {
      for (let from = 0; from < all.length; from += PROBES_AT_ONCE) {
        await stored.meter.tick();
        yield stored.load(await probe.clashes(layout, all.slice(from, from + PROBES_AT_ONCE)));
      }
    }
  }

  /** The documents that are too many, among those whose capacity has changed. */
  private async inResized(after: Snapshot, rule: Exclusion, capacities: Capacities): Promise<Doc[]> {
    const [ids, docs] = [this.resized.get(rule), [] as Doc[][]];
    if (!ids || typeof rule.capacity === 'number') return [];
    for (const layout of after.catalog.layoutsOf(rule.type)) {
      const property = layout.type.properties.get(rule.capacity.link!.name)!;
      docs.push(await collect(referrers(after, { layout, property }, [...ids])));
    }
    const sorted = docs.flat().sort(comparePositions);
    await capacities.prepare(rule, sorted);
    return new Sweep(rule, capacities).add(sorted);
  }
}
