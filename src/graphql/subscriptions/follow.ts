import type { Rights } from '../../engine/access/rights.js';
import { usedNow, withNow } from '../../engine/clock.js';
import type { Trigger } from '../../engine/triggers/trigger.js';
import { MeanwhileError } from '../../errors.js';
import { type CommitStep, stepTo } from '../../graph/history/step.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { stoppable } from '../../iterators.js';
import type { Instant } from '../../time/instant.js';
import type { Context } from '../execution/context.js';
import type { Scope } from '../execution/scope.js';
import { Backlog } from './backlog.js';
import { Dispatcher, type Subscriber } from './dispatcher.js';

export interface Feed<Event> {
  /**
   * What one commit means to a subscriber, in batches. If the subscriber's access rules use `now`, `earlierRights` are
   * those that it had at the last commit that it was shown.
   */
  events(step: CommitStep, scope: Scope, earlierRights?: Rights): AsyncIterable<readonly Event[]>;
  /** A commit that fires none of these has no events. Without them, every commit is looked at. */
  triggers?(scope: Scope): Promise<readonly Trigger[] | undefined>;
}

/**
 * The events of every commit after one, past and to come. Each commit is read from the store
 * when the subscriber is ready for it, so no event is queued and none is missed.
 */
export async function follow<Event>(
  context: Context,
  afterCommit: number | null | undefined,
  feed: Feed<Event>,
): Promise<AsyncIterableIterator<Event>> {
  const { commit } = await context.scope.view.asOf(
    typeof afterCommit === 'number' ? { commit: afterCommit } : undefined,
  );
  const { events, leave } = new Follower(context, commit, feed);
  return stoppable(
    () => events.next(),
    () => {
      // A generator cannot be ended while it waits, so it is woken first.
      leave();
      return events.return(undefined);
    },
  );
}

class Follower<Event> implements Subscriber {
  private readonly backlog: Backlog;
  private readonly dispatcher: Dispatcher;
  readonly events = this.replay();
  private leastLag: number;
  /** The `now` of the access rules at the last commit that was looked at, if they use one. */
  private rulesNow: Instant | undefined;
  private hasLeft = false;
  private wasRewound = false;

  constructor(
    private readonly context: Context,
    after: number,
    private readonly feed: Feed<Event>,
  ) {
    this.backlog = new Backlog(after);
    this.rulesNow = usedNow(context.head.meter);
    this.dispatcher = Dispatcher.of(context.graph);
    this.leastLag = context.graph.head - after;
    this.dispatcher.join(this);
    context.signal?.addEventListener('abort', this.leave);
    if (context.signal?.aborted) this.leave();
  }

  notify(first: number, last: number): void {
    this.backlog.add(first, last);
  }

  onRewind(): void {
    this.wasRewound = true;
    this.leave();
  }

  async triggersAt(commit: number): Promise<readonly Trigger[] | undefined> {
    if (!this.feed.triggers || this.hasLeft) return undefined;
    const { head, scope } = await this.open(commit);
    const snapshot = await head.at(commit);
    const then = scope.on(snapshot);
    // Triggers would have the names of a later commit, and be put to documents that do not.
    return then.view.catalog === snapshot.catalog ? this.feed.triggers(then) : undefined;
  }

  readonly leave = (): void => {
    this.hasLeft = true;
    this.context.signal?.removeEventListener('abort', this.leave);
    this.dispatcher.leave(this);
    this.backlog.close();
  };

  private async *replay(): AsyncGenerator<Event, undefined> {
    try {
      for (let commit; (commit = await this.backlog.take());) yield* this.eventsOf(commit);
      if (!this.wasRewound) return;
      const message =
        'The database has lost commits, as in a failover, so some events may have been undone. ' +
        'Read the data again, and subscribe from there.';
      throw new MeanwhileError('UNKNOWN_COMMIT', message);
    } finally {
      this.leave();
    }
  }

  /** Time spent waiting, for a turn or for the subscriber, is not counted against the limit. */
  private async *eventsOf(commit: number): AsyncGenerator<Event> {
    this.checkLag(commit);
    const { turns } = this.dispatcher;
    const { head, batches } = await turns.take(() => this.begin(commit));
    const next = async (): Promise<readonly Event[] | undefined> => {
      head.meter.restart();
      return this.hasLeft ? undefined : (await batches.next()).value;
    };
    for (let batch; (batch = await turns.take(next));) {
      for (const event of batch) {
        head.meter.restart();
        yield event;
      }
    }
  }

  private async begin(commit: number): Promise<{ head: Snapshot; batches: AsyncIterator<readonly Event[]> }> {
    const { head, scope } = await this.open(commit);
    const isReplayed = commit <= this.context.head.commit;
    const step = await stepTo(head, commit);
    const earlier =
      this.rulesNow && (await withNow(head.meter, this.rulesNow, () => this.context.renew(head)));
    this.rulesNow = usedNow(head.meter);
    const own = isReplayed ? scope.within(scope.view.past()) : scope;
    const events = this.feed.events(step, own, earlier ? earlier.view.rights : undefined);
    return { head, batches: events[Symbol.asyncIterator]() };
  }

  private async open(atLeast: number): Promise<{ head: Snapshot; scope: Scope }> {
    const { graph, newMeter, renew } = this.context;
    const head = await graph.read({ meter: newMeter(), atLeast });
    return { head, scope: await renew(head) };
  }

  private checkLag(commit: number): void {
    const lag = this.context.graph.head - commit;
    this.leastLag = Math.min(this.leastLag, lag);
    if (lag <= this.leastLag + this.context.maxLag) return;
    const message = `The subscriber is ${lag} commits behind, and falling further. Subscribe again with "afterCommit": ${commit - 1}.`;
    throw new MeanwhileError('SLOW_SUBSCRIBER', message);
  }
}
