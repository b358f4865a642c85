import { didYouMean, quote } from '../../errors.js';
import type { Zip } from '../archive/zip.js';
import { fileError } from '../input/file-error.js';
import { skipped } from '../input/members.js';
import type { Scratch } from '../input/scratch.js';
import type { Sheet } from '../input/sheet.js';
import { isNameless } from '../input/sources.js';
import { spool, type Spooled } from './spool.js';
import { nameFinder } from '../names.js';
import type { Reading } from '../reading.js';
import { readWorkbook, type Worksheet } from './workbook.js';
import { rowsOf } from './worksheet.js';

/** The titles that spreadsheets give by themselves, and those with no word in them. */
const SAYS_NOTHING =
  /^(?:sheet|tabelle|feuil|feuille|hoja|foglio|planilha|folha|blad|ark|arkusz|list|лист|data)?[\P{L}]*$/iu;

/** The tables of a workbook. `options.records` chooses one by its title. */
export async function openWorkbook(zip: Zip, scratch: Scratch, reading: Reading): Promise<Sheet[]> {
  const { options, note } = reading;
  const { name } = zip.file;
  const book = await readWorkbook(zip, reading);
  const leaveOut = ({ title }: Worksheet, reason: string): void =>
    note(`${skipped(`${name}/${title}`, reason)} --records ${quote(title)} imports it.`);

  const filled: (Worksheet & Spooled)[] = [];
  for (const sheet of options.records === undefined
    ? book.sheets
    : [titled(options.records, book.sheets, name)]) {
    if (sheet.hidden && options.records === undefined) leaveOut(sheet, 'It is hidden');
    else filled.push({ ...sheet, ...(await spool(zip.file, rowsOf(book, sheet, note), scratch, reading)) });
    if (filled.at(-1)?.width === 0) filled.pop();
  }
  if (filled.length === 0) throw fileError(name, undefined, 'It is empty.');
  const isTable = ({ width, head }: Spooled): boolean => width > 1 && head.length > 1;
  const tables = filled.some(isTable) ? filled.filter(isTable) : filled;
  for (const sheet of filled.filter((each) => !tables.includes(each)))
    leaveOut(sheet, 'It has only one row or one column');

  // A class is named after what follows the last slash, up to the first dot.
  const areAlike = tables.every(
    ({ head }) => head[0].text === tables[0].head[0].text && !head[0].cells.includes(null),
  );
  const isOneClass = options.records === undefined && (tables.length === 1 || areAlike);
  const nameOf = (title: string): string => {
    const byTitle = !SAYS_NOTHING.test(title) && (!isOneClass || (isNameless(name) && tables.length === 1));
    if (byTitle || (!isOneClass && tables.length > 1)) return `${name}/${title.replaceAll('.', ' ')}`;
    if (tables.length === 1) return name;
    return isNameless(name)
      ? `${name.slice(0, -1)}[${title}]>`
      : `${name}${name.includes('.') ? '' : '.xlsx'}[${title}]`;
  };
  return tables.map(({ title, head, isBlankColumn, rows }) => ({
    format: 'sheet',
    name: nameOf(title),
    whole: name,
    head,
    isBlankColumn,
    rows,
  }));
}

function titled(title: string, sheets: readonly Worksheet[], file: string): Worksheet {
  const found = nameFinder(sheets.map((sheet) => [sheet.title, sheet]))(title);
  if (found) return found;
  const titles = sheets.map((sheet) => sheet.title);
  const message = `It has no sheet ${quote(title)}.${didYouMean(title, titles)} Its sheets are ${titles.join(', ')}.`;
  throw fileError(file, undefined, message);
}
