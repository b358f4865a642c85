import type { Meter } from '../graph/read/meter.js';
import { type Instant, now } from '../time/instant.js';
import { formatInstant, parseInstant } from '../time/iso.js';
import { isRelative, placeRelative } from '../time/relative.js';
import type { View } from './view.js';

/** A request has one meter, and so one `now`: that of the first time that it asks. */
const nows = new WeakMap<Meter, Instant>();

export function nowOf(meter: Meter): Instant {
  if (!nows.has(meter)) nows.set(meter, now());
  return nows.get(meter)!;
}

/** Whether a request's answer may change with time alone. */
export const hasUsedNow = (meter: Meter): boolean => nows.has(meter);

/** The `now` that a request has used, if it has used one. */
export const usedNow = (meter: Meter): Instant | undefined => nows.get(meter);

/** Does some work with another instant as the request's `now`. The request must do nothing else meanwhile. */
export async function withNow<T>(meter: Meter, at: Instant, work: () => T | Promise<T>): Promise<T> {
  const own = nows.get(meter);
  nows.set(meter, at);
  try {
    return await work();
  } finally {
    if (own === undefined) nows.delete(meter);
    else nows.set(meter, own);
  }
}

/** A `DateTime` argument as ISO text. One that is relative is placed; any other stays as it was written. */
export function absoluteTime(text: string, { meter, zone }: Pick<View, 'meter' | 'zone'>): string {
  if (!isRelative(text)) return text;
  return formatInstant(placeRelative(text, nowOf(meter), zone));
}

/** The instant that a `DateTime` argument stands for. */
export function readInstant(text: string, view: View): Instant {
  return parseInstant(absoluteTime(text, view), view.zone);
}
