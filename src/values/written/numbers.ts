export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export const WHOLE = /^-?\d+$/;

/** Matches digits in groups of three, or in the South Asian grouping of `12,34,567`. */
const grouped = (separators: string): string =>
  String.raw`[1-9]\d{0,2}(?:([${separators}'’ ])\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})`;
const spelling = (mark: string, separators: string): RegExp =>
  new RegExp(
    String.raw`^[+-]?(?:(?:${grouped(separators)}|\d+)(?:[${mark}]\d*)?|[${mark}]\d+)(?:e[+-]?\d+)?$`,
    'i',
  );

/**
 * Accounts write a negative amount as `(12.50)` or `12.50-`. A point or a comma is required, because `(12)` may be a
 * footnote and `12-` an open range.
 */
const ACCOUNTING = /^(?=.*[.,]\d)(?:\((\d[^()]*)\)|(\d.*\d)-)$/;

const SPELLINGS = { point: spelling('.', ','), comma: spelling(',', '.') };
const SEPARATORS = { point: /[,'’ ]/g, comma: /[.'’ ]/g };

/** Full-width digits, no-break spaces and the minus sign become their plain forms. */
export function plainCharacters(text: string): string {
  return /[^ -~]/.test(text)
    ? text.replace(/[\s！-～]/g, (one) => one.normalize('NFKC')).replaceAll('−', '-')
    : text;
}

/** The number as XSD spells it, or undefined if the text is not one with this mark. */
export function readNumber(written: string, mark: DecimalMark): string | undefined {
  const text = plainCharacters(written).replace(ACCOUNTING, '-$1$2');
  return SPELLINGS[mark].test(text) ? text.replace(SEPARATORS[mark], '').replace(',', '.') : undefined;
}

/**
 * The decimal mark that a number must be using. It is `either` if the two marks give different values, and undefined
 * if the mark does not matter.
 */
export function markShownBy(text: string): DecimalMark | 'either' | undefined {
  const [point, comma] = [readNumber(text, 'point'), readNumber(text, 'comma')];
  if (point === comma) return undefined;
  return point === undefined ? 'comma' : comma === undefined ? 'point' : 'either';
}
