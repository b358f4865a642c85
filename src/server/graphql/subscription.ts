import type { ExecutionResult } from 'graphql';
import type { Caller } from '../../caller.js';
import type { MeanwhileError } from '../../errors.js';
import { Meter } from '../../graph/read/meter.js';
import type { Results } from '../../graphql/execution/prepared-operation.js';
import { DONE, stoppable } from '../../iterators.js';
import { onLapse, stillValid } from '../access/caller.js';
import type { Activity, Task } from '../activity.js';

/**
 * One open subscription. It counts against the limit on subscriptions until its client leaves, its token lapses or
 * the server closes. In the last two cases its final result gives the reason, so that the client does not take the
 * end for a quiet period.
 */
export class Subscription {
  private readonly ended = new AbortController();
  private readonly task: Task;
  private readonly stopWatching: () => void;
  private reason: MeanwhileError | undefined;

  constructor(
    activity: Activity,
    private readonly caller: Caller,
    private readonly left: AbortSignal,
    private readonly explain: (reason: MeanwhileError) => Promise<ExecutionResult>,
  ) {
    this.task = activity.start('subscriptions', { wrapUp: (reason) => this.stop(reason), abort: this.end });
    this.stopWatching = onLapse(caller, (reason) => this.stop(reason));
    left.addEventListener('abort', this.end);
    if (left.aborted) this.end();
  }

  /** Aborts when the subscription ends. */
  get signal(): AbortSignal {
    return this.ended.signal;
  }

  readonly end = (): void => {
    this.ended.abort();
    this.stopWatching();
    this.left.removeEventListener('abort', this.end);
    this.task.end();
  };

  /**
   * Wraps a stream of results, which is read only as fast as the client takes them. `source` must end when the signal
   * aborts.
   */
  of(source: Results, onResult: (result: ExecutionResult) => void): Results {
    const finish = async (): Promise<IteratorResult<ExecutionResult>> => {
      this.end();
      await source.return?.();
      const { reason } = this;
      this.reason = undefined;
      return reason ? { value: await this.explain(reason) } : DONE;
    };
    // Replaying old commits to a fast client never waits for anything, so the meter makes it yield the thread.
    const turns = new Meter();
    const next = async (): Promise<IteratorResult<ExecutionResult>> => {
      await turns.tick();
      const step = this.signal.aborted ? DONE : await source.next();
      // Check the token before each result, because the timer that watches it may fire late.
      await stillValid(this.caller)?.catch((reason) => this.stop(reason));
      if (step.done || this.signal.aborted) return finish();
      onResult(step.value);
      return step;
    };
    return stoppable(next, finish);
  }

  private stop(reason: MeanwhileError): void {
    if (!this.signal.aborted) this.reason = reason;
    this.end();
  }
}
