import { TriggerIndex } from '../../engine/triggers/trigger-index.js';
import type { Trigger } from '../../engine/triggers/trigger.js';
import type { Graph } from '../../graph/graph.js';
import { changesIn } from '../../graph/history/changes.js';
import { type CommitStep, stepTo } from '../../graph/history/step.js';
import { Meter } from '../../graph/read/meter.js';
import { Turns } from './turns.js';

/** How many subscribers are asked for their triggers together. */
const ASKED_AT_ONCE = 64;

export interface Subscriber {
  /** Told, in order, of each run of commits that may matter to it. */
  notify(first: number, last: number): void;
  /** Told that the store has lost commits, as in a failover. The subscriber has then been removed. */
  onRewind(): void;
  /**
   * What a commit must fire to matter to it, while the schema is that of the given commit.
   * It is asked again at each change of schema. If it gives nothing, or throws, it is told of every commit.
   */
  triggersAt(commit: number): Promise<readonly Trigger[] | undefined>;
}

const dispatchers = new WeakMap<Graph, Dispatcher>();

/**
 * Reads each commit once for all of a graph's subscribers, and tells those whose triggers it fires.
 * It only ever rules commits out: each subscriber works out its own events, through its own view.
 */
export class Dispatcher {
  readonly turns = new Turns();
  private readonly index = new TriggerIndex<Subscriber>();
  /** Each subscriber, with the functions that remove its triggers from the index. */
  private readonly subscribers = new Map<Subscriber, (() => void)[]>();
  /** The subscribers that are told of every commit. */
  private readonly unfiltered = new Set<Subscriber>();
  /** The unfiltered subscribers that have yet to be asked for their triggers. */
  private readonly unasked = new Set<Subscriber>();
  /** The last commit that has been dispatched. */
  private commit = 0;
  private isRunning = false;
  private stopWatching: (() => void) | undefined;

  private constructor(private readonly graph: Graph) {}

  static of(graph: Graph): Dispatcher {
    if (!dispatchers.has(graph)) dispatchers.set(graph, new Dispatcher(graph));
    return dispatchers.get(graph)!;
  }

  /** A new subscriber is told of every commit so far, and from then on only of the commits that may matter to it. */
  join(subscriber: Subscriber): void {
    if (this.subscribers.size === 0 && !this.isRunning) this.commit = this.graph.head;
    subscriber.notify(0, this.graph.head);
    this.reset(subscriber);
    this.stopWatching ??= this.graph.onCommit((isRewind) => (isRewind ? this.retire() : void this.run()));
    void this.run();
  }

  leave(subscriber: Subscriber): void {
    for (const remove of this.subscribers.get(subscriber) ?? []) remove();
    for (const each of [this.subscribers, this.unfiltered, this.unasked]) each.delete(subscriber);
    if (this.subscribers.size > 0) return;
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  /** What this dispatcher has read may be of lost commits, so a new one takes its place. */
  private retire(): void {
    dispatchers.delete(this.graph);
    for (const subscriber of [...this.subscribers.keys()]) {
      this.leave(subscriber);
      subscriber.onRewind();
    }
  }

  private reset(subscriber: Subscriber): void {
    for (const remove of this.subscribers.get(subscriber) ?? []) remove();
    this.subscribers.set(subscriber, []);
    this.unfiltered.add(subscriber);
    this.unasked.add(subscriber);
  }

  /** Triggers are added only here, so never while a commit is being matched. */
  private async run(): Promise<void> {
    if (this.isRunning) return;
    this.isRunning = true;
    const meter = new Meter();
    while (this.subscribers.size > 0 && (this.unasked.size > 0 || this.commit < this.graph.head)) {
      const { head } = this.graph;
      try {
        await this.ask(this.commit, meter);
        if (this.commit < head) await this.dispatchTo(head, meter);
      } catch {
        // Each subscriber meets the error for itself, if it lasts.
        for (const subscriber of this.subscribers.keys()) this.reset(subscriber);
        this.advance(head, []);
      }
    }
    this.isRunning = false;
  }

  private async ask(commit: number, meter: Meter): Promise<void> {
    const unasked = [...this.unasked];
    this.unasked.clear();
    const admit = async (subscriber: Subscriber): Promise<void> => {
      const triggers = await subscriber.triggersAt(commit);
      const removals = this.subscribers.get(subscriber);
      if (!triggers || !removals) return;
      for (const trigger of triggers) removals.push(this.index.add(trigger, subscriber));
      this.unfiltered.delete(subscriber);
    };
    for (let i = 0; i < unasked.length; i += ASKED_AT_ONCE) {
      await Promise.allSettled(unasked.slice(i, i + ASKED_AT_ONCE).map(admit));
      await meter.tick();
    }
  }

  private async dispatchTo(last: number, meter: Meter): Promise<void> {
    const head = await this.graph.read({ meter, atLeast: last });
    while (this.commit < last && this.subscribers.size > 0) {
      const step = await stepTo(head, this.commit + 1);
      // What an erasure takes away is on neither side of its commit, and a new schema may change what a filter means.
      const hasNewSchema = step.before.catalog !== step.after.catalog;
      const concernsAll = hasNewSchema || head.context.state.erased === step.after.commit;
      const fired = new Set(concernsAll ? this.subscribers.keys() : []);
      if (!concernsAll) await this.match(step, fired);
      if (hasNewSchema) {
        for (const subscriber of this.subscribers.keys()) this.reset(subscriber);
        await this.ask(step.after.commit, meter);
      }
      this.advance(step.after.commit, fired);
    }
  }

  private async match(step: CommitStep, fired: Set<Subscriber>): Promise<void> {
    if (this.index.isEmpty) return;
    for await (const changes of changesIn(step)) {
      if (this.areAllIn(fired)) return;
      for (const side of ['previous', 'document'] as const) {
        const docs = changes.map((change) => change[side]).filter((doc) => doc !== undefined);
        await this.index.match(side === 'previous' ? step.before : step.after, docs, fired);
      }
    }
  }

  private areAllIn(fired: Set<Subscriber>): boolean {
    if (fired.size + this.unfiltered.size < this.subscribers.size) return false;
    return [...this.subscribers.keys()].every((each) => fired.has(each) || this.unfiltered.has(each));
  }

  private advance(commit: number, fired: Iterable<Subscriber>): void {
    for (const told of [fired, this.unfiltered])
      for (const subscriber of told) subscriber.notify(this.commit + 1, commit);
    this.commit = commit;
  }
}
