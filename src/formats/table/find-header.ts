import { quote } from '../../errors.js';
import { fileError } from '../input/file-error.js';
import { findDate } from './dates.js';
import { unguard } from './formulas.js';
import { readNumber } from './numbers.js';
import { meansMissing } from './words.js';
import { isBlank, type Row, RowSplitter } from './split-rows.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE = 100;
/** How many rows of titles and export details there may be. */
const MOST_ABOVE = 20;

/** Excel's way to name the delimiter, in a first line of its own. */
const SEP_LINE = /^"?sep=(.)"?[\r\n]/i;

export interface Header {
  readonly delimiter: string;
  readonly row: Row;
  /** The rows above it that have something in them. */
  readonly above: readonly Row[];
  /** The line of a row of units below it. */
  readonly unitsLine?: number;
}

/** Works out a table's delimiter and header from the start of its text. */
export function findHeader(file: string, head: string, whole: boolean, given?: string): Header {
  const declared = SEP_LINE.exec(head)?.[1];
  const known = given ?? declared ?? /^'?@id([,;\t|])/.exec(head)?.[1];
  const [{ delimiter, rows }] = (known ? [known] : DELIMITERS)
    .map((delimiter) => {
      const all = new RowSplitter(file, delimiter).push(head, whole).slice(declared ? 1 : 0);
      const rows = all.filter((row) => !isBlank(row)).slice(0, SAMPLE);
      const [width, count] = commonest(rows.map(({ cells }) => cells.length));
      return { delimiter, rows, width, count: width > 1 ? count : 0 };
    })
    .sort((a, b) => b.count - a.count || b.width - a.width);

  const row = headerAmong(rows);
  if (!row) throw fileError(file, undefined, 'It has no header: no row near the top names the columns.');
  const value = row.cells.find((cell) => cell && isValue(cell) && !/^\d{4}$/.test(cell));
  if (
    value &&
    (isValue(row.cells[0] ?? '') ||
      findDate(value)?.clock ||
      row.cells.every((cell) => !cell || isValue(cell)))
  ) {
    const message = `The table has no header: its first row holds the value ${quote(value)}. Add a row of column names.`;
    throw fileError(file, row.line, message);
  }
  const [next, ...rest] = rows.slice(rows.indexOf(row) + 1);
  const unitsLine = next && isUnits(next, rest) ? next.line : undefined;
  return { delimiter, row, above: rows.slice(0, rows.indexOf(row)), unitsLine };
}

/** Whether a row has nothing but words, and only above columns that otherwise hold values. */
function isUnits({ cells, fault }: Row, below: readonly Row[]): boolean {
  const holdsValues = (index: number): boolean => {
    const column = below.map((row) => row.cells[index] ?? '').filter((cell) => !meansMissing(cell));
    return column.length > 1 && column.every(isValue);
  };
  const words = cells.flatMap((cell, index) => (meansMissing(cell ?? '') ? [] : [{ text: cell!, index }]));
  return (
    !fault &&
    cells.length > 1 &&
    words.length > 0 &&
    words.every(({ text, index }) => !isValue(text) && holdsValues(index))
  );
}

/** The first row that is most of the table's width, unless it is plainly one of some details above it. */
function headerAmong(rows: readonly Row[]): Row | undefined {
  if (unguard(rows[0]?.cells[0] ?? '') === '@id') return rows[0];
  const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
  const hasValue = ({ cells }: Row): boolean => cells.some((cell) => cell && isValue(cell));
  const [width] = commonest(rows.map(filled));
  const top = rows.slice(0, MOST_ABOVE);
  // Data frames leave the heading of their index blank.
  const at = top.findIndex((row) => filled(row) + (row.cells[0] || !row.cells[1] ? 0 : 1) > width / 2);
  if (at < 0) return undefined;
  const first = top[at];
  const better = top.find(
    (row, i) =>
      i > at &&
      filled(row) > filled(first) &&
      filled(row) >= width &&
      !hasValue(row) &&
      (hasValue(first) ||
        (row.line > top[i - 1].line + 1 && top.slice(at, i).every((each) => filled(each) < width))),
  );
  return better ?? first;
}

function isValue(text: string): boolean {
  return readNumber(text, 'point') !== undefined || findDate(text) !== undefined;
}

/** The commonest number, the greatest if there is a tie, and how often it comes. */
function commonest(numbers: readonly number[]): [value: number, count: number] {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || b - a)[0] ?? [0, 0];
}
