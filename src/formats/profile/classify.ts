/** Says what kind of value a text is. These run for every cell of a file, so the commonest cases come first. */
import { plainClock } from '../../values/written/clocks.js';
import { findDate, isoTime } from '../../values/written/dates.js';
import { markShownBy, readNumber, WHOLE } from '../../values/written/numbers.js';
import { isZeroDate, meansMissing, meansOpen } from '../../values/written/words.js';
import { isCode, isoKind, type Kind, numberKind } from './kinds.js';
import type { FieldProfile } from './profile.js';

const DECIMAL = /^-?(?:0|[1-9]\d*)\.\d+$/;
const THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;
/** An hour of one digit needs AM or PM, since `3:45` may as well be minutes and seconds. */
const PLAINLY_TIME = /^(?:[01]\d|2[0-3]|\d(?=.*m)):[0-5]\d/i;
const LENGTH = /^\d{1,6}:[0-5]\d:[0-5]\d(?:\.\d{1,9})?$/;
const SPREADSHEET_ERROR = /^#(?:DIV\/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#+)$/;

/** The kind of a table's cell. It is `either` for a number whose value depends on the decimal mark. */
export function kindOfCell(field: FieldProfile, text: string): Kind | 'either' {
  const { named } = field;
  // A spreadsheet's error is no reason to make a column text. Loading reports it.
  if (meansMissing(text) || (text[0] === '#' && SPREADSHEET_ERROR.test(text))) return 'word';
  if (field.isPlainlyText) return isoKind(text) ?? 'text';
  const iso = isoKind(text);
  if (iso) return iso;
  if (WHOLE.test(text)) return named.digits || isCode(text) ? 'text' : numberKind(text);
  // As numbers, the ids 1234.10 and 1234.1 would be one. Data frames write 12 as 12.0, though.
  const isText = named.digits || isCode(text) || (named.code && !/^-?\d+\.0$/.test(text));
  if (!isText && DECIMAL.test(text)) return THOUSANDS.test(text) ? 'either' : numberKind(text);
  if (/^(?:true|false|yes|no)$/i.test(text)) return 'boolean';
  if (named.length && text.includes(':')) return LENGTH.test(text) ? 'duration' : 'text';
  const mark = isText ? undefined : markShownBy(text);
  if (mark === 'either') return mark;
  const number = isText ? undefined : readNumber(text, mark ?? 'point');
  if (number !== undefined) return numberKind(number);
  // Under such a heading `18.00.00` is no date.
  if (named.clock && !text.includes(':') && plainClock(text)) return 'text';
  return spelledTime(field, text, true) ?? (PLAINLY_TIME.test(text) && isoTime(text) ? 'time' : 'text');
}

/** The kind of a string in JSON, which is never a number or a boolean. */
export function kindOfString(field: FieldProfile, text: string): Kind {
  if (text === '' || isZeroDate(text)) return 'word';
  return isoKind(text) ?? (field.isPlainlyText ? undefined : spelledTime(field, text, false)) ?? 'text';
}

/** A date that could be something else counts only in a field that is named for a time. */
function spelledTime(field: FieldProfile, text: string, isCell: boolean): Kind | undefined {
  const isTime = field.isTime ?? field.named.time;
  if (isTime && meansOpen(text, field.named.end)) return 'word';
  const date = findDate(text);
  if (!date || (!isTime && (isCell ? date.isDoubtful : date.shortYear))) return undefined;
  return date.clock ? 'dateTime' : 'date';
}
