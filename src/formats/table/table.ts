import { quote } from '../../errors.js';
import { formatCount } from '../../limits.js';
import { markShownBy, readNumber } from '../../values/written/numbers.js';
import { Conventions, type Evidence, type FileReading } from '../conventions.js';
import { fileError, MAX_COLUMNS, overLimit } from '../input/file-error.js';
import { cellText, type DeclaredKind, type Sheet } from '../input/sheet.js';
import type { TextFile } from '../input/text-file.js';
import { looseName } from '../names.js';
import type { FileOptions } from '../types.js';
import { findDelimiter } from './find-delimiter.js';
import { blankHeader, findHeader, haveSameCells, type Header } from './find-header.js';
import { unguard } from './formulas.js';
import { isBlank, type Row, RowSplitter } from './split-rows.js';

export interface Column {
  readonly index: number;
  readonly heading: string;
  /** Whether the header leaves it blank, so that its heading is made up. */
  readonly unnamed: boolean;
  readonly declared?: DeclaredKind;
}

export const isKeyword = ({ heading }: Column): boolean => heading === '@id' || heading === '@type';

const TOTAL = /^(?:grand )?(?:totals?|sum):?$/i;
const UNITS = 'looks like a row of units. Remove it, or pass --skip-invalid.';
const REORDERED =
  'The header comes again, in another order. Split the file here or, if it has no header, pass --no-header.';

/** A CSV file, a worksheet or a Parquet file: its columns, and the rows below its header. */
export class Table {
  readonly name: string;
  /** The name of what it is a part of, or else its own. */
  readonly whole: string;
  readonly options: FileOptions;
  readonly conventions: Conventions;
  readonly header: Header;
  readonly columns: readonly Column[];
  /** Whether it is a table that `export` wrote, in which text is exact and collections are JSON. */
  readonly isExport: boolean;
  /** Whether even its header is in quotes. `""` is then an empty cell, and a bare `NULL` or `NA` is one too. */
  readonly quotesAll: boolean;
  private readonly delimiter: string;
  private readonly headings: ReadonlySet<unknown>;
  private readonly repeatedHeadings: ReadonlySet<string>;
  private isRepeatNoted = false;

  constructor(
    private readonly file: TextFile | Sheet,
    private readonly reading: Omit<FileReading, 'advance'>,
  ) {
    const { options, note, unmatched } = reading;
    const { name } = file;
    const sheet = file.format === 'sheet' ? file : undefined;
    const { delimiter, rows } =
      file.format === 'sheet'
        ? { delimiter: ',', rows: file.head }
        : findDelimiter(name, file.head, file.isHeadWhole, options.delimiter);
    if (rows[0]?.cells.length > MAX_COLUMNS)
      throw overLimit(
        name,
        `A table may have ${formatCount(MAX_COLUMNS)} columns at most. Is its delimiter or its line end an unusual one?`,
      );
    const declared = sheet?.declared;
    this.header = declared
      ? { row: rows[0], above: [] }
      : options.noHeader
        ? blankHeader(rows)
        : findHeader(name, rows);
    const { row, above } = this.header;
    [this.name, this.whole, this.options, this.delimiter] = [name, sheet?.whole ?? name, options, delimiter];
    this.conventions = new Conventions(name, reading, delimiter);
    this.quotesAll = !sheet && /^\s*"/.test(row.text || rows[0]?.text);
    this.headings = new Set(row.cells.filter(Boolean));

    const all = row.cells.map((cell, index): Column => {
      const heading = unguard(cell ?? '') || `column${index + 1}`;
      return { index, heading, unnamed: !cell, declared: declared?.[index] };
    });
    const ignored = (options.ignore ?? []).flatMap((heading) => {
      const columns = columnsHeaded(all, heading);
      if (columns.length > 0) unmatched.delete(heading);
      return columns;
    });
    // With no header, a column is matched to its property by its position, so a blank one still counts.
    const isBlankColumn = ({ index }: Column): boolean =>
      !options.noHeader && sheet?.isBlankColumn?.(index) === true;
    this.columns = all.filter((column) => !ignored.includes(column) && !isBlankColumn(column));
    const headings = this.columns.map(({ heading }) => heading);
    this.repeatedHeadings = new Set(headings.filter((heading, i) => headings.indexOf(heading) < i));
    this.isExport = headings[0] === '@id';

    const twice = ['@id', '@type'].find((keyword) => this.repeatedHeadings.has(keyword));
    if (twice) throw fileError(name, row.line, `Two columns are headed ${quote(twice)}. Remove one.`);
    if (above.length > 0)
      note(
        `${name}: The header is on line ${row.line}. The title above it, ${quote(above[0].text)}, was left out.`,
      );
  }

  indexOf(keyword: '@id' | '@type'): number | undefined {
    return this.columns.find(({ heading }) => heading === keyword)?.index;
  }

