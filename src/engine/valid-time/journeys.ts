import { widened } from '../../graph/columns/vectors.js';
import type { Ref } from '../../graph/format/document.js';
import type { Segment } from '../../graph/runs/segment.js';
import { BILLION, NANOS_PER_SECOND } from '../../time/instant.js';

/** The numbers of two stops: an absent link, and where every journey starts. */
export const NOWHERE = 0;
export const ORIGIN = 1;

export interface Leg {
  readonly source: number;
  readonly target: number;
  readonly startSecond: number;
  readonly startNano: number;
  readonly endSecond: number;
  readonly endNano: number;
  readonly segment: Segment;
  readonly row: number;
}

/** The last leg of a journey, and the journey to where that leaves from. */
export interface Journey {
  readonly stop: number;
  readonly leg: Ref;
  readonly previous: Journey | undefined;
}

/** The connection scan algorithm: given legs in order of start and then end, it keeps the earliest journey to each stop. */
export class Journeys {
  readonly earliest = new Map<number, Journey>();
  /** For each stop, when a leg can first leave it: the earliest arrival so far, and the wait. */
  private readySeconds = Float64Array.of(Infinity, -Infinity);
  private readyNanos = new Float64Array(2);
  private readonly waitSeconds: number;
  private readonly waitNanos: number;
  /** Legs of no length, all at one instant, whose sources another such leg may yet reach. By source. */
  private readonly waiting = new Map<number, Leg[]>();
  private waitingAt: Leg | undefined;

  constructor(private readonly minWait: bigint) {
    this.waitSeconds = Number(minWait / BILLION);
    this.waitNanos = Number(minWait % BILLION);
  }

  /** Makes room for this many stops. */
  reserve(stops: number): void {
    this.readySeconds = widened(this.readySeconds, stops, Infinity);
    this.readyNanos = widened(this.readyNanos, stops);
  }

  add(leg: Leg): void {
    const ready = this.readySeconds[leg.source];
    const isReady =
      ready < leg.startSecond || (ready === leg.startSecond && this.readyNanos[leg.source] <= leg.startNano);
    if (leg.startSecond === leg.endSecond && leg.startNano === leg.endNano && this.minWait === 0n)
      this.addInstant(leg, isReady);
    else if (isReady) this.take(leg);
  }

  private addInstant(leg: Leg, isReady: boolean): void {
    const { source, target, startSecond, startNano, endSecond, endNano, segment, row } = leg;
    const copy = { source, target, startSecond, startNano, endSecond, endNano, segment, row };
    if (this.waitingAt?.startSecond !== startSecond || this.waitingAt.startNano !== startNano)
      this.waiting.clear();
    this.waitingAt = copy;
    if (!isReady && !this.waiting.get(source)?.push(copy)) this.waiting.set(source, [copy]);
    const queue = isReady ? [copy] : [];
    for (const each of queue) {
      if (this.take(each)) for (const next of this.waiting.get(each.target) ?? []) queue.push(next);
    }
  }

  /** Takes a leg that can be caught. Says whether it is the earliest way to its target. */
  private take({ source, target, endSecond, endNano, segment, row }: Leg): boolean {
    const carry = endNano + this.waitNanos >= NANOS_PER_SECOND ? 1 : 0;
    const second = endSecond + this.waitSeconds + carry;
    const nano = endNano + this.waitNanos - carry * NANOS_PER_SECOND;
    const known = this.readySeconds[target];
    if (second > known || (second === known && nano >= this.readyNanos[target]) || target === NOWHERE)
      return false;
    this.readySeconds[target] = second;
    this.readyNanos[target] = nano;
    this.earliest.set(target, { stop: target, leg: segment.refAt(row), previous: this.earliest.get(source) });
    return true;
  }
}
