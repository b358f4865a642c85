/** The words that files use in place of a value. */

const MISSING = /^(?:#?n\/?a|null|nil|none|nan|nat|<na>|\\N|[-–—.?]|--)$/i;
const UNENDED =
  /^(?:\+?infinity|present|current|ongoing|incumbent|now|to date|heute|laufend|en cours|actualidad|presente|atual|heden)$/i;

/** Whether a cell says that there is no value, as `NA` does. In a column of text, such a word is usually text. */
export function meansMissing(text: string): boolean {
  return text === '' || (text.length <= 4 ? MISSING.test(text) : isZeroDate(text));
}

/** Whether a cell is a database's spelling of null, which means no value even in a column of text. */
export const isDatabaseNull = (text: string): boolean => text === 'NULL' || text === '\\N';

/** MySQL writes these for no date. */
export const isZeroDate = (text: string): boolean =>
  text.startsWith('0000-00') && /^0000-00-00(?:[T ]00:00:00(?:\.0+)?Z?)?$/.test(text);

/** Whether a word in place of a time leaves an interval open: `-infinity` as a start, or `present` as an end. */
export const meansOpen = (text: string, isEnd: boolean): boolean =>
  isEnd ? UNENDED.test(text) : text.toLowerCase() === '-infinity';

const BOOLEANS = new Map([
  ...['true', 'yes', 't', 'y', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'f', 'n', '0'].map((word) => [word, false] as const),
]);

export function readBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.toLowerCase());
}