  /** Whether another column has the same heading. Such columns hold the items of one list. */
  repeats({ heading }: Column): boolean {
    return this.repeatedHeadings.has(heading);
  }

  /** The rows that are not blank. A row that does not fit the header has a fault. */
  async *rows(): AsyncGenerator<Row<unknown>[]> {
    if (this.file.format === 'sheet' && this.file.declared) return yield* this.file.rows();
    const lastAbove = this.header.ruleLine ?? this.header.row.line;
    // The last row is held back, since only there is a row of totals looked for.
    let held: Row<unknown>[] = [];
    for await (const batch of this.allRows()) {
      const rows = held;
      for (const row of batch)
        if (row.line > lastAbove && !isBlank(row) && !this.isHeaderAgain(row)) rows.push(this.checked(row));
      held = rows.splice(-1);
      yield rows;
    }
    yield held.map(checkedForTotals);
  }

  async *evidence(heading: string, peers: readonly Column[]): Evidence {
    const own = this.columns.filter((column) => column.heading === heading);
    const others = peers.filter((column) => !own.includes(column));
    for await (const rows of this.rows()) {
      const textsOf = ({ index }: Column): string[] =>
        rows.flatMap(({ cells, fault }) =>
          !fault && typeof cells[index] === 'string' ? cells[index].trim() : [],
        );
      yield { own: own.flatMap(textsOf), peers: others.flatMap(textsOf) };
    }
  }

  async isEmpty(): Promise<boolean> {
    for await (const rows of this.rows()) if (rows.length > 0) return false;
    return true;
  }

  private async *allRows(): AsyncGenerator<Row<unknown>[]> {
    if (this.file.format === 'sheet') return yield* this.file.rows();
    const splitter = new RowSplitter(this.name, this.delimiter, this.quotesAll);
    for await (const chunk of this.file.text()) yield splitter.push(chunk).map(unguarded);
    yield splitter.push('', true).map(unguarded);
  }

  /** Files that were joined end to end repeat their header. In a table of one column, that may well be a value. */
  private isHeaderAgain(row: Row<unknown>): boolean {
    const { cells, line } = row;
    const header = this.header.row;
    if (this.headings.size < 2 || !this.headings.has(cells[0] || cells[1]) || !haveSameCells(row, header))
      return false;
    if (cells.some((cell, index) => cell !== (header.cells[index] ?? null)))
      throw fileError(this.name, line, REORDERED);
    if (!this.isRepeatNoted)
      this.reading.note(`${this.name}: The header comes again on line ${line}. Its repeats were left out.`);
    return (this.isRepeatNoted = true);
  }

  private checked(row: Row<unknown>): Row<unknown> {
    const { line, cells, fault } = row;
    const { cells: headings } = this.header.row;
    if (line === this.header.unitsLine) return withFault(row, `${quote(row.text)} ${UNITS}`);
    if (fault || cells.length === headings.length || this.file.format === 'sheet') return row;
    const least = headings.findLastIndex(Boolean) + 1 || headings.length;
    if (cells.length >= least && !cells.slice(headings.length).some(Boolean)) return row;
    const hint =
      cells.length > headings.length ? ` Put quotes around a cell that holds ${quote(this.delimiter)}.` : '';
    const count = cells.length === 1 ? 'one cell' : `${cells.length} cells`;
    return withFault(row, `The row ${quote(row.text)} has ${count}, but the header has ${least}.${hint}`);
  }
}

function withFault({ line, cells, text }: Row<unknown>, fault: string): Row<unknown> {
  return { line, cells, text, fault };
}

function unguarded(row: Row): Row {
  return row.text.includes("'") ? { ...row, cells: row.cells.map((cell) => cell && unguard(cell)) } : row;
}

/** An exact heading comes first, since `C++` is loosely the same as `C` and `C#`. */
function columnsHeaded(columns: readonly Column[], wanted: string): Column[] {
  const exact = columns.filter(({ heading }) => heading === wanted);
  const loose = looseName(wanted);
  return exact.length > 0 || loose === ''
    ? exact
    : columns.filter(({ heading }) => looseName(heading) === loose);
}

function checkedForTotals(row: Row<unknown>): Row<unknown> {
  const [label, ...sums] = row.cells.map(cellText).filter((cell): cell is string => Boolean(cell));
  const isNumber = (text: string): boolean => (markShownBy(text) ?? readNumber(text, 'point')) !== undefined;
  if (!TOTAL.test(label ?? '') || !sums.every(isNumber) || row.text.includes(`"${label}"`)) return row;
  const remedy = `Remove it, pass --skip-invalid or, if it is data, put ${label} in quotes.`;
  return withFault(row, `This looks like a row of totals. ${remedy}`);
}
