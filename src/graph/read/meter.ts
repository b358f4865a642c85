import { setImmediate } from 'node:timers/promises';
import { MeanwhileError } from '../../errors.js';
import { LONGEST_WAIT } from '../../limits.js';
import type { Reader } from '../../storage/port.js';
import { onAbort } from './on-abort.js';

/** How long one request's work may keep the thread before it yields. */
export const TIME_SLICE_MS = 4;

export interface MeterOptions {
  readonly signal?: AbortSignal;
  readonly timeoutMs?: number;
}

const cancelled = (): MeanwhileError => new MeanwhileError('CANCELLED', 'The request was cancelled.');

/** Counts one request's reads, and stops its work at its deadline or when it is cancelled. */
export class Meter {
  /** Entries that the driver returned, or was asked for by key. */
  keysRead = 0;
  /** Calls to the driver. Those that it sends to its server together count as one. */
  batches = 0;
  private lastBatch: number | undefined;
  private deadline = Infinity;
  private sliceEnds = 0;
  private waiting: Promise<void> | undefined;

  constructor(private readonly options: MeterOptions = {}) {
    this.restart();
  }

  /** Gives the work its whole time limit again. Time spent waiting for a subscriber is not the query's. */
  restart(): void {
    const now = performance.now();
    this.deadline = now + (this.options.timeoutMs ?? Infinity);
    this.sliceEnds = now + TIME_SLICE_MS;
  }

  /** Await this in any loop that may run long. */
  tick(): Promise<void> | undefined {
    const now = performance.now();
    this.check(now);
    if (now < this.sliceEnds) return undefined;
    return (this.waiting ??= setImmediate().then(() => {
      this.waiting = undefined;
      this.sliceEnds = performance.now() + TIME_SLICE_MS;
    }));
  }

  /** The outcome of some work, unless the request is stopped first. What is left of the work then fails at its next tick. */
  within<T>(work: Promise<T>): Promise<T> {
    if (this.deadline === Infinity && !this.options.signal) return work;
    return new Promise((resolve, reject) => {
      const unwatch = this.onStop(reject);
      void work.then(resolve, reject).finally(unwatch);
    });
  }

  /** Calls back, never at once, with the error when the time is up or the request is cancelled. Returns how to stop waiting. */
  onStop(action: (error: MeanwhileError) => void): () => void {
    const { signal } = this.options;
    const stops = [this.onDeadline(action), signal && onAbort(signal, () => action(cancelled()))];
    return () => stops.forEach((stop) => stop?.());
  }

  /** Calls back with the error when the time is up. Returns how to stop waiting. */
  onDeadline(action: (error: MeanwhileError) => void): () => void {
    const left = this.deadline - performance.now();
    if (left > LONGEST_WAIT) return () => undefined;
    const timer = setTimeout(
      () => {
        // A timer may fire a little early by this clock.
        this.deadline = -Infinity;
        action(this.timedOut());
      },
      Math.max(left, 0),
    );
    return () => clearTimeout(timer);
  }

  /** The same reader, with its work counted here. Many reads may wait for one pause, so each looks at the clock again. */
  watch(reader: Reader): Reader {
    // A read that waits for its batch yields anyway, and a pause would make it miss the batch.
    const tick = (): Promise<void> | undefined =>
      reader.nextBatch === undefined ? this.tick() : void this.check(performance.now());
    const count = (keys: number): void => {
      const batch = reader.nextBatch;
      if (batch === undefined || batch !== this.lastBatch) this.batches++;
      this.lastBatch = batch;
      this.keysRead += keys;
    };
    return {
      scan: async (range, limit, reverse) => {
        for (let pause = tick(); pause; pause = tick()) await pause;
        count(0);
        const chunk = await reader.scan(range, limit, reverse);
        this.keysRead += chunk.rows.length / 2;
        return chunk;
      },
      keys: async (range, limit) => {
        count(0);
        return reader.keys(range, limit);
      },
      getBytes: async (keys) => {
        if (keys.length === 0) return [];
        for (let pause = tick(); pause; pause = tick()) await pause;
        count(keys.length);
        return reader.getBytes(keys);
      },
      getMany: async (keys) => {
        if (keys.length === 0) return [];
        for (let pause = tick(); pause; pause = tick()) await pause;
        count(keys.length);
        return reader.getMany(keys);
      },
    };
  }

  private check(now: number): void {
    if (this.options.signal?.aborted) throw cancelled();
    if (now >= this.deadline) throw this.timedOut();
  }

  private timedOut(): MeanwhileError {
    const message = `The request passed the time limit of ${this.options.timeoutMs} ms. Ask for less at once.`;
    return new MeanwhileError('TIMEOUT', message);
  }
}
