/** Writes a class's documents as lines of text, from its columns. CSV and JSON differ only in their `RowFormat`. */
import { scanInOrder } from '../../engine/columns/in-order.js';
import { ColumnScan } from '../../engine/columns/scan.js';
import { Selection } from '../../engine/documents/selection.js';
import { CodeColumn, valueAt } from '../../graph/columns/column.js';
import { type Codebook, Dictionary } from '../../graph/columns/dictionary.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Segment } from '../../graph/runs/segment.js';
import { slotJson } from '../../model/document-json.js';
import type { ClassType, DocumentRecord, Property, Slot } from '../../model/types.js';
import { textFromKey } from '../../order-keys/text-key.js';
import { dayNumber, SECONDS_PER_DAY } from '../../time/civil.js';
import type { Value } from '../../values/datatype.js';
import { TextBuffer } from './text-buffer.js';

export interface RowFormat {
  /** What a row has before its cells. */
  opening(id: string): string;
  readonly cells: readonly Cell[];
  readonly closing: string;
}

export interface Cell {
  /** Left out for a cell that is always `absent`. */
  readonly property?: Property;
  /** The whole cell, for a value in its JSON form, and for no value. */
  present(json: unknown): string;
  readonly absent: string;
  /** What `present` puts before and after a number or a time of the years 1 to 9999, which needs no escaping. */
  readonly around: readonly [before: string, after: string];
  /** The same for `PLAIN_TEXT`. */
  readonly aroundText: readonly [before: string, after: string];
}

type CellWriter = (row: number) => void;

/** No format escapes or quotes such text. */
export const PLAIN_TEXT = /^\w[\w./: -]*\w$/;

const CHUNK_BYTES = 2 ** 18;
const [FIRST_PLAIN, LAST_PLAIN] = [1, 10_000].map((year) => dayNumber(year, 1, 1) * SECONDS_PER_DAY);

/** The documents of one concrete class, without those of its subclasses, in the default order. */
export async function* writeRows(
  snapshot: Snapshot,
  type: ClassType,
  format: RowFormat,
): AsyncGenerator<Buffer> {
  const scan = await ColumnScan.plan(new Selection(snapshot, type));
  const writer = new RowWriter(format);
  const hasSubdocuments = [...type.properties.values()].some(({ target }) => target?.subdocument);
  // A reader may be so slow that the runs are replaced meanwhile.
  const release = snapshot.context.store.hold();
  try {
    const runs = scan.runs().filter(({ layout }) => layout.type.name === type.name);
    for await (const { segments, sources, rows } of scanInOrder(scan, runs, ({ parts }) => parts)) {
      if (hasSubdocuments) {
        const refs = Array.from(rows, (row, i) => segments[sources[i]].refAt(row));
        writer.owned = await snapshot.subdocuments(await snapshot.load(refs));
      }
      const writers = segments.map((segment) => writer.of(segment));
      for (let i = 0; i < rows.length; i++) {
        const cells = writers[sources[i]];
        for (let cell = 0; cell < cells.length; cell++) cells[cell](rows[i]);
        if (writer.out.length >= CHUNK_BYTES) yield writer.out.take();
      }
    }
  } finally {
    release();
  }
  if (writer.out.length > 0) yield writer.out.take();
}

class RowWriter {
  readonly out = new TextBuffer();
  /** The subdocuments of the rows that are being written. */
  owned: ReadonlyMap<string, DocumentRecord> = new Map();
  private readonly writers = new WeakMap<Segment, CellWriter[]>();
  /** For each cell, the text of each code of the dictionaries that blocks share. */
  private readonly texts: WeakMap<Codebook, { bytes: Buffer; starts: Int32Array }>[];

  constructor(private readonly format: RowFormat) {
    this.texts = format.cells.map(() => new WeakMap());
  }

  /** What writes each part of one of a segment's rows. */
  of(segment: Segment): CellWriter[] {
    const { out, format, writers } = this;
    if (!writers.has(segment)) {
      const keys = segment.ids.keys.all();
      writers.set(segment, [
        (row) => out.text(format.opening(textFromKey(keys[row]))),
        ...format.cells.map((_, i) => this.cellWriter(segment, i)),
        () => out.text(format.closing),
      ]);
    }
    return writers.get(segment)!;
  }

  private cellWriter(segment: Segment, index: number): CellWriter {
    const { out } = this;
    const { property, present, absent, around, aroundText } = this.format.cells[index];
    if (!property) return () => out.text(absent);
    const column = segment.column(property);
    const textOf = (value: Value | null): string => {
      if (value === null) return absent;
      return present(
        slotJson(property, property.many ? (JSON.parse(value as string) as Slot) : value, this.owned),
      );
    };
    const isText = property.datatype.family === 'string' && !property.many && !property.target?.subdocument;
    const plainly: CellWriter = (row) => {
      const value = valueAt(column, row, property);
      if (isText && value !== null && PLAIN_TEXT.test(value as string))
        out.between(aroundText, value as string);
      else out.text(textOf(value));
    };
    if (column instanceof CodeColumn) {
      const { codes, codebook } = column;
      if (!(codebook instanceof Dictionary) || property.target?.subdocument) return plainly;
      const known = this.texts[index].get(codebook) ?? inOneBuffer(codebook.values.map(textOf));
      this.texts[index].set(codebook, known);
      const { bytes, starts } = known;
      return (row) => out.copy(bytes, starts[codes[row]], starts[codes[row] + 1]);
    }
    const { units, scale, least, most } = column;
    const { family, numeric } = property.datatype;
    const isPlainTime = family === 'dateTime' && scale === 0 && least >= FIRST_PLAIN && most < LAST_PLAIN;
    if (family !== 'number' && !isPlainTime) return plainly;
    const [[before, after], power] = [around, POWERS_OF_TEN[scale]];
    return (row) => {
      const value = units[row];
      if (value !== value) return out.text(absent);
      out.text(before);
      if (isPlainTime) out.instant(value);
      else if (numeric === 'float') out.double(value / power);
      else out.scaled(value, scale);
      if (after !== '') out.text(after);
    };
  }
}

/** Texts side by side, which is quicker to pick from than strings that lie all over the heap. */
function inOneBuffer(texts: readonly string[]): { bytes: Buffer; starts: Int32Array } {
  const starts = new Int32Array(texts.length + 1);
  for (const [i, text] of texts.entries()) starts[i + 1] = starts[i] + Buffer.byteLength(text);
  return { bytes: Buffer.from(texts.join('')), starts };
}
