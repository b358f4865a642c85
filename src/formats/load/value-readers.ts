/**
 * A reader turns the values of one column into what `parseDocument` takes, and is made once for the column.
 * It gives null for a cell that says that there is no value, and passes on what it cannot improve.
 */
import { isLosslessNumber } from 'lossless-json';
import { badInput, quote } from '../../errors.js';
import { resolveId } from '../../model/ids.js';
import type { ClassType, EnumType, Property } from '../../model/types.js';
import { formatDuration } from '../../time/duration.js';
import { flat } from '../../values/flat-text.js';
import { readCounted } from '../../values/written/counted.js';
import {
  findDate,
  ISO_DATE,
  isoDate,
  isoTime,
  MIDNIGHT,
  type WrittenDate,
} from '../../values/written/dates.js';
import { explainNearDate } from '../../values/written/near-dates.js';
import { readLength } from '../../values/written/lengths.js';
import { markShownBy, readNumber } from '../../values/written/numbers.js';
import {
  isDatabaseNull,
  isZeroDate,
  meansMissing,
  meansOpen,
  readBoolean,
} from '../../values/written/words.js';
import {
  AmbiguousValue,
  DATE_ORDER,
  DECIMAL_MARK,
  DOTTED_DATE_ORDER,
  explainShortYear,
} from '../conventions.js';
import { parsePiece } from '../json/parse-piece.js';
import { nameFinder } from '../names.js';
import type { RecordFile } from '../open-files.js';
import { isCode, numberKind } from '../profile/kinds.js';
import type { Column, Table } from '../table/table.js';
import { isNamedAsEnd } from '../time-words.js';
import type { Target } from './entry.js';

export type Read<Cell = unknown> = (cell: Cell) => unknown;

/** Reads a table's cell as one value of a property. */
export function cellReader(
  table: Table,
  column: Column,
  type: ClassType,
  property: Property,
  target: Target,
): Read {
  const { family } = property.datatype;
  if (column.declared === 'json' && (family === 'json' || property.target)) return (cell) => cell;
  const read = textReader(table, column, type, property, target);
  const takesNumbers = family === 'number' || family === 'json';
  return (cell) => {
    if (typeof cell === 'string') return read(cell);
    if (typeof cell === 'object' && !isLosslessNumber(cell)) return cell;
    if (!takesNumbers) return read(String(cell));
    return target.isSampled ? checkedAgainstSample(cell, property.datatype.numeric) : cell;
  };
}

function textReader(
  table: Table,
  column: Column,
  type: ClassType,
  property: Property,
  target: Target,
): Read<string> {
  const { family } = property.datatype;
  if (property.target?.subdocument || family === 'langString') return unlessMissing(readJson);
  if (family === 'json') return (text) => (text === '' ? null : readJson(text));
  if (property.enum) return enumReader(property.enum);
  if (property.target) return linkReader(property, target);
  if (family === 'number') return numberReader(table, column.heading, property, target);
  if (family === 'date' || family === 'dateTime') return dateReader(table, column.heading, type, property);
  if (family === 'boolean') return unlessMissing((text) => readBoolean(text) ?? text);
  if (family === 'time') return unlessMissing((text) => isoTime(text) ?? text);
  if (family === 'duration') return unlessMissing(isoLength);
  if (family !== 'string') return unlessMissing((text) => (family === 'unit' && text === '[]' ? [] : text));

  if (table.quotesAll || property.foreign) return (text) => text || null;
  const plan = target.classes.get(type.name);
  if (!plan?.inferred || table.isExport || column.declared === 'text') return (text) => text;
  const isNone = plan.empty?.includes(property.name) ? meansMissing : isDatabaseNull;
  return (text) => (text !== '' && isNone(text) ? null : text);
}

function unlessMissing(read: Read<string>): Read<string> {
  return (cell) => (meansMissing(cell.trim()) ? null : read(cell.trim()));
}

export function readJson(text: string): unknown {
  try {
    return parsePiece('', { line: 1, text });
  } catch {
    throw badInput(`${quote(text)} is not JSON, which is how a cell holds a collection or an object.`);
  }
}

function isoLength(text: string): string {
  const length = readLength(text);
  return length ? formatDuration(length) : text;
}

function enumReader({ values }: EnumType): Read<string> {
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
  return (text) => find(text) ?? (meansMissing(text.trim()) ? null : text.trim());
}

const MOST_REMEMBERED_LINKS = 2 ** 17;

/**
 * `NA` is a link if there is such a document, and otherwise no link. Cells that are alike give the very same string,
 * which every later step then looks up without reading it.
 */
