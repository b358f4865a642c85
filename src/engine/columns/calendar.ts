/** The calendar parts of a date or a dateTime, such as its day of the week: as a column, and as a filter's test. */
import { CodeColumn, type Column, type NumberColumn } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { EVERY_ROW, Scratch } from '../../graph/columns/vectors.js';
import type { Property } from '../../model/types.js';
import { ABSENT, exactly, PRESENT } from '../../order-keys/range.js';
import { type CalendarPart, CalendarReader } from '../../time/calendar-parts.js';
import { secondsOf } from '../../time/instant.js';
import { parseInstant } from '../../time/iso.js';
import { Zone } from '../../time/zone.js';
import type { Value } from '../../values/datatype.js';
import type { Filter, Predicate } from '../documents/filter.js';

/** One calendar part of a property that holds a date or a dateTime. */
export interface CalendarField {
  readonly part: CalendarPart;
  readonly of: Property;
}

/** A date is held as its midnight in UTC, and has the same parts in every zone. */
const readerOf = ({ part, of }: CalendarField, zone: Zone): CalendarReader =>
  new CalendarReader(part, of.datatype.family === 'date' ? Zone.UTC : zone);

const secondsIn = (value: Value): number => secondsOf(parseInstant(String(value)));

const codebooks = new Map<CalendarPart, Codebook>();

/** Code 0 is no value, and code 1 is the part's least value. */
function codebookOf(part: CalendarPart): Codebook {
  const { least, most } = part;
  if (!codebooks.has(part))
    codebooks.set(part, { values: [null, ...Array.from({ length: most - least + 1 }, (_, i) => least + i)] });
  return codebooks.get(part)!;
}

/** A column that says where its code may change. Times that are in order have long stretches of one code. */
export class StretchedColumn extends CodeColumn {
  constructor(
    codes: Int32Array,
    codebook: Codebook,
    /** The first row of each stretch. */
    readonly starts: Int32Array,
  ) {
    super(codes, codebook);
  }
}

/** The first row from `row` on whose units are not from `low` up to `high`. */
function endOfStretch(units: Float64Array, row: number, low: number, high: number): number {
  let end = row;
  while (end < units.length && units[end] >= low && units[end] < high) end++;
  return end;
}

/** Turns columns of dates or dateTimes into columns of one of their parts. */
export class CalendarColumns {
  private readonly reader: CalendarReader;
  private readonly codes = new Scratch();
  private readonly starts = new Scratch();

  constructor(
    private readonly field: CalendarField,
    private readonly zone: Zone,
  ) {
    this.reader = readerOf(field, zone);
  }

  /** The result lasts until the next call. */
  of(times: Column): StretchedColumn {
    const { reader, field } = this;
    const shift = 1 - field.part.least;
    if (times instanceof CodeColumn) {
      const codeOf = (value: Value | null): number =>
        value === null ? 0 : reader.at(secondsIn(value)) + shift;
      const codes = times.codes.map((code) => codeOf(times.codebook.values[code]));
      return new StretchedColumn(codes, codebookOf(field.part), EVERY_ROW.subarray(0, codes.length));
    }
    const [{ units }, power] = [times, POWERS_OF_TEN[times.scale]];
    const [codes, starts] = [this.codes.take(units.length), this.starts.take(units.length)];
    let stretches = 0;
    for (let row = 0, end; row < units.length; row = end) {
      const isAbsent = units[row] !== units[row];
      const code = isAbsent ? 0 : reader.at(units[row] / power) + shift;
      end = isAbsent ? row + 1 : endOfStretch(units, row + 1, reader.from * power, reader.to * power);
      if (end === row + 1) codes[row] = code;
      else codes.fill(code, row, end);
      starts[stretches++] = row;
    }
    return new StretchedColumn(codes, codebookOf(field.part), starts.subarray(0, stretches));
  }

  /** Holds for the documents whose part has one value, or with null for those that have no time. */
  withValue(value: Value | null): Filter {
    const time = { kind: 'value', property: this.field.of.name } as const;
    if (value === null) return { ...time, ranges: [exactly(ABSENT)] };
    const test = calendarTest(this.field, this.zone, `= ${value}`, (each) => each === value);
    return { ...time, ranges: [PRESENT], tests: [test] };
  }
}

/** Holds for the times whose part meets a condition. `label` says what the condition is. */
export function calendarTest(
  field: CalendarField,
  zone: Zone,
  label: string,
  meets: (value: number) => boolean,
): Predicate<Value> {
  const { name, least, most } = field.part;
  const reader = readerOf(field, zone);
  /** For each value of the part: 0 until it has been judged, then 1 if it fails and 2 if it passes. */
  const verdicts = new Uint8Array(most - least + 1);
  const holdsAt = (seconds: number): boolean => {
    const value = reader.at(seconds);
    return (verdicts[value - least] ||= meets(value) ? 2 : 1) === 2;
  };
  function keep({ units, scale }: NumberColumn, rows: Int32Array, kept: Int32Array): number {
    const power = POWERS_OF_TEN[scale];
    let count = 0;
    for (let i = 0; i < rows.length;) {
      const step = +holdsAt(units[rows[i]] / power);
      const low = reader.from * power;
      const high = reader.to * power;
      do {
        kept[count] = rows[i++];
        count += step;
      } while (i < rows.length && units[rows[i]] >= low && units[rows[i]] < high);
    }
    return count;
  }
  return { label: `${name} ${label}`, holds: (value) => holdsAt(secondsIn(value)), keep };
}
