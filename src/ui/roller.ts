import { clamp, lengthOf, type Range } from './calendar/range.js';
import { Latest } from './latest.js';
import { pause } from './pause.js';

/**
 * A rolling window advances each time that about one pixel's worth of time has passed. `SOONEST` and `LATEST` bound
 * that interval, in milliseconds.
 */
const [PIXELS, SOONEST, LATEST] = [1000, 1000, 60_000];

/**
 * Advances a rolling window as time passes. It pauses while the tab is hidden, and catches up when the tab is shown.
 */
export class Roller {
  private readonly loop = new Latest();
  private range?: Range;

  constructor(private readonly roll: () => Promise<void>) {
    document.addEventListener('visibilitychange', () => this.turn(this.range, true));
  }

  /** Starts rolling at a rate that suits this window's length. With no window, it stops. */
  turn(range: Range | undefined, isBehind = false): void {
    this.range = range;
    this.loop.cancel();
    if (!range || document.hidden) return;
    void this.loop.run(async (signal) => {
      if (isBehind) await this.roll();
      for (;;) {
        await pause(clamp(lengthOf(range) / PIXELS, SOONEST, LATEST), signal);
        await this.roll();
      }
    }, reportError);
  }
}
