import { MAX_COLUMNS } from '../input/file-error.js';
import type { Note } from '../reading.js';
import type { Workbook, Worksheet } from './workbook.js';
import { type Attributes, parsing, RichText, unescaped, type XmlHandlers } from './xml.js';

export type Cell = string | number | boolean | null;
/** A row's number, and its cells up to the last that holds something. */
export type Cells = readonly [line: number, cells: readonly Cell[]];

/** The rows of a worksheet. A formula gives the value that was saved with it. */
export async function* rowsOf(book: Workbook, sheet: Worksheet, note: Note): AsyncGenerator<Cells[]> {
  const reader = new SheetReader(book);
  for (const chunks = parsing(book.zip, sheet.path, reader); !(await chunks.next()).done;)
    yield reader.rows.splice(0);
  if (reader.uncalculated)
    note(
      `${book.zip.file.name}: Formulas such as ${sheet.title}!${reader.uncalculated} were saved with no value, and were ` +
        'read as empty. Open the workbook in a spreadsheet, and save it again.',
    );
}

class SheetReader implements XmlHandlers {
  readonly rows: Cells[] = [];
  /** The first cell that has a formula and no value. */
  uncalculated: string | undefined;
  private readonly inline = new RichText();
  private line = 0;
  private column = -1;
  private cells: Cell[] = [];
  private cell: Attributes = {};
  private value = '';
  private inValue = false;
  private isFormula = false;

  constructor(private readonly book: Workbook) {}

  open(name: string, attributes: Attributes): void {
    if (name === 'c') {
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
      if (this.column < 0 || this.column >= MAX_COLUMNS) throw new Error(`there is no cell ${attributes.r}`);
      [this.cell, this.value, this.isFormula] = [attributes, '', false];
    } else if (name === 'v') this.inValue = true;
    else if (name === 'f') this.isFormula = true;
    else if (name === 'row')
      [this.line, this.column, this.cells] = [Number(attributes.r) || this.line + 1, -1, []];
    else this.inline.see(name, true);
  }

  text(text: string): void {
    if (this.inValue) this.value += text;
    else this.inline.add(text);
  }

  close(name: string): void {
    if (name === 'v') this.inValue = false;
    else if (name === 'row') this.rows.push([this.line, this.cells]);
    else if (name !== 'c') this.inline.see(name, false);
    else {
      const read = this.read();
      const cell = typeof read === 'string' ? read.trim() : read;
      if (cell === '') return;
      while (this.cells.length < this.column) this.cells.push(null);
      this.cells[this.column] = cell;
    }
  }

  private read(): Cell {
    const { value, book, isFormula } = this;
    const { t: type = 'n', s: style = '0', r: address } = this.cell;
    if (type === 'inlineStr') return this.inline.take() || unescaped(value);
    if (value === '' && isFormula && type === 'n') this.uncalculated ??= address;
    if (value === '') return '';
    switch (type) {
      case 's': {
        const text: string | undefined = book.strings[Number(value)];
        if (text === undefined) throw new Error(`the text of cell ${address} is missing`);
        return text;
      }
      case 'b':
        return value === '1' || value === 'true';
      case 'n': {
        // Only a program can have written a whole number that a double does not hold, and it meant every digit.
        if (/^-?\d{16,}$/.test(value) || !Number.isFinite(Number(value))) return value;
        // A spreadsheet shows 15 digits, and so hides the error in a sum such as 0.1 + 0.2.
        const number = Number(isFormula ? Number(value).toPrecision(15) : value);
        return (book.styles[Number(style)] ?? book.styles[0])(number);
      }
      case 'd':
        return toMilliseconds(value);
      default:
        return unescaped(value);
    }
  }
}

/** A Strict workbook writes a time as text, with all the digits of the double that it was computed from. */
function toMilliseconds(iso: string): string {
  const [, date, clock, fraction = '0', zone = ''] =
    /^(?:(.+)T|T?)(\d\d:\d\d:\d\d)(\.\d{4,})(Z?)$/.exec(iso) ?? [];
  const time = Date.parse(`${date ?? '1970-01-01'}T${clock}Z`) + Math.round(Number(fraction) * 1000);
  return Number.isNaN(time) ? iso : new Date(time).toISOString().slice(date ? 0 : 11, -1) + zone;
}

/** `A1` is in column 0, and `AA1` in column 26. */
function columnOf(address: string): number {
  let column = 0;
  for (let i = 0; address.charCodeAt(i) >= 65; i++) column = column * 26 + (address.charCodeAt(i) & 31);
  return column - 1;
}
