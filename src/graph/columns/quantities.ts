/** Numbers, dates and dateTimes as quantities: a date or a dateTime is its seconds since 1970, a date's in UTC. */
import type { Property } from '../../model/types.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { type Instant, instant, nanosOf, secondsOf, toEpochNanos } from '../../time/instant.js';
import { formatDay, formatInstant, parseInstant } from '../../time/iso.js';
import type { Value } from '../../values/datatype.js';
import { formatDecimal } from '../../values/decimal.js';

/** With fewer units, and one of these scales, scaling a decimal in floating point errs by under half a unit. */
export const MOST_UNITS = 2 ** 51;
export const POWERS_OF_TEN: readonly number[] = Array.from({ length: 23 }, (_, power) =>
  Number(`1e${power}`),
);

/** Whether a property holds one number, date or dateTime. */
export function isMeasurable({ many, datatype: { family } }: Property): boolean {
  return !many && (family === 'number' || family === 'date' || family === 'dateTime');
}

/** A number, or a decimal's digits. */
export function quantityOf(value: Value, { datatype }: Property): number | string {
  if (datatype.family === 'number') return typeof value === 'number' ? value : String(value);
  const at = parseInstant(String(value));
  return nanosOf(at) === 0 ? secondsOf(at) : formatDecimal({ units: toEpochNanos(at), scale: 9 });
}

/** The shortest digits of `units / 10^scale`, where `units` is a safe integer. */
export function formatUnits(units: number, scale: number): string {
  let [whole, places] = [Math.abs(units), scale];
  for (; places > 0 && whole % 10 === 0; places--) whole /= 10;
  const fraction = whole % POWERS_OF_TEN[places];
  const integer = (whole - fraction) / POWERS_OF_TEN[places];
  const text = places === 0 ? String(whole) : `${integer}.${String(fraction).padStart(places, '0')}`;
  return units < 0 ? `-${text}` : text;
}

/** The instant that is `units / 10^scale` seconds after 1970 began. */
export function instantFromUnits(units: number, scale: number): Instant {
  if (scale === 0) return instant(units);
  const power = POWERS_OF_TEN[scale];
  const fraction = ((units % power) + power) % power;
  return instant((units - fraction) / power, fraction * POWERS_OF_TEN[9 - scale]);
}

export function valueFromUnits(units: number, scale: number, { datatype }: Property): Value {
  const { family, numeric } = datatype;
  if (family === 'date') return formatDay(units / SECONDS_PER_DAY);
  if (family === 'dateTime') return formatInstant(instantFromUnits(units, scale));
  return numeric === 'int' || numeric === 'float' ? units / POWERS_OF_TEN[scale] : formatUnits(units, scale);
}
