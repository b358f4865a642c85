import { fromDigits, toDigits } from '../order-keys/digits.js';
import { ABSENT } from '../order-keys/range.js';

/**
 * A point on the timeline, held as its own order key: compare instants with `<` and `===`.
 * Seven digits count seconds; five more, present only when they are not zero, count nanoseconds.
 */
export type Instant = string;

export const DISTANT_PAST: Instant = '!';

/**
 * A missing end has the same key as a missing value, so one index serves both a span's end and the property that
 * holds it.
 */
export const DISTANT_FUTURE: Instant = ABSENT;

export const NANOS_PER_SECOND = 1e9;
export const BILLION = 1_000_000_000n;

const SECONDS_WIDTH = 7;
const NANOS_WIDTH = 5;
const SECONDS_BIAS = 2 ** 41;

/** `seconds` counts from 1970; `nanos` is from 0 to 999,999,999. */
export function instant(seconds: number, nanos = 0): Instant {
  const whole = toDigits(seconds + SECONDS_BIAS, SECONDS_WIDTH);
  return nanos === 0 ? whole : whole + toDigits(nanos, NANOS_WIDTH);
}

export function isFiniteInstant(at: Instant): boolean {
  return at.length >= SECONDS_WIDTH;
}

/** Whole seconds since 1970, rounded down; ±Infinity for the open ends. */
export function secondsOf(at: Instant): number {
  if (!isFiniteInstant(at)) return at === DISTANT_FUTURE ? Infinity : -Infinity;
  return fromDigits(at, 0, SECONDS_WIDTH) - SECONDS_BIAS;
}

export function nanosOf(at: Instant): number {
  return at.length < SECONDS_WIDTH + NANOS_WIDTH ? 0 : fromDigits(at, SECONDS_WIDTH, NANOS_WIDTH);
}

/** The instant from which a range's bound was made. */
export function instantOfBound(bound: string): Instant {
  if (bound <= DISTANT_PAST) return DISTANT_PAST;
  if (bound >= DISTANT_FUTURE) return DISTANT_FUTURE;
  return bound.endsWith('\x01') ? bound.slice(0, -1) : bound;
}

export function toEpochNanos(at: Instant): bigint {
  return BigInt(secondsOf(at)) * BILLION + BigInt(nanosOf(at));
}

export function fromEpochNanos(total: bigint): Instant {
  const nanos = ((total % BILLION) + BILLION) % BILLION;
  const seconds = Number((total - nanos) / BILLION);
  if (Math.abs(seconds) >= SECONDS_BIAS) return seconds < 0 ? DISTANT_PAST : DISTANT_FUTURE;
  return instant(seconds, Number(nanos));
}

export function addNanos(at: Instant, nanos: bigint): Instant {
  return nanos === 0n || !isFiniteInstant(at) ? at : fromEpochNanos(toEpochNanos(at) + nanos);
}

export function now(): Instant {
  return fromEpochNanos(BigInt(Date.now()) * 1_000_000n);
}
