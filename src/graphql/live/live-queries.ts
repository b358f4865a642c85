import type { ExecutionResult } from 'graphql';
import type { Graph } from '../../graph/graph.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { DONE, stoppable } from '../../iterators.js';
import { Dispatcher, type Subscriber as Watcher } from '../subscriptions/dispatcher.js';
import { type Evaluation, isOutdated, LiveQuery, type Update, updateOf } from './live-query.js';

/** One subscriber's part in a live query. */
export interface Subscriber {
  /** The same for subscribers that must get the same answers. */
  readonly key: string;
  /** The head when it subscribed. Its first answer is no older. */
  readonly head: Snapshot;
  readonly signal: AbortSignal | undefined;
  evaluate(signal?: AbortSignal): Promise<Evaluation>;
  readonly triggersAt: Watcher['triggersAt'];
}

/**
 * All the live queries of one pipeline. Equal subscriptions share one query, and a commit wakes only the queries whose
 * triggers it fires.
 */
export class LiveQueries {
  private readonly queries = new Map<string, LiveQuery>();
  private readonly watchers = new Map<LiveQuery, Watcher>();
  /** The queries that a commit has woken, and that have yet to be shown the new head. */
  private readonly woken = new Set<LiveQuery>();
  private isReading = false;

  constructor(private readonly graph: Graph) {}

  /** A subscriber that is slow to read misses the answers that have been overtaken, so nothing queues for it. */
  async subscribe({
    key,
    head,
    signal,
    evaluate,
    triggersAt,
  }: Subscriber): Promise<AsyncIterableIterator<ExecutionResult> | ExecutionResult> {
    const query = this.queries.get(key) ?? new LiveQuery(evaluate);
    let wake: (() => void) | undefined;
    const listener = (): void => wake?.();
    const leave = (): void => {
      signal?.removeEventListener('abort', leave);
      this.leave(key, query, listener);
      listener();
    };
    this.join(key, query, listener, triggersAt);
    signal?.addEventListener('abort', leave);
    if (signal?.aborted) leave();
    await query.started;
    let unsent: Update | undefined = isOutdated(query.latest!, head)
      ? updateOf(await evaluate(signal))
      : query.latest!;
    let sent = unsent;
    // An answer that was worked out for this subscriber alone may be newer than the shared one.
    let oldestWanted = unsent === query.latest ? 0 : unsent.commit;
    const { graph } = this;
    if (!sent.result.data) {
      leave();
      return sent.result;
    }

    const next = async (): Promise<IteratorResult<ExecutionResult>> => {
      while (query.listeners.has(listener)) {
        const latest = query.latest!;
        if (latest.commit >= oldestWanted || oldestWanted > graph.head) oldestWanted = 0;
        if (!unsent && oldestWanted === 0 && latest.text !== sent.text) unsent = latest;
        if (unsent) {
          [sent, unsent] = [unsent, undefined];
          if (!sent.field) leave();
          return { value: sent.result };
        }
        await new Promise<void>((resolve) => (wake = resolve));
      }
      return DONE;
    };
    return stoppable(next, leave);
  }

  private join(key: string, query: LiveQuery, listener: () => void, triggersAt: Watcher['triggersAt']): void {
    query.listeners.add(listener);
    if (this.watchers.has(query)) return;
    this.queries.set(key, query);
    const notify = (): void => void this.wake(query);
    const watcher: Watcher = {
      notify,
      // It is asked for its triggers when the schema changes, which may change any answer.
      triggersAt: (commit) => (notify(), triggersAt(commit)),
      onRewind: () => {
        // Its latest answer may be of a lost commit, so new subscribers do not share it.
        this.forget(key, query);
        query.notice(undefined);
        Dispatcher.of(this.graph).join(watcher);
      },
    };
    this.watchers.set(query, watcher);
    Dispatcher.of(this.graph).join(watcher);
  }

  private leave(key: string, query: LiveQuery, listener: () => void): void {
    if (!query.listeners.delete(listener) || query.listeners.size > 0) return;
    query.stop();
    this.forget(key, query);
    Dispatcher.of(this.graph).leave(this.watchers.get(query)!);
    this.watchers.delete(query);
  }

  private forget(key: string, query: LiveQuery): void {
    if (this.queries.get(key) === query) this.queries.delete(key);
  }

  /** Shows a query the latest head. All the queries that are woken during one read share the next. */
  private async wake(query: LiveQuery): Promise<void> {
    this.woken.add(query);
    if (this.isReading) return;
    this.isReading = true;
    while (this.woken.size > 0) {
      const queries = [...this.woken];
      this.woken.clear();
      const head = await this.graph.read().catch(() => undefined);
      // If the store cannot be read, each finds that out by running, and goes on trying.
      for (const each of queries) each.notice(head);
    }
    this.isReading = false;
  }
}
