import type { ClassType, DocumentRecord, Slot } from '../../model/types.js';
import { compareKeys } from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';
import { type Instant, isFiniteInstant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import type { Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';
import type { NodeTerm } from '../../values/term.js';
import type { Run } from '../runs/run.js';
import { SEPARATOR } from './keys.js';
import type { Layout } from './layout.js';

/** A document's id, class and span. `Snapshot.load` fetches its values. */
export class Ref implements NodeTerm, Span {
  /** The value by which an index found the document, as an order key. It may be clipped. */
  leadingKey = '';
  private knownPosition: string | undefined = undefined;

  constructor(
    readonly layout: Layout,
    readonly id: string,
    readonly start: Instant,
    readonly end: Instant,
    /** The run that holds this version, and its row there. With no run, the row is in the table's buffer. */
    readonly run: Run | undefined,
    readonly row: number,
  ) {}

  get kind(): 'node' {
    return 'node';
  }

  get type(): ClassType {
    return this.layout.type;
  }

  /** Sorts documents in their default order: by start, then end, then id. */
  get position(): string {
    return (this.knownPosition ??= positionOf(this, this.id));
  }
}

/** One version of a document. It never changes, so requests share it. */
export class Doc extends Ref implements DocumentRecord {
  private whole: readonly Slot[] | undefined = undefined;

  constructor(
    layout: Layout,
    id: string,
    { start, end }: Span,
    /** The commit that wrote this version. */
    readonly commit: number,
    /** The values by slot. Those that are the span's own start or end may be left out. */
    readonly stored: readonly Slot[],
    run?: Run,
    row = -1,
  ) {
    super(layout, id, start, end, run, row);
  }

  get values(): readonly Slot[] {
    return (this.whole ??= this.withSpanValues());
  }

  get isOfDates(): boolean {
    return this.layout.isOfDates(({ slot }) => this.values[slot] as Value | null);
  }

  /** What a property holds. A document from before the property was added holds nothing. */
  get(name: string): Slot {
    const property = this.layout.type.properties.get(name);
    return property ? this.values[property.slot] : null;
  }

  /** Whether a version that was read with the same layout has the same values and the same span. */
  equals(other: Doc): boolean {
    return (
      this.layout === other.layout &&
      this.start === other.start &&
      this.end === other.end &&
      this.layout.stored.every(({ slot }) => isSameSlot(this.stored[slot], other.stored[slot]))
    );
  }

  private withSpanValues(): readonly Slot[] {
    const { stored, layout } = this;
    if (layout.spanSlots.length === 0) return stored;
    const values = stored.slice();
    for (const { slot, side } of layout.spanSlots)
      values[slot] ??= isFiniteInstant(this[side]) ? formatInstant(this[side]) : null;
    return values;
  }
}

function isSameSlot(a: Slot, b: Slot): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  return a.length === b.length && a.every((item, i) => isSameSlot(item, b[i]));
}

export function positionOf({ start, end }: Span, id: string): string {
  return start + SEPARATOR + end + SEPARATOR + textKey(id);
}

/** The order of two documents' positions. Their starts nearly always decide it, and compare several times faster. */
export function comparePositions(a: Ref, b: Ref): number {
  return compareKeys(a.start, b.start) || compareKeys(a.position, b.position);
}
