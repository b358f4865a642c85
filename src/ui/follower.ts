import type { StoreInfo } from './api/commits.js';
import { nextCommit } from './api/live.js';
import { Latest } from './latest.js';
import { pause } from './pause.js';

export interface FollowerHost {
  /** Reads the store again. The host then tells the follower what to wait for next. */
  refresh(): void;
  /** The stream of commits has broken. */
  disconnected(): void;
}

/** The least time between two refreshes, however fast commits come. */
const REST_MS = 300;
const RETRY_MS = 2000;

/** Decides when the page reads the store again: after the next commit, or a little after a failure. */
export class Follower {
  private readonly waiting = new Latest();
  private wait?: (signal: AbortSignal) => Promise<void>;

  constructor(private readonly host: FollowerHost) {
    // A hidden tab closes its connection, and catches up when it is shown again.
    document.addEventListener('visibilitychange', () => this.refreshAfter(this.wait));
  }

  /** Waits for a commit after the one that is shown. */
  follow(shown: StoreInfo): void {
    this.refreshAfter(async (signal) => {
      await pause(REST_MS, signal);
      await nextCommit(shown, signal);
    });
  }

  retry(): void {
    this.refreshAfter((signal) => pause(RETRY_MS, signal));
  }

  stop(): void {
    this.refreshAfter(undefined);
  }

  private refreshAfter(wait: Follower['wait']): void {
    this.wait = wait;
    this.waiting.cancel();
    if (!wait || document.hidden) return;
    void this.waiting.run(async (signal) => {
      await wait(signal);
      if (!signal.aborted) this.host.refresh();
    }, this.host.disconnected);
  }
}
