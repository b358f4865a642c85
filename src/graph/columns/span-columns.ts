/** The columns that follow from the rows' spans, and so are not stored. */
import type { Property } from '../../model/types.js';
import { NANOS_PER_SECOND } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import { inWholeDays, lengthOf } from '../../time/span.js';
import { DECIMAL } from '../../values/datatypes.js';
import { formatDecimal } from '../../values/decimal.js';
import { type Column, columnOf, NumberColumn } from './column.js';
import { MOST_UNITS, POWERS_OF_TEN } from './quantities.js';
import { instantAt, type Times } from './times.js';

/** A span's length in seconds, as if it were a property of every class. An open span has none. */
export const DURATION: Property = {
  name: '@duration',
  slot: -1,
  container: 'optional',
  many: false,
  min: 0,
  max: 1,
  dimensions: 0,
  datatype: DECIMAL,
  owner: '',
};

export function durationColumn(start: Times, end: Times, isOfDates: (row: number) => boolean): Column {
  const seconds = difference(end.seconds, start.seconds);
  for (let row = 0; row < seconds.length; row++) if (isOfDates(row)) seconds[row] = inWholeDays(seconds[row]);
  const zeros = (): Float64Array => new Float64Array(seconds.length);
  const nanos = (start.nanos ?? end.nanos) && difference(end.nanos ?? zeros(), start.nanos ?? zeros());
  const digits = (row: number): string | null => {
    const units = lengthOf({
      start: instantAt(start, row),
      end: instantAt(end, row),
      isOfDates: isOfDates(row),
    });
    return units === undefined ? null : formatDecimal({ units, scale: 9 });
  };
  return (
    scaled({ seconds, nanos }) ??
    columnOf(
      Array.from(seconds, (_, row) => digits(row)),
      DURATION,
    )
  );
}

/** The values of a dateTime that is the span's own start or end. */
export function instantColumn(times: Times, property: Property): Column {
  const text = (second: number, row: number): string | null =>
    Number.isFinite(second) ? formatInstant(instantAt(times, row)) : null;
  return scaled(times) ?? columnOf(Array.from(times.seconds, text), property);
}

function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let row = 0; row < a.length; row++) result[row] = a[row] - b[row];
  return result;
}

/** In the coarsest of seconds, milliseconds, microseconds and nanoseconds that is exact, unless that needs too many. */
export function scaled({ seconds, nanos }: Times): NumberColumn | undefined {
  let scale = 0;
  for (let row = 0; nanos && row < nanos.length; row++)
    while (nanos[row] % POWERS_OF_TEN[9 - scale] !== 0) scale += 3;
  const [power, tick] = [POWERS_OF_TEN[scale], NANOS_PER_SECOND / POWERS_OF_TEN[scale]];
  const units = new Float64Array(seconds.length);
  for (let row = 0; row < units.length; row++) {
    units[row] = Number.isFinite(seconds[row]) ? seconds[row] * power + (nanos ? nanos[row] / tick : 0) : NaN;
    if (Math.abs(units[row]) >= MOST_UNITS) return undefined;
  }
  return new NumberColumn(units, scale);
}
