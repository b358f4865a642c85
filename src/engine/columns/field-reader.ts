import { CodeColumn, type Column, columnOf } from '../../graph/columns/column.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { partsFor, type RowBatch, type Segment } from '../../graph/runs/segment.js';
import { hasPeriods } from '../../model/periods.js';
import type { Property } from '../../model/types.js';
import { spanParts } from '../dates/shift-columns.js';
import type { PeriodIndex } from '../periods/period-index.js';
import { CalendarColumns } from './calendar.js';
import { counterpart, type Documents, type Field } from './field.js';
import { LinkedValues } from './linked-values.js';
import { Numbering } from './numbering.js';

/** The document's own property that a field's value comes from. */
const storedProperty = ({ via, calendar, property }: Field): Property => via ?? calendar?.of ?? property;

/** Gives one field's column of any segment, for one request. */
export class FieldReader {
  readonly linked: LinkedValues | undefined;
  readonly calendar: CalendarColumns | undefined;

  private periods: PeriodIndex | undefined;

  constructor(
    readonly field: Field,
    readonly source: Documents,
  ) {
    this.linked = field.via && new LinkedValues(field, source);
    this.calendar = field.calendar && new CalendarColumns(field.calendar, source.zone!);
  }

  /** Whether the link leads to entities. The ids in `linked` are then those of the periods that it gives. */
  get followsPeriods(): boolean {
    return hasPeriods(this.field.via?.target);
  }

  newNumbering(): Numbering {
    const { property } = this.field;
    return new Numbering(property, this.source.denseNumbers?.(property));
  }

  parts(layout: Layout): readonly Part[] {
    if (this.field.derivation) return this.field.derivation.parts;
    const own = counterpart(layout, storedProperty(this.field));
    return [
      ...(own ? partsFor(layout, own) : []),
      ...(this.followsPeriods ? spanParts(layout, this.source.timing?.shift) : []),
    ];
  }

  /** Await this before reading a batch's rows. It fetches the linked documents that have not been seen. */
  prepare({ segment, rows }: RowBatch): Promise<void> | undefined {
    if (this.field.derivation) return this.field.derivation.prepare();
    if (this.followsPeriods && !this.periods)
      return this.source.periodIndex!(this.field.via!.target!).then((index) => {
        this.periods = index;
        return this.prepare({ segment, rows });
      });
    const links = this.linked && this.ownColumn(segment);
    return links instanceof CodeColumn ? this.linked!.prepare(links, rows) : undefined;
  }

  column(segment: Segment): Column {
    const column = this.ownColumn(segment);
    if (this.calendar) return this.calendar.of(column);
    return this.linked && column instanceof CodeColumn ? this.linked.column(column) : column;
  }

  /** For a linked field, this is the column of the links. */
  ownColumn(segment: Segment): Column {
    if (this.field.derivation) return this.field.derivation.column(segment);
    const property = storedProperty(this.field);
    const own = counterpart(segment.layout, property);
    if (own && this.periods) return this.periods.column(segment, own);
    return own ? segment.column(own) : columnOf(new Array(segment.count).fill(null), property);
  }
}

/** Prepares several readers, with no promise if none needs one. */
export function prepareAll(readers: readonly FieldReader[], batch: RowBatch): Promise<unknown> | undefined {
  const pending = readers.flatMap((reader) => reader.prepare(batch) ?? []);
  return pending.length > 0 ? Promise.all(pending) : undefined;
}
