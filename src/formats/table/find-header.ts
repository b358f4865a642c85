import { quote } from '../../errors.js';
import { fileError } from '../input/file-error.js';
import { findDate, isoTime } from '../../values/written/dates.js';
import { commonest } from './find-delimiter.js';
import { unguard } from './formulas.js';
import { readNumber } from '../../values/written/numbers.js';
import type { Row } from './split-rows.js';
import { meansMissing } from '../../values/written/words.js';

/** How many rows of titles and export details there may be. */
const MOST_ABOVE = 20;
const YEAR = /^\d{4}$/;
const ADVICE = 'Add a row of column names, or pass --no-header.';

export interface Header {
  readonly row: Row;
  /** The rows above it that have something in them. */
  readonly above: readonly Row[];
  /** The line of a row of units below it. */
  readonly unitsLine?: number;
  /** The line of a row of dashes below it, as database clients print. */
  readonly ruleLine?: number;
}

/** Whether two rows hold the same values, in any order. Empty cells do not count. */
export function haveSameCells(a: Row<unknown>, b: Row): boolean {
  const contentOf = ({ cells }: Row<unknown>): string =>
    JSON.stringify(cells.filter((cell) => cell !== null).sort());
  return contentOf(a) === contentOf(b);
}

/** Finds a table's header among its first rows. */
export function findHeader(file: string, rows: readonly Row[]): Header {
  const row = headerAmong(rows.slice(preambleLength(rows)));
  if (!row)
    throw fileError(file, undefined, `It has no header: no row near the top names the columns. ${ADVICE}`);
  const [above, below] = [rows.slice(0, rows.indexOf(row)), rows.slice(rows.indexOf(row) + 1)];
  const value = plainValueIn(row) ?? valueLikeThoseBelow(row, below);
  if (value) {
    const message = `The table has no header: its first row holds the value ${quote(value)}. ${ADVICE}`;
    throw fileError(file, row.line, message);
  }
  const [next, ...rest] = below;
  if (next && isRule(next)) return { row, above, ruleLine: next.line };
  return { row, above, unitsLine: next && isUnits(next, rest) ? next.line : undefined };
}

/** A header for a table that has none: as many blank headings as most rows have cells, above the first row. */
export function blankHeader(rows: readonly Row[]): Header {
  const cells = new Array<null>(commonest(rows.map((row) => row.cells.length))).fill(null);
  return { row: { line: (rows[0]?.line ?? 1) - 1, cells, text: '' }, above: [] };
}

function plainValueIn({ cells }: Row): string | undefined {
  const value = cells.find((cell) => cell && isValue(cell) && !YEAR.test(cell));
  if (!value) return undefined;
  const isPlain =
    isValue(cells[0] ?? '') || findDate(value)?.clock || cells.every((cell) => !cell || isValue(cell));
  return isPlain ? value : undefined;
}

/** Dates, years and running numbers may head columns of figures, but no column is headed by one of its own values. */
function valueLikeThoseBelow(row: Row, rows: readonly Row[]): string | undefined {
  const below = rows.filter((each) => !haveSameCells(each, row));
  const columns = row.cells.map((cell, index) => ({
    top: cell ?? '',
    cells: below.map(({ cells }) => cells[index] ?? '').filter((each) => !meansMissing(each)),
  }));
  const holding = (test: (text: string) => unknown): typeof columns =>
    columns.filter(({ top, cells }) => !meansMissing(top) && cells.length > 0 && cells.every(test));

  const date = holding(isDate).find(({ top }) => isDate(top));
  if (date) return date.top;
  const figures = holding(isValue);
  const isSeries =
    figures.length > 1 && figures.every(({ top }, i) => i === 0 || +top === +figures[i - 1].top + 1);
  const isLikeItsColumn = ({ top, cells }: (typeof columns)[number]): boolean =>
    YEAR.test(top) ? cells.every((cell) => Math.abs(+cell - +top) < 200) : isValue(top) && !isDate(top);
  if (figures.length > 0 && !isSeries && figures.every(isLikeItsColumn)) return figures[0].top;
  const recurring = columns.filter(({ top, cells }) => cells.includes(top));
  const isTextOnly = figures.length === 0 && columns.length > 1;
  return isTextOnly && recurring.length * 2 >= columns.length ? recurring[0].top : undefined;
}

const isRule = ({ cells, fault }: Row): boolean =>
  !fault && cells.length > 1 && cells.every((cell) => /^[-–—]*$/.test(cell ?? ''));

/**
 * Whether a row has nothing but words, and has them above columns that otherwise hold numbers or times. A word
 * above a column of text is a label such as `Units` only if two other columns show what the row is.
 */
function isUnits({ cells, fault }: Row, below: readonly Row[]): boolean {
  const isTyped = (text: string): boolean => isValue(text) || isoTime(text) !== undefined;
  const holdsValues = ({ index }: { index: number }): boolean => {
    const column = below.map((row) => row.cells[index] ?? '').filter((cell) => !meansMissing(cell));
    return column.length > 1 && column.every(isTyped);
  };
  const words = cells.flatMap((cell, index) => (meansMissing(cell ?? '') ? [] : [{ text: cell!, index }]));
  if (fault || cells.length < 2 || words.length === 0 || words.some(({ text }) => isTyped(text)))
    return false;
  return words.filter(holdsValues).length >= Math.min(2, words.length);
}

const hasValue = ({ cells }: Row): boolean => cells.some((cell) => cell && isValue(cell));

/** How many rows are comments, or a table of one row that describes the series below an empty line. */
function preambleLength(rows: readonly Row[]): number {
  const isHeaderAt = (at: number): boolean =>
    rows.length > at + 1 && !hasValue(rows[at]) && hasValue(rows[at + 1]);
  const comments = rows.findIndex(({ text }) => !/^"?#/.test(text));
  if (comments > 1 && isHeaderAt(comments)) return comments;
  if (!isHeaderAt(2) || rows[2].line <= rows[1].line + 1 || !rows[2].cells.every(Boolean)) return 0;
  return isDate(rows[3].cells[0] ?? '') && !isDate(rows[1].cells[0] ?? '') ? 2 : 0;
}

/** The first row that is most of the table's width, unless it is plainly one of some details above it. */
function headerAmong(rows: readonly Row[]): Row | undefined {
  if (unguard(rows[0]?.cells[0] ?? '') === '@id') return rows[0];
  const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
  const width = commonest(rows.map(filled));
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

function isDate(text: string): boolean {
  const date = findDate(text);
  return (date !== undefined && !date.isDoubtful) || /^[\d#]{4}-[\d#]{2}-##$/.test(text);
}

function isValue(text: string): boolean {
  return readNumber(text, 'point') !== undefined || isDate(text);
}
