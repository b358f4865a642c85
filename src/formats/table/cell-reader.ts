import { badInput, quote } from '../../errors.js';
import { resolveId } from '../../model/ids.js';
import type { EnumType, Property } from '../../model/types.js';
import { parsePiece } from '../json/parse-piece.js';
import type { Target } from '../load/entry.js';
import { nameFinder } from '../names.js';
import type { DateOrder, DecimalMark } from '../types.js';
import { DATE_ORDER, DECIMAL_MARK, type Question } from './convention.js';
import { findDate, ISO_DATE, isoDate, isoTime } from './dates.js';
import { unguard } from './formulas.js';
import { markShownBy, readNumber, WHOLE } from './numbers.js';
import type { Table } from './table.js';
import { meansMissing, readBoolean } from './words.js';

/** Thrown for a cell that cannot be read until the rest of its column has been looked at. */
export class Unsettled extends Error {}

/** Turns one column's cells into what `parseDocument` takes. What it cannot improve, it passes on. */
export interface CellReader {
  /** Undefined for a cell that says that there is no value. */
  read(text: string): unknown;
  /** What the column must settle, and the answer once it is known. */
  readonly question?: Question<unknown>;
  answer?: unknown;
}

export function cellReader(table: Table, property: Property, target: Target): CellReader {
  const { family } = property.datatype;
  if (property.many)
    return { read: (text) => (text.startsWith('[') ? json(text) : unguard(text) || undefined) };
  if (property.target?.subdocument || family === 'langString') return { read: typed(json) };
  if (family === 'json') return { read: (text) => (text === '' ? undefined : json(unguard(text))) };
  if (property.enum) return { read: enumReader(property.enum) };
  if (property.target) return { read: linkReader(property, target) };
  if (family === 'string') {
    const keepsEmpty = table.keepsEmptyText && !property.foreign;
    return { read: (text) => (text === '' && !keepsEmpty ? undefined : unguard(text)) };
  }
  if (family === 'number') return new NumberReader(table.options.decimal);
  if (family === 'date' || family === 'dateTime')
    return new DateReader(table.options.dateOrder, family === 'date');
  if (family === 'boolean') return { read: typed((text) => readBoolean(text) ?? text) };
  if (family === 'time') return { read: typed((text) => isoTime(text) ?? text) };
  return { read: typed((text) => (family === 'unit' && text === '[]' ? [] : text)) };
}

/** The text of a cell whose column is not text, or undefined if it says that there is no value. */
export function typedText(cell: string): string | undefined {
  const text = unguard(cell.trim());
  return meansMissing(text) ? undefined : text;
}

function typed(read: (text: string) => unknown): CellReader['read'] {
  return (cell) => {
    const text = typedText(cell);
    return text === undefined ? undefined : read(text);
  };
}

function json(text: string): unknown {
  try {
    return parsePiece('', { line: 1, text });
  } catch {
    throw badInput(`${quote(text)} is not JSON, which is how a cell holds a collection or an object.`);
  }
}

function enumReader({ values }: EnumType): CellReader['read'] {
  const exact = new Set(values);
  // Only case, width and spacing may differ: "A+" is not "A-", nor "A".
  const fold = (text: string): string =>
    text
      .normalize('NFKC')
      .toLowerCase()
      .trim()
      .replace(/(?<=\S)[\s_-]+(?=\S)/g, ' ');
  const find = nameFinder(
    values.map((value) => [value, value]),
    fold,
  );
  return (cell) => {
    const text = unguard(cell);
    return exact.has(text) ? text : (find(text) ?? typedText(cell));
  };
}

/** `NA` is a link if there is such a document, and otherwise no link. */
function linkReader(property: Property, { schema, isMissing }: Target): CellReader['read'] {
  return (cell) => {
    const text = unguard(cell);
    if (!meansMissing(text)) return text;
    return text === '' || isMissing(resolveId(schema, property.target, text)) ? undefined : text;
  };
}

class NumberReader implements CellReader {
  readonly question = DECIMAL_MARK;

  constructor(public answer: DecimalMark | undefined) {}

  read(cell: string): unknown {
    if ((this.answer === 'point' ? /^-?\d+(?:\.\d+)?$/ : WHOLE).test(cell)) return cell;
    const text = typedText(cell);
    if (text === undefined) return undefined;
    const shown = markShownBy(text);
    if (shown === 'either' && !this.answer) throw new Unsettled();
    if (shown && shown !== 'either' && shown !== (this.answer ??= shown))
      throw badInput(
        `${quote(text)} is written for a decimal ${shown}, but the column has a decimal ${this.answer}.`,
      );
    return readNumber(text, this.answer ?? 'point') ?? text;
  }
}

class DateReader implements CellReader {
  readonly question = DATE_ORDER;
  answer: DateOrder | undefined;

  constructor(
    private readonly given: DateOrder | undefined,
    private readonly dateOnly: boolean,
  ) {
    this.answer = given;
  }

  read(cell: string): unknown {
    const iso = ISO_DATE.test(cell) ? cell : this.rewrite(typedText(cell));
    // Spreadsheets and data frames often write a date as its midnight.
    return this.dateOnly && iso !== undefined && iso.length > 10
      ? iso.replace(/[T ]00:00(?::00(?:\.0+)?)?$/, '')
      : iso;
  }

  private rewrite(text: string | undefined): string | undefined {
    const date = text === undefined ? undefined : findDate(text);
    if (!date) {
      if (!/^\d{5}(?:[.,]\d+)?$/.test(text ?? '')) return text;
      throw badInput(
        `${quote(text)} looks like a spreadsheet's serial number. Format the column as dates, and save it again.`,
      );
    }
    if (date.shortYear && !this.given) {
      throw badInput(
        `${quote(text)} has a year of two digits. Write all four, or pass --date-order dmy, mdy or ymd to read it as 1969 to 2068.`,
      );
    }
    if (date.order === 'ymd') return isoDate(date, 'ymd');
    this.answer ??= date.order;
    if (!this.answer) throw new Unsettled();
    if ((date.order ?? this.answer) !== this.answer || (this.answer === 'ymd' && !date.shortYear))
      throw badInput(`${quote(text)} is not in the order of the column's other dates, ${this.answer}.`);
    return isoDate(date, this.answer);
  }
}
