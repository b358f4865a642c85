import { MeanwhileError } from '../errors.js';
import { HttpError } from './http-error.js';
import { exceeded, type Limits, LONGEST_WAIT } from '../limits.js';

const FAULTS = {
  requests: 'Too many requests are in flight',
  writes: 'Too many writes are waiting',
  subscriptions: 'Too many subscriptions are open',
  sockets: 'Too many WebSockets are open',
} as const;

export type Kind = keyof typeof FAULTS;

/** How to end a piece of work when the server closes. */
export interface Stoppable {
  /** Called when the drain begins. Work that would run forever, such as a subscription, must now end. */
  wrapUp?(reason: MeanwhileError): void;
  /** Called if the work outlasts the drain. */
  abort(): void;
}

/** Each method may be called more than once. */
export interface Task {
  /**
   * Moves the task under another limit, or under none. Throws if that limit is reached. A drain still waits for the
   * task.
   */
  countAs(kind: Kind | undefined): void;
  end(): void;
}

const closing = (): MeanwhileError =>
  new MeanwhileError('UNAVAILABLE', 'The server is shutting down. Try again shortly.');

/**
 * Tracks all of a server's work in progress. It keeps each kind within its limit, and waits for the work at shutdown.
 */
export class Activity {
  readonly counts: Record<Kind, number> = { requests: 0, writes: 0, subscriptions: 0, sockets: 0 };
  private readonly ongoing = new Set<Stoppable>();
  private drained: Promise<void> | undefined;
  private onIdle: (() => void) | undefined;

  constructor(private readonly limits: Limits) {}

  get isDraining(): boolean {
    return this.drained !== undefined;
  }

  /** Throws if the kind's limit is reached, or if the server is closing. Work with no kind counts against no limit. */
  start(kind: Kind | undefined, work: Stoppable): Task {
    if (this.isDraining) throw new HttpError(503, closing(), { connection: 'close', 'retry-after': '1' });
    if (kind) this.take(kind);
    this.ongoing.add(work);
    const countAs = (next: Kind | undefined): void => {
      if (next === kind || !this.ongoing.has(work)) return;
      if (next) this.take(next);
      if (kind) this.counts[kind]--;
      kind = next;
    };
    const end = (): void => {
      countAs(undefined);
      this.ongoing.delete(work);
      if (this.ongoing.size === 0) this.onIdle?.();
    };
    return { countAs, end };
  }

  /** Refuses new work, and resolves when the rest has ended or been stopped. */
  drain(): Promise<void> {
    return (this.drained ??= new Promise((resolve) => {
      if (this.ongoing.size === 0) return resolve();
      const abort = (): void => this.ongoing.forEach((work) => work.abort());
      const deadline = setTimeout(abort, Math.min(this.limits.drainMs, LONGEST_WAIT));
      this.onIdle = () => {
        clearTimeout(deadline);
        resolve();
      };
      const reason = closing();
      for (const work of this.ongoing) work.wrapUp?.(reason);
    }));
  }

  private take(kind: Kind): void {
    if (this.counts[kind] >= this.limits[kind]) {
      const refusal = exceeded(this.limits, kind, FAULTS[kind], 'Try again shortly.');
      throw new HttpError(429, refusal, { 'retry-after': '1' });
    }
    this.counts[kind]++;
  }
}
