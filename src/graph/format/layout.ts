import { endpointLinks } from '../../model/place.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { type Attribute, type Attributes, firstAttributes, shapeOf } from './attributes.js';
import { datesAtBothEnds, type EndSource, isDateEnd } from './end-sources.js';
import { END, FIRST_ATTRIBUTE, ID, START } from './keys.js';

interface SpanSlot {
  readonly slot: number;
  readonly side: 'start' | 'end';
}

/** What a reader may ask for of some rows: the starts, the ends, the ids, or the values in a property's slot. */
export type Part = 's' | 'e' | 'i' | number;

/**
 * How one concrete class's documents are stored. A class gets a new code, and so a new table, whenever its stored
 * documents have to be written again.
 */
export class Layout implements Attributes {
  /** Whether a start and an end can differ. If not, only the start is stored. */
  readonly hasIntervals: boolean;
  /** The required property that alone gives the start, if there is one. */
  readonly startProperty?: Property;
  /** The slots whose values are the very start or end of the span, and so need no column of their own. */
  readonly spanSlots: readonly SpanSlot[];
  /** The properties that have a column of their own. */
  readonly stored: readonly Property[];
  /** By slot. */
  readonly attributes: readonly Attribute[];
  readonly places: number;
  /** By slot: what `shapeOf` gives for the property. */
  readonly shapes: string[] = [];
  /** Everything that a whole document is read from. */
  readonly parts: readonly Part[];
  /** What the length of a span is worked out from. */
  readonly lengthParts: readonly Part[];
  private readonly dates: boolean | EndSource[][];
  private readonly columns: number[];

  constructor(
    readonly type: ClassType,
    readonly code: string,
    { attributes, places }: Attributes = firstAttributes(type),
  ) {
    this.attributes = attributes;
    this.places = places;
    this.hasIntervals = type.placement !== undefined && type.placement.kind !== 'point';
    const { start } = endpointProperties(type);
    this.startProperty = start?.container === 'one' ? start : undefined;
    this.spanSlots = spanSlotsOf(type);
    this.columns = attributes.map(({ place }) => FIRST_ATTRIBUTE + place);
    for (const { slot, side } of this.spanSlots) this.columns[slot] = side === 'start' ? START : END;
    this.stored = [...type.properties.values()].filter(({ slot }) => this.columns[slot] >= FIRST_ATTRIBUTE);
    for (const property of this.stored) this.shapes[property.slot] = shapeOf(property);
    this.parts = ['s', 'e', 'i', ...this.stored.map(({ slot }) => slot)];
    this.dates = datesAtBothEnds(type);
    const sources = typeof this.dates === 'boolean' ? [] : this.dates.flat();
    this.lengthParts = ['s', 'e', ...sources.map(({ property }) => property.slot)];
  }

  /** Whether both ends of a document's span are dates. `valueOf` reads the document's properties. */
  isOfDates(valueOf: (property: Property) => Value | null): boolean {
    const { dates } = this;
    return typeof dates === 'boolean' ? dates : dates.every((sources) => isDateEnd(sources, valueOf));
  }

  /** The number of the column that holds a part, which is also the number of that column's index. */
  columnOf(part: Part): number {
    if (typeof part === 'number') return this.columns[part];
    return part === 'i' ? ID : part === 'e' && this.hasIntervals ? END : START;
  }
}

export function spanSlotsOf(type: ClassType): SpanSlot[] {
  const { start, end } = endpointProperties(type);
  const slots: SpanSlot[] = [];
  if (start?.container === 'one' && start.datatype.family === 'dateTime')
    slots.push({ slot: start.slot, side: 'start' });
  if (end?.datatype.family === 'dateTime' && end !== start) slots.push({ slot: end.slot, side: 'end' });
  return slots;
}

function endpointProperties(type: ClassType): { start?: Property; end?: Property } {
  const { placement } = type;
  if (placement?.kind === 'point') return { start: placement.at };
  if (placement?.kind !== 'interval' || endpointLinks(type).length > 0) return {};
  const only = (side: readonly Property[]): Property | undefined => (side.length === 1 ? side[0] : undefined);
  return { start: only(placement.start), end: only(placement.end) };
}
