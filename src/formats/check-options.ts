import { badInput, quote } from '../errors.js';
import { Zone } from '../time/zone.js';
import { DATE_ORDERS, DECIMAL_MARKS, type FileOptions, IMPORT_FORMATS } from './types.js';

export function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw badInput(`${quote(value)} is not a ${name}. Use one of: ${choices.join(', ')}.`);
}

/** Options come from URLs and from plain JavaScript too, so their types prove nothing. */
export function checkFileOptions({
  format,
  dateOrder,
  decimal,
  delimiter,
  timeZone,
  className,
}: FileOptions): void {
  checkChoice('format', format, IMPORT_FORMATS);
  checkChoice('date order', dateOrder, DATE_ORDERS);
  checkChoice('decimal mark', decimal, DECIMAL_MARKS);
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter))
    throw badInput(`${quote(delimiter)} cannot be a delimiter. Give one character, such as ";".`);
  if (className?.trim() === '') throw badInput('The name of a class cannot be empty.');
  if (timeZone !== undefined) Zone.named(timeZone);
}
