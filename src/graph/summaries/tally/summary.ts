import { MeanwhileError, quote } from '../../../errors.js';
import type { Property } from '../../../model/types.js';
import { SECONDS_PER_DAY } from '../../../time/civil.js';
import { BILLION, fromEpochNanos } from '../../../time/instant.js';
import { formatDay, formatInstant } from '../../../time/iso.js';
import type { Value } from '../../../values/datatype.js';
import { type Decimal, formatDecimal } from '../../../values/decimal.js';
import { type Statistic, toDouble, type Totals } from './totals.js';

/** What to compute beside the count. An average needs the sum. */
export type Wanted = ReadonlyMap<Property, ReadonlySet<Statistic>>;

/** The figures of some documents. One that has no values to go on, or was not wanted, is null. */
export class Summary {
  constructor(
    readonly count: number,
    private readonly totals: ReadonlyMap<Property, Totals>,
  ) {}

  /** A number for doubles, and otherwise exact digits. */
  sum(property: Property): Value | null {
    const sum = this.totals.get(property)?.sum;
    if (!sum) return null;
    return property.datatype.numeric === 'float'
      ? finite(toDouble(sum), 'sum', property)
      : formatDecimal(sum);
  }

  avg(property: Property): number | null {
    const totals = this.totals.get(property);
    return totals?.sum ? finite(toDouble(totals.sum, totals.count), 'average', property) : null;
  }

  min(property: Property): Value | null {
    return valueOf(property, this.totals.get(property)?.min);
  }

  max(property: Property): Value | null {
    return valueOf(property, this.totals.get(property)?.max);
  }
}

function finite(number: number, figure: string, { name }: Property): number {
  if (Number.isFinite(number)) return number;
  const message = `The ${figure} of ${quote(name)} is too large for a Float. Filter out its largest values.`;
  throw new MeanwhileError('LIMIT_EXCEEDED', message);
}

/** Turns a cell back into the value that it was made from. */
function valueOf({ datatype }: Property, cell: Decimal | undefined): Value | null {
  if (!cell) return null;
  if (datatype.family === 'date') return formatDay(toDouble(cell) / SECONDS_PER_DAY);
  if (datatype.family === 'dateTime')
    return formatInstant(fromEpochNanos((cell.units * BILLION) / 10n ** BigInt(cell.scale)));
  return datatype.numeric === 'int' || datatype.numeric === 'float' ? toDouble(cell) : formatDecimal(cell);
}
