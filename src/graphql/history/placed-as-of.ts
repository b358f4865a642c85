import type { View } from '../../engine/view.js';
import type { AsOf } from '../../graph/history/as-of.js';
import { formatInstant } from '../../time/iso.js';
import { fromEpochMilliseconds } from '../../time/relative.js';
import { readInstant } from '../../engine/clock.js';

/** The same `asOf` with its time in UTC, whether it was relative, in milliseconds, or written with no offset. */
export function placedAsOf(asOf: AsOf | undefined, view: View): AsOf | undefined {
  const time = fromEpochMilliseconds(asOf?.time) ?? asOf?.time;
  return typeof time === 'string' ? { ...asOf, time: formatInstant(readInstant(time, view)) } : asOf;
}
