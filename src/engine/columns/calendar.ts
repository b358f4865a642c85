/** The calendar parts of a date or a dateTime, such as its day of the week: as a column, and as a filter's test. */
import { CodeColumn, type Column, NumberColumn } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { Scratch } from '../../graph/columns/vectors.js';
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

/** Turns columns of dates or dateTimes into columns of one of their parts. */
export class CalendarColumns {
  private readonly reader: CalendarReader;
  private readonly scratch = new Scratch();

  constructor(
    private readonly field: CalendarField,
    private readonly zone: Zone,
  ) {
    this.reader = readerOf(field, zone);
  }

  /** The result lasts until the next call. */
  of(times: Column): CodeColumn {
    const { reader } = this;
    const shift = 1 - this.field.part.least;
    const codes = this.scratch.take(times instanceof NumberColumn ? times.units.length : times.codes.length);
    if (times instanceof NumberColumn) {
      const [{ units }, power] = [times, POWERS_OF_TEN[times.scale]];
      for (let row = 0; row < units.length; row++)
        codes[row] = units[row] === units[row] ? reader.at(units[row] / power) + shift : 0;
    } else {
      for (let row = 0; row < codes.length; row++) {
        const value = times.codebook.values[times.codes[row]];
        codes[row] = value === null ? 0 : reader.at(secondsIn(value)) + shift;
      }
    }
    return new CodeColumn(codes, codebookOf(this.field.part));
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
  return { label: `${name} ${label}`, holds: (value) => holdsAt(secondsIn(value)), holdsAt };
}
