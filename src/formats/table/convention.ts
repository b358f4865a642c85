import { quote, refusal } from '../../errors.js';
import type { DateOrder, DecimalMark } from '../types.js';
import { findDate } from './dates.js';
import { markShownBy } from './numbers.js';
import type { Column, Table } from './table.js';

/** Something that a whole column does one way, and that one cell may not show. */
export interface Question<T> {
  given(table: Table): T | undefined;
  shownBy(text: string): T | undefined;
  /** The answer where no cell gives one, if it is safe to assume. */
  usual(table: Table, text: string): T | undefined;
  doubt(text: string): string;
}

export const DECIMAL_MARK: Question<DecimalMark> = {
  given: ({ options }) => options.decimal,
  shownBy(text) {
    const mark = markShownBy(text);
    return mark === 'either' ? undefined : mark;
  },
  // Spreadsheets turn to semicolons where the comma is the decimal mark.
  usual: ({ delimiter }, text) => (delimiter !== ';' && !text.includes(',') ? 'point' : undefined),
  doubt: (text) =>
    `${quote(text)} could have decimals or thousands, and no other value says which. ` +
    'Pass --decimal point or --decimal comma.',
};

export const DATE_ORDER: Question<DateOrder> = {
  given: ({ options }) => options.dateOrder,
  shownBy(text) {
    const order = findDate(text)?.order;
    return order === 'ymd' ? undefined : order;
  },
  usual: (_table, text) => (findDate(text)?.dotted ? 'dmy' : undefined),
  doubt: (text) =>
    `${quote(text)} could have the day or the month first, and no other value says which. ` +
    'Pass --date-order dmy or --date-order mdy.',
};

/**
 * Reads ahead for the first cell of a column that answers a question, and failing that asks its peers, the
 * other columns of its kind. Refuses the file if nothing does. `doubtful` is a cell that needs the answer.
 */
export async function settle<T>(
  question: Question<T>,
  table: Table,
  column: Column,
  peers: readonly Column[],
  doubtful: { readonly line: number; readonly text: string },
): Promise<T> {
  const given = question.given(table);
  if (given) return given;
  const ofPeers = new Set<T>();
  for await (const rows of table.rows()) {
    for (const { cells, fault } of rows) {
      for (const { index } of fault ? [] : peers) {
        const answer = cells[index] ? question.shownBy(cells[index].trim()) : undefined;
        if (answer && index === column.index) return answer;
        if (answer) ofPeers.add(answer);
      }
    }
  }
  const { line, text } = doubtful;
  const answer = ofPeers.size === 1 ? [...ofPeers][0] : question.usual(table, text);
  if (answer) return answer;
  const where = { file: table.name, line, field: column.heading, value: text };
  throw refusal([{ code: 'INVALID_FILE', ...where, message: question.doubt(text) }]);
}