function linkReader({ target: type }: Property, { schema, isMissing }: Target): Read<string> {
  const ids = new Map<string, string>();
  return (text) => {
    const known = ids.get(text);
    if (known !== undefined) return known;
    if (meansMissing(text)) return text === '' || isMissing(resolveId(schema, type, text)) ? null : text;
    if (ids.size === MOST_REMEMBERED_LINKS) return text;
    const id = resolveId(schema, type, text);
    if (resolveId(schema, type, id) !== id) return text;
    return ids.set(flat(text), flat(id)).get(text)!;
  };
}

/** Numbers that a double holds exactly, and that need no rewriting. */
const [SHORT_WHOLE, SHORT_DECIMAL] = [/^-?(?:0|[1-9]\d{0,14})$/, /^-?(?:0|[1-9]\d{0,7})(?:\.\d{1,7})?$/];

function numberReader(
  { conventions }: Table,
  field: string,
  { name, datatype: { numeric } }: Property,
  { isSampled }: Target,
): Read<string> {
  const isEnd = isNamedAsEnd(name);
  let plain = SHORT_WHOLE;
  const rewrite = unlessMissing((text) => {
    // A column of years may say `present`.
    if (isEnd && meansOpen(text, true)) return null;
    const shown = markShownBy(text);
    const mark = conventions.answer(DECIMAL_MARK, field, shown === 'either' ? undefined : shown);
    if (shown === 'either' && !mark) throw new AmbiguousValue(DECIMAL_MARK, field, text);
    if (shown && shown !== 'either' && shown !== mark)
      throw badInput(
        `${quote(text)} is written for a decimal ${shown}, but the column has a decimal ${mark}.`,
      );
    if (mark === 'point' && (numeric === 'float' || numeric === 'decimal')) plain = SHORT_DECIMAL;
    const number = readNumber(text, mark ?? 'point') ?? text;
    return isSampled ? checkedAgainstSample(number, numeric, isCode(text)) : number;
  });
  return (text) => (!plain.test(text) ? rewrite(text) : numeric === 'decimal' ? text : Number(text));
}

/**
 * A type from a sample must not change a later value in silence, by dropping the zeros of `007` or rounding a long
 * number.
 */
export function checkedAgainstSample(number: unknown, numeric: string | undefined, isText = false): unknown {
  const isRounded =
    numeric === 'float' && typeof number !== 'number' && ['integer', 'decimal'].includes(numberKind(number));
  if (isRounded || isText) throw badInput(`${quote(number)} needs another type.`);
  return number;
}

/** Puts dates in ISO form. Tables and JSON take the same spellings. */
export function dateReader(
  { conventions, options }: RecordFile,
  field: string,
  { placement }: ClassType,
  property: Property,
): Read<string> {
  const isEnd =
    isNamedAsEnd(property.name) || (placement?.kind === 'interval' && placement.end.includes(property));
  const rewrite = unlessMissing((text) => {
    // Programs that count from 1970 write zero for no time.
    if (text === '0' || meansOpen(text, isEnd)) return null;
    const date = readCounted(text) ?? findDate(text);
    if (typeof date === 'string') return date;
    if (!date) {
      const fault = explainNearDate(text);
      if (fault) throw badInput(`${quote(text)} ${fault}`);
      return text;
    }
    if (date.shortYear && !options.dateOrder && !hasPlainCentury(date))
      throw badInput(explainShortYear(text));
    if (date.order === 'ymd') return isoDate(date, 'ymd');
    const question = date.dotted ? DOTTED_DATE_ORDER : DATE_ORDER;
    const order = conventions.answer(question, field, date.order);
    if (!order) throw new AmbiguousValue(question, field, text);
    if ((date.order ?? order) !== order || (order === 'ymd' && !date.shortYear))
      throw badInput(`${quote(text)} is not in the order of the column's other dates, ${order}.`);
    return isoDate(date, order);
  });
  const read: Read<string> = (text) => (ISO_DATE.test(text) && !isZeroDate(text) ? text : rewrite(text));
  // Spreadsheets and data frames often write a date as its midnight.
  return property.datatype.family === 'dateTime'
    ? read
    : (text) => (read(text) as string | null)?.replace(MIDNIGHT, '') ?? null;
}

/** `13-Mar-55` is more likely a birthday than a plan. */
function hasPlainCentury({ order, parts }: WrittenDate): boolean {
  const year = Number(parts[order === 'ymd' ? 0 : 2]);
  return year < 40 || year >= 69;
}
