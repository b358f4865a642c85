import { DELIMITERS, isBlank, type Row, RowSplitter } from './split-rows.js';

const SAMPLE = 100;

/** Excel's way to name the delimiter, in a first line of its own. */
const SEP_LINE = /^"?sep=(.)"?[\r\n]/i;

/** The delimiter that makes the most of the start of a text into rows of one width, and the first of those rows. */
export function findDelimiter(
  file: string,
  head: string,
  whole: boolean,
  given?: string,
): { delimiter: string; rows: Row[] } {
  const declared = SEP_LINE.exec(head)?.[1];
  const known = given ?? declared ?? /^'?@id([,;\t|])/.exec(head)?.[1];
  const [best] = (known ? [known] : DELIMITERS)
    .map((delimiter) => {
      const all = new RowSplitter(file, delimiter).push(head, whole).slice(declared ? 1 : 0);
      const rows = all.filter((row) => !isBlank(row));
      const width = commonest(rows.map(({ cells }) => cells.length));
      const fitting = width > 1 ? rows.filter(({ cells }) => cells.length === width) : [];
      const score = fitting.reduce((sum, row) => sum + weightOf(row), 0);
      return { delimiter, rows: rows.slice(0, SAMPLE), width, score };
    })
    .sort((a, b) => b.score - a.score || b.width - a.width);
  return best;
}

/** A wrong delimiter does not see where a cell's quotes open: it splits the cell's lines, and leaves its quotes in. */
function weightOf({ text, cells }: Row): number {
  const lines = text.split(/[\r\n]+/).length;
  const hasLooseQuote = cells.some((cell) => cell?.includes('"') && text.includes(cell));
  return hasLooseQuote ? lines / 2 : lines;
}

/** The commonest number, and the greatest if there is a tie. */
export function commonest(numbers: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || b - a)[0]?.[0] ?? 0;
}
