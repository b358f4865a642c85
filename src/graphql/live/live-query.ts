import type { ExecutionResult } from 'graphql';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { LiveField } from './live-field.js';

/** However short the throttle, an answer that moves with the clock is not worked out more often than this. */
const LEAST_TICK_MS = 100;

/** One run of a live query. */
export interface Evaluation {
  readonly result: ExecutionResult;
  /** The head that the run saw. */
  readonly commit: number;
  /** Undefined if the query could not run, in which case this result is its last. */
  readonly field: LiveField | undefined;
  /** Set if its answer may change with no commit: it used `now`, or it failed. */
  readonly isVolatile: boolean;
}

export interface Update extends Evaluation {
  readonly text: string;
}

export const updateOf = (evaluation: Evaluation): Update => ({
  ...evaluation,
  text: JSON.stringify(evaluation.result),
});

/** Whether anything that a run read has changed by a later head. */
export function isOutdated({ commit, field }: Evaluation, head: Snapshot): boolean {
  if (head.context.state.catalog > commit) return true;
  return head.catalog.layouts.some(
    (layout) => (head.statistics(layout).changed ?? 0) > commit && field?.classes.has(layout.type.name),
  );
}

/** One query that is kept up to date, for all who have subscribed to it. It runs at most once in each throttle. */
export class LiveQuery {
  readonly listeners = new Set<() => void>();
  latest: Update | undefined;
  /** Settles when it has a `latest`. */
  readonly started: Promise<void>;
  private readonly stopped = new AbortController();
  private head: Snapshot | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isBusy = false;
  private isUnsure = false;
  private lastRun = 0;

  /** `evaluate` must not reject. */
  constructor(private readonly evaluate: (signal: AbortSignal) => Promise<Evaluation>) {
    this.started = this.run();
  }

  /** With no head, anything may have changed. */
  notice(head: Snapshot | undefined): void {
    this.head = head;
    if (!head) this.isUnsure = true;
    this.schedule();
  }

  stop(): void {
    this.stopped.abort();
    clearTimeout(this.timer);
  }

  private schedule(): void {
    const { latest, head } = this;
    if (this.isBusy || !latest?.field || this.stopped.signal.aborted) return;
    const isStale = this.isUnsure || (head !== undefined && isOutdated(latest, head));
    if (!isStale && !latest.isVolatile) return;
    const pause = isStale ? latest.field.throttleMs : Math.max(latest.field.throttleMs, LEAST_TICK_MS);
    this.isBusy = true;
    this.timer = setTimeout(() => void this.run(), Math.max(this.lastRun + pause - performance.now(), 0));
  }

  private async run(): Promise<void> {
    this.isBusy = true;
    this.isUnsure = false;
    this.latest = updateOf(await this.evaluate(this.stopped.signal));
    this.lastRun = performance.now();
    this.isBusy = false;
    for (const listener of this.listeners) listener();
    this.schedule();
  }
}
