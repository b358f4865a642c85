import { Latest } from './latest.js';
import { pause } from './pause.js';

export interface Following {
  /** Resolves when the store has moved on from what is shown. */
  changed(signal: AbortSignal): Promise<void>;
  /** Shows the latest. */
  refresh(): Promise<void>;
  connected(isConnected: boolean): void;
}

const REST = 300;
const RETRY = 2000;

/** Keeps the page at the latest commit. It refreshes once at a time, however fast commits come. */
export class Follower {
  private readonly loop = new Latest();
  private isOn = false;

  constructor(private readonly following: Following) {
    // A hidden tab gives its connection back, and catches up when it is shown.
    document.addEventListener('visibilitychange', () => this.turn(this.isOn));
  }

  turn(isOn: boolean): void {
    this.isOn = isOn;
    this.loop.cancel();
    if (isOn && !document.hidden) void this.loop.run((signal) => this.follow(signal), reportError);
  }

  private async follow(signal: AbortSignal): Promise<void> {
    const { changed, refresh, connected } = this.following;
    for (let isConnected = true; ; await pause(isConnected ? REST : RETRY, signal)) {
      try {
        if (isConnected) await changed(signal);
        await refresh();
        isConnected = true;
      } catch {
        isConnected = false;
      }
      signal.throwIfAborted();
      connected(isConnected);
    }
  }
}
