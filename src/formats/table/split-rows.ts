import { isDatabaseNull } from '../../values/written/words.js';
import { MAX_RECORD, tooLong } from '../input/file-error.js';

export interface Row<Cell = string | null> {
  readonly line: number;
  /** Trimmed, unless they were quoted. Null where nothing at all was written. */
  readonly cells: readonly Cell[];
  readonly text: string;
  /** About how many characters it holds, where `text` is slow to make. */
  readonly size?: number;
  /** Why its cells cannot be trusted. */
  readonly fault?: string;
}

/** The delimiters that are looked for when none is given. */
export const DELIMITERS = [',', ';', '\t', '|'];

const UNCLOSED = 'A quote opens a cell and does not close it. Inside a quoted cell, write a quote as "".';

/**
 * Splits delimited text into rows, as RFC 4180 does but with any line ends. It is not `csv-parse` because it
 * must say which cells were quoted and go on after a bad row, and because it is several times faster.
 * The tests hold the two to the same answers.
 */
export class RowSplitter {
  private rest = '';
  private line = 1;
  /** A long unfinished row is not looked at again until it has doubled, so that it is not scanned for each chunk. */
  private nextLook = 0;

  constructor(
    private readonly file: string,
    private readonly delimiter: string,
    /** Whether the file puts all text in quotes, so that a bare `NULL` or `NA` is no value. */
    private readonly quotesAll = false,
  ) {}

  /** The rows that this chunk completes. With `last`, the end of the chunk ends a row too. */
  push(chunk: string, last = false): Row[] {
    const text = this.rest + chunk + (last ? '\n' : '');
    if (text.length < this.nextLook && !last) {
      this.rest = text;
      return [];
    }
    const rows: Row[] = [];
    const next = (character: string, from: number): number => {
      const at = text.indexOf(character, from);
      return at < 0 ? Infinity : at;
    };
    let [start, feed, carriage, quote] = [0, -1, -1, -1];
    for (;;) {
      if (feed < start) feed = next('\n', start);
      if (carriage < start) carriage = next('\r', start);
      if (quote < start) quote = next('"', start);
      const lineEnd = Math.min(feed, carriage);
      if (lineEnd === Infinity) break;
      const row =
        quote > lineEnd ? this.plain(text.slice(start, lineEnd)) : this.quoted(text, start, lineEnd, last);
      if (!row) break;
      const end = start + row.text.length;
      // A carriage return at the very end may be half of a line end.
      if (text[end] === '\r' && end + 1 === text.length) break;
      rows.push(row);
      this.line += end > lineEnd ? row.text.split(/\r\n?|\n/).length : 1;
      start = end + (text.startsWith('\r\n', end) ? 2 : 1);
    }
    this.rest = text.slice(start);
    this.nextLook = Math.min(this.rest.length * 2, MAX_RECORD);
    if (this.rest.length > MAX_RECORD) throw tooLong(this.file, this.line, 'Is a quote left open?');
    return rows;
  }

  private plain(text: string): Row {
    const cells: (string | null)[] = [];
    for (let from = 0, end: number; from <= text.length; from = end + 1) {
      end = text.indexOf(this.delimiter, from);
      if (end < 0) end = text.length;
      cells.push(this.bare(text.slice(from, end)));
    }
    return { line: this.line, cells, text };
  }

  private bare(written: string): string | null {
    const cell = written.trim();
    return cell === '' || (this.quotesAll && (cell === 'NA' || isDatabaseNull(cell))) ? null : cell;
  }

  /** Undefined if more text is needed. A row with a fault is one line, so that it swallows no others. */
  private quoted(text: string, start: number, lineEnd: number, last: boolean): Row | undefined {
    const { line, delimiter } = this;
    const faulty = (): Row => ({ line, cells: [], text: text.slice(start, lineEnd), fault: UNCLOSED });
    const cells: (string | null)[] = [];
    for (let from = start; ;) {
      let end = this.cellEnd(text, from);
      let cell = this.bare(text.slice(from, end));
      if (cell?.startsWith('"')) {
        const open = text.indexOf('"', from);
        let close = text.indexOf('"', open + 1);
        while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
        if (close < 0) return last ? faulty() : undefined;
        const after = this.cellEnd(text, close + 1);
        if (text.slice(close + 1, after).trim() === '')
          [cell, end] = [text.slice(open + 1, close).replaceAll('""', '"'), after];
        // Otherwise it is text that starts with a quotation, if that ends within the cell.
        else if (close > end) return faulty();
      }
      if (end === text.length) return undefined;
      cells.push(cell);
      if (text[end] !== delimiter) return { line, cells, text: text.slice(start, end) };
      from = end + 1;
    }
  }

  private cellEnd(text: string, from: number): number {
    let at = from;
    while (at < text.length && text[at] !== this.delimiter && text[at] !== '\n' && text[at] !== '\r') at++;
    return at;
  }
}

export function isBlank({ cells, fault }: Row<unknown>): boolean {
  return !fault && cells.every((cell) => cell === null || cell === '');
}
