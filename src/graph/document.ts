import type { ClassType, DocumentRecord, Slot } from '../model/types.js';
import type { Instant } from '../time/instant.js';
import type { Span } from '../time/span.js';
import type { NodeTerm } from '../values/term.js';
import { textFromKey, textKey } from '../values/text-key.js';
import { CLASS_WIDTH, SEPARATOR, STAMP_WIDTH, stampOf } from './keys.js';
import type { Layout } from './layout.js';

/** What an index entry says of a document: its id, class and span. `Snapshot.load` fetches the rest. */
export class Ref implements NodeTerm, Span {
  readonly kind = 'node';

  constructor(
    readonly layout: Layout,
    readonly id: string,
    readonly start: Instant,
    readonly end: Instant,
    /** Sorts documents in their default order: by start, then end, then id. */
    readonly position: string,
    /** What the index that it was found in sorts by first. It may be clipped. */
    readonly lead: string,
  ) {}

  get type(): ClassType {
    return this.layout.type;
  }
}

/** One version of a document. It never changes, so requests share it. */
export class Doc extends Ref implements DocumentRecord {
  private parsed: readonly Slot[] | undefined;

  constructor(
    layout: Layout,
    id: string,
    { start, end }: Span,
    position: string,
    /** The commit that wrote this version. */
    readonly commit: number,
    /** The values as they are stored. */
    readonly text: string,
    values?: readonly Slot[],
  ) {
    super(layout, id, start, end, position, start);
    this.parsed = values;
  }

  static of(layout: Layout, { id, values }: DocumentRecord, span: Span, commit: number): Doc {
    return new Doc(layout, id, span, positionOf(span, id), commit, JSON.stringify(values), values);
  }

  /** Decodes documents whose values are about to be read. One parse for a page is much cheaper than one each. */
  static decodeAll(docs: readonly Doc[]): void {
    const encoded = docs.filter(({ parsed }) => !parsed);
    if (encoded.length < 2) return;
    const values = JSON.parse(`[${encoded.map(({ text }) => text).join()}]`) as Slot[][];
    for (let i = 0; i < encoded.length; i++) encoded[i].parsed = values[i];
  }

  get values(): readonly Slot[] {
    return (this.parsed ??= JSON.parse(this.text) as Slot[]);
  }

  /** What a property holds. A document from before the property was added holds nothing. */
  get(name: string): Slot {
    const property = this.layout.type.properties.get(name);
    return property ? this.values[property.slot] : null;
  }
}

export function positionOf({ start, end }: Span, id: string): string {
  return start + SEPARATOR + end + SEPARATOR + textKey(id);
}

/** Reads an entry of one of a layout's indexes. */
export function readEntry(layout: Layout, index: string, key: string, value: string): Ref {
  const leadEnd = index === layout.byStart ? index.length - 1 : key.indexOf(SEPARATOR, index.length);
  const startEnd = key.indexOf(SEPARATOR, leadEnd + 1);
  const endEnd = key.indexOf(SEPARATOR, startEnd + 1);
  const start = key.slice(leadEnd + 1, startEnd);
  const end = key.slice(startEnd + 1, endEnd);
  const id = textFromKey(key.slice(endEnd + 1));
  const position = key.slice(leadEnd + 1);
  if (index !== layout.byStart)
    return new Ref(layout, id, start, end, position, key.slice(index.length, leadEnd));
  return new Doc(layout, id, { start, end }, position, stampOf(value), value.slice(STAMP_WIDTH));
}

/** What is stored under a document's id, after the stamp. */
export function recordOf({ layout, start, end, text }: Doc): string {
  return `${layout.code}${start} ${end} ${text}`;
}

export function classCodeOf(value: string): string {
  return value.slice(STAMP_WIDTH, STAMP_WIDTH + CLASS_WIDTH);
}

export function readRecord(layout: Layout, id: string, value: string): Doc {
  const startEnd = value.indexOf(' ');
  const endEnd = value.indexOf(' ', startEnd + 1);
  const span = {
    start: value.slice(STAMP_WIDTH + CLASS_WIDTH, startEnd),
    end: value.slice(startEnd + 1, endEnd),
  };
  return new Doc(layout, id, span, positionOf(span, id), stampOf(value), value.slice(endEnd + 1));
}
