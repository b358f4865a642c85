import { canonicalDecimal } from '../../values/decimal.js';
import { wordsOf } from '../names.js';
import { ISO_DATE } from '../../values/written/dates.js';

/** What one value could be. `word` is the likes of `NA`: no value, unless its neighbours are text. */
export type Kind =
  | NumberKind
  | 'boolean'
  | 'date'
  | 'dateTime'
  | 'time'
  | 'duration'
  | 'langString'
  | 'text'
  | 'word'
  | 'json';

/** From the narrowest to the widest. A `long` has few enough digits to be a double too. */
export const NUMBER_KINDS = ['int', 'long', 'integer', 'double', 'decimal'] as const;
export type NumberKind = (typeof NUMBER_KINDS)[number];

/** Whether digits have leading zeros, or a telephone number's plus. */
export const isCode = (text: string): boolean => /^(?:-?0\d|\+[\d ]{7,}$)/.test(text);

const wholeKind = (size: number): NumberKind => (size < 2 ** 31 ? 'int' : size < 1e15 ? 'long' : 'integer');

/** The narrowest kind that holds a number with no loss. Text must be spelt as XSD spells it. */
export function numberKind(value: unknown): NumberKind | 'text' {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? wholeKind(Math.abs(value)) : 'double';
  const text = String(value);
  if (/^[+-]?\d+$/.test(text)) return text.length < 10 ? 'int' : wholeKind(Math.abs(Number(text)));
  if (text.length <= 15 && !/e/i.test(text)) return 'double';
  const exact = canonicalDecimal(text);
  if (exact === undefined) return 'text';
  // Programs print a double with as few digits as tell it apart, or with 17, or in NumPy's case 19.
  const number = Number(text);
  const printed = [String(number), number.toPrecision(17), number.toPrecision(19)];
  return printed.some((each) => canonicalDecimal(each) === exact) ? 'double' : 'decimal';
}

/** Undefined unless the text is in ISO form. The longest date, with a minus sign, has 11 characters. */
export function isoKind(text: string): 'date' | 'dateTime' | undefined {
  if (text.length < 10 || !ISO_DATE.test(text)) return undefined;
  return text.length > 11 ? 'dateTime' : 'date';
}

/** Whether a name says that its values identify something, and are not amounts. */
export function isNamedForCode(name: string): boolean {
  return /^(?:id|ids|key|code|uuid|guid|uid|sku|ref|version)$/.test(wordsOf(name).at(-1) ?? '');
}

/** Whether a name says that its digits are not a quantity, as those of a postal code are not. */
export function isNamedForDigits(name: string): boolean {
  const words = wordsOf(name).filter((word) => !/^(?:code|number|no|address)$/.test(word));
  return /^(?:zip|zipcode|postcode|postal|phone|telephone|fax|ip|isbn)$/.test(words.at(-1) ?? '');
}

/** The one kind that holds numbers of all these kinds. */
export function widestNumber(kinds: readonly NumberKind[]): NumberKind {
  if (kinds.includes('integer') && kinds.includes('double')) return 'decimal';
  return NUMBER_KINDS.findLast((kind) => kinds.includes(kind))!;
}
