import type { Doc } from '../../graph/format/document.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { type ClassType, isA, valuesIn } from '../../model/types.js';
import { IntervalTree } from '../../order-keys/interval-tree.js';
import { isSingle } from '../../order-keys/range.js';
import type { Filter } from '../documents/filter.js';
import { linksIn } from '../documents/links.js';
import { type Axis, type Guard, guardsOf } from './guards.js';
import { type Linked, meets, type Trigger } from './trigger.js';

/** In choosing a guard, it counts up to this many others in the same place. */
const CROWD = 16;

interface Entry<Owner> extends Trigger {
  readonly owner: Owner;
}

/** Finds the triggers that a document fires, without trying the others. */
export class TriggerIndex<Owner> {
  private readonly classes = new Map<string | undefined, ClassTriggers<Owner>>();

  get isEmpty(): boolean {
    return this.classes.size === 0;
  }

  /** Returns how to remove it, once. */
  add({ type, filter }: Trigger, owner: Owner): () => void {
    const triggers = this.classes.get(type?.name) ?? new ClassTriggers<Owner>(type);
    this.classes.set(type?.name, triggers);
    const remove = triggers.add({ type, filter, owner });
    return () => {
      remove();
      if (triggers.size === 0) this.classes.delete(type?.name);
    };
  }

  /** Adds to `fired` the owners of the triggers that some of a snapshot's documents meet. */
  async match(snapshot: Snapshot, docs: readonly Doc[], fired: Set<Owner>): Promise<void> {
    for (const triggers of this.classes.values()) {
      const own = docs.filter((doc) => !triggers.type || isA(doc.type, triggers.type));
      if (own.length > 0) await triggers.match(snapshot, own, fired);
    }
  }
}

/** The links that filters follow from one class, each with how many follow it, and those that they follow next. */
type Paths = Map<string, { uses: number; readonly next: Paths }>;

class ClassTriggers<Owner> {
  size = 0;
  private readonly axes = new Map<string, { axis: Axis; tree: IntervalTree<Entry<Owner>> }>();
  private readonly unguarded = new Set<Entry<Owner>>();
  private readonly paths: Paths = new Map();

  constructor(readonly type: ClassType | undefined) {}

  add(entry: Entry<Owner>): () => void {
    const guards = guardsOf(entry.type, entry.filter, (choice) => this.costOf(choice));
    const removals = guards?.map((guard) => this.place(guard, entry));
    if (!guards) this.unguarded.add(entry);
    countPaths(this.paths, entry.filter, 1);
    this.size++;
    return () => {
      for (const remove of removals ?? []) remove();
      this.unguarded.delete(entry);
      countPaths(this.paths, entry.filter, -1);
      this.size--;
    };
  }

  async match(snapshot: Snapshot, docs: readonly Doc[], fired: Set<Owner>): Promise<void> {
    const linked = await fetchLinked(snapshot, docs, this.paths, new Map());
    for (const doc of docs) {
      const test = (entries: Iterable<Entry<Owner>>): void => {
        for (const { type, filter, owner } of entries)
          if (!fired.has(owner) && meets(doc, type, filter, linked)) fired.add(owner);
      };
      test(this.unguarded);
      for (const { axis, tree } of this.axes.values())
        for (const { start, end } of axis.places(doc, linked)) test(tree.overlapping(start, end));
      await snapshot.meter.tick();
    }
  }

  private place(guard: Guard, entry: Entry<Owner>): () => void {
    const { name } = guard.axis;
    if (!this.axes.has(name)) this.axes.set(name, { axis: guard.axis, tree: new IntervalTree() });
    const { tree } = this.axes.get(name)!;
    const interval = tree.add(guard, entry);
    return () => {
      tree.delete(interval);
      if (tree.isEmpty) this.axes.delete(name);
    };
  }

  /** A condition that many filters share is likely to be one that many documents meet, and so is a range. */
  private costOf(guards: readonly Guard[]): number {
    const crowd = ({ axis, low, high }: Guard): number =>
      this.axes.get(axis.name)?.tree.overlapping(low, high, CROWD).length ?? 0;
    return guards.reduce((most, guard) => Math.max(most, crowd(guard) + (isSingle(guard) ? 0 : 0.5)), -1);
  }
}

function countPaths(paths: Paths, filter: Filter, by: 1 | -1): void {
  for (const link of linksIn(filter).filter((each) => each.kind === 'link')) {
    const path = paths.get(link.property) ?? { uses: 0, next: new Map() };
    countPaths(path.next, link.filter, by);
    if ((path.uses += by) === 0) paths.delete(link.property);
    else paths.set(link.property, path);
  }
}

async function fetchLinked(
  snapshot: Snapshot,
  docs: readonly Doc[],
  paths: Paths,
  linked: Map<string, Doc>,
): Promise<Linked> {
  for (const [link, { next }] of paths) {
    const ids = new Set(docs.flatMap((doc) => valuesIn(doc.get(link)) as string[]));
    const targets = (await snapshot.documents([...ids])).filter((doc) => doc !== undefined);
    for (const target of targets) linked.set(target.id, target);
    await fetchLinked(snapshot, targets, next, linked);
  }
  return linked;
}
