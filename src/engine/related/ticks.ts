import { countBefore, type Times } from '../../graph/columns/times.js';
import { gatherNumbers } from '../../graph/runs/buffer-columns.js';
import { sequence, sortByNumber, type Steps } from '../../graph/runs/sorting.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';
import type { SpanBatch } from './span-list.js';

/** The tick of an open end. Every finite instant has a tick that is nearer to zero. */
const OPEN = 2 ** 53 - 2;
const MOST_TICKS = 2 ** 52;

/** What is added to an instant. With `before` as 1, the result is the nanosecond before the sum, even at an open end. */
export interface Move {
  readonly seconds: number;
  readonly nanos: number;
  readonly before: number;
}

/**
 * Gives each instant one whole number, so that a join compares plain doubles. An end of one of the listed spans is no
 * later than an instant exactly when its tick is no greater. Ticks count the coarsest unit in which those ends are
 * whole. Where a double cannot count so many, an instant's tick is the number of ends up to it.
 */
export class Ticks {
  private constructor(
    private readonly origin: number,
    private readonly perSecond: number,
    private readonly sorted: Times | undefined,
  ) {}

  static *of(batches: readonly SpanBatch[]): Steps<Ticks> {
    const all = batches.flatMap(({ start, end }) => [start, end]);
    if (!all.some(({ nanos }) => nanos)) return new Ticks(0, 1, undefined);
    let [least, most, unit] = [Infinity, -Infinity, NANOS_PER_SECOND];
    for (const { seconds, nanos } of all) {
      for (let i = 0; i < seconds.length; i++) {
        if (seconds[i] - seconds[i] !== 0) continue;
        least = Math.min(least, seconds[i]);
        most = Math.max(most, seconds[i]);
        while (nanos && nanos[i] % unit !== 0) unit /= 1000;
      }
      yield;
    }
    const perSecond = NANOS_PER_SECOND / unit;
    const fits = (most - least + 1) * perSecond < MOST_TICKS;
    return new Ticks(least > most ? 0 : least, perSecond, fits ? undefined : yield* inOrder(all));
  }

  /** The tick of an instant or, with `before` as 1, of the nanosecond before it. `nano` may be out by up to a second. */
  at(second: number, nano: number, before: number): number {
    if (second - second !== 0) return (second > 0 ? OPEN : -OPEN) - before;
    if (this.sorted) return this.countUpTo(second, nano - before);
    const { perSecond } = this;
    const part = nano === 0 ? -before : Math.floor((nano - before) / (NANOS_PER_SECOND / perSecond));
    const tick = (second - this.origin) * perSecond + part;
    return tick > MOST_TICKS ? MOST_TICKS : tick < -MOST_TICKS ? -MOST_TICKS : tick;
  }

  /** Writes the tick of each of some rows' times, after a move, plus `more`. */
  fill(ticks: Float64Array, { seconds, nanos }: Times, rows: Int32Array, move: Move, more: number): void {
    const { seconds: shift, nanos: fraction, before } = move;
    if (nanos || fraction !== 0 || this.perSecond > 1) {
      for (let i = 0; i < rows.length; i++)
        ticks[i] = this.at(seconds[rows[i]] + shift, (nanos ? nanos[rows[i]] : 0) + fraction, before) + more;
      return;
    }
    const [moved, added] = [shift - this.origin, more - before];
    for (let i = 0; i < rows.length; i++) {
      const tick = seconds[rows[i]] + moved;
      ticks[i] = (tick > OPEN ? OPEN : tick < -OPEN ? -OPEN : tick) + added;
    }
  }

  private countUpTo(second: number, nano: number): number {
    const carry = Math.floor(nano / NANOS_PER_SECOND);
    return countBefore(this.sorted!, { second: second + carry, nano: nano - carry * NANOS_PER_SECOND + 1 });
  }
}

function* inOrder(all: readonly Times[]): Steps<Times> {
  const length = all.reduce((sum, { seconds }) => sum + seconds.length, 0);
  const [seconds, nanos, order] = [new Float64Array(length), new Float64Array(length), sequence(length)];
  let at = 0;
  for (const each of all) {
    seconds.set(each.seconds, at);
    nanos.set(each.nanos ?? [], at);
    at += each.seconds.length;
  }
  yield* sortByNumber(order, nanos);
  yield* sortByNumber(order, seconds);
  return { seconds: gatherNumbers(seconds, order), nanos: gatherNumbers(nanos, order) };
}
