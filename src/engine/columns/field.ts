import { CodeColumn, type Column, columnOf } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { DURATION } from '../../graph/columns/span-columns.js';
import type { Doc } from '../../graph/format/document.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { partsFor, type Segment } from '../../graph/runs/segment.js';
import { hasPeriods, linkedIdOf } from '../../model/periods.js';
import type { ClassType, Property } from '../../model/types.js';
import { toDigits } from '../../order-keys/digits.js';
import { ABSENT } from '../../order-keys/range.js';
import type { Zone } from '../../time/zone.js';
import type { Value } from '../../values/datatype.js';
import { spanParts } from '../dates/shift-columns.js';
import type { Timing } from '../documents/filter.js';
import type { PeriodIndex } from '../periods/period-index.js';
import { CalendarColumns, type CalendarField } from './calendar.js';
import type { RowBatch } from './scan.js';

/** One value of each document, to sort, group or measure by: a property's, `DURATION`, or a linked document's. */
export interface Field {
  readonly property: Property;
  /** The single link that leads to the document which has the property. */
  readonly via?: Property;
  /** Set if the value is that document's id: the link itself, but absent where the document may not be read. */
  readonly isTargetId?: boolean;
  /** Set if the value is a calendar part of a stored time. `property` then only gives the value's type. */
  readonly calendar?: CalendarField;
  /** Set if no document stores the value. */
  readonly derivation?: Derivation;
}

/** Works out a column that is not stored. */
export interface Derivation {
  readonly parts: readonly Part[];
  prepare(): Promise<void> | undefined;
  column(segment: Segment): Column;
}

/** Where linked documents come from. One that is not there gives no value. */
export interface Documents {
  /** This is needed only to read a calendar part. */
  readonly zone?: Zone;
  documents(ids: readonly string[]): Promise<(Doc | undefined)[]>;
  /** These two are needed only to follow a link to entities. */
  periodIndex?(type: ClassType): Promise<PeriodIndex>;
  readonly timing?: Timing;
}

/** What a value sorts by. Only for an ordered enum does that differ from its key in the index. */
export function sortKeyOf({ datatype, enum: choices }: Property, value: Value | null): string {
  if (value === null) return ABSENT;
  return choices?.ordered ? toDigits(choices.values.indexOf(String(value)) + 1, 4) : datatype.key(value);
}

/** A layout's own version of a property. Under an earlier schema it may have none that holds the same kind. */
export function counterpart({ type }: Layout, property: Property): Property | undefined {
  if (property === DURATION) return property;
  const own = type.properties.get(property.name);
  return own && !own.many && own.datatype.family === property.datatype.family ? own : undefined;
}

/** The document's own property that a field's value comes from. */
const storedProperty = ({ via, calendar, property }: Field): Property => via ?? calendar?.of ?? property;

/** Gives one field's column of any segment, for one request. */
export class FieldReader {
  /** For a linked field: the value that each id has led to. */
  readonly linked = new Map<Value, Value | null>();
  readonly calendar: CalendarColumns | undefined;
  private readonly codebooks = new WeakMap<Codebook, { values: (Value | null)[] }>();
  private periods: PeriodIndex | undefined;

  constructor(
    readonly field: Field,
    readonly source: Documents,
  ) {
    this.calendar = field.calendar && new CalendarColumns(field.calendar, source.zone!);
  }

  /** Whether the link leads to entities. The ids in `linked` are then those of the periods that it gives. */
  get followsPeriods(): boolean {
    return hasPeriods(this.field.via?.target);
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
    const links = this.field.via && this.ownColumn(segment);
    if (!(links instanceof CodeColumn)) return undefined;
    const { values } = this.through(links.codebook);
    const unseen = new Set<number>();
    for (let i = 0; i < rows.length; i++)
      if (values[links.codes[rows[i]]] === undefined) unseen.add(links.codes[rows[i]]);
    return unseen.size > 0 ? this.follow([...unseen], links.codebook, values) : undefined;
  }

  column(segment: Segment): Column {
    const column = this.ownColumn(segment);
    if (this.calendar) return this.calendar.of(column);
    return this.field.via && column instanceof CodeColumn
      ? new CodeColumn(column.codes, this.through(column.codebook))
      : column;
  }

  /** For a linked field, this is the column of the links. */
  ownColumn(segment: Segment): Column {
    if (this.field.derivation) return this.field.derivation.column(segment);
    const property = storedProperty(this.field);
    const own = counterpart(segment.layout, property);
    if (own && this.periods) return this.periods.column(segment, own);
    return own ? segment.column(own) : columnOf(new Array(segment.count).fill(null), property);
  }

  /** The linked documents' values, under the links' own codes. */
  private through(links: Codebook): { values: (Value | null)[] } {
    let codebook = this.codebooks.get(links);
    if (!codebook) this.codebooks.set(links, (codebook = { values: [null] }));
    codebook.values.length = links.values.length;
    return codebook;
  }

  private async follow(codes: readonly number[], links: Codebook, values: (Value | null)[]): Promise<void> {
    const idOf = (code: number): string => String(links.values[code]);
    const ids = codes.map(idOf).filter((id) => !this.linked.has(id));
    for (const [i, doc] of (await this.source.documents(ids)).entries())
      this.linked.set(ids[i], doc ? this.valueOf(doc) : null);
    for (const code of codes) values[code] = this.linked.get(idOf(code)) ?? null;
  }

  private valueOf(target: Doc): Value | null {
    return this.field.isTargetId ? linkedIdOf(target) : valueIn(target, this.field.property);
  }
}

/** A document's single value of a property, whichever version of the schema it was read under. */
export function valueIn(doc: Doc, property: Property): Value | null {
  const own = counterpart(doc.layout, property);
  const value = own ? doc.values[own.slot] : null;
  return typeof value === 'object' ? null : value;
}

/** Prepares several readers, with no promise if none needs one. */
export function prepareAll(readers: readonly FieldReader[], batch: RowBatch): Promise<unknown> | undefined {
  const pending = readers.flatMap((reader) => reader.prepare(batch) ?? []);
  return pending.length > 0 ? Promise.all(pending) : undefined;
}
