/** Times that are written as nothing but digits. */
import { badInput, quote } from '../../errors.js';
import { fromEpochNanos, isFiniteInstant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';
import { nanosIn, spellUnit, type Unit } from './units.js';

const EPOCH_UNITS = ['s', 'ms', 'us', 'ns'] as const;
/** The years 1980 and 2100, in seconds since 1970. Within this range, the size of a count shows its unit. */
const [EARLIEST, LATEST] = [315_532_800, 4_102_444_800];

const COMPACT =
  /^((?:1[6-9]|2[01]|99)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:([01]\d|2[0-3])([0-5]\d)([0-5]\d)?)?(?:\.0)?$/;

/** The unit in which a number, as a count since 1970, falls between 1980 and 2100. Undefined if there is none. */
export function epochUnit(text: string): Unit | undefined {
  if (!/^\d{9,19}(?:\.\d+)?$/.test(text)) return undefined;
  const count = Number(text);
  return EPOCH_UNITS.find((_, i) => count >= EARLIEST * 1000 ** i && count < LATEST * 1000 ** i);
}

export function readEpoch(text: string, unit: Unit): string {
  const nanos = nanosIn(text, unit);
  const at = nanos === undefined ? undefined : fromEpochNanos(nanos);
  if (at && isFiniteInstant(at)) return formatInstant(at);
  throw badInput(`${quote(text)} is not a time in ${spellUnit(unit)} since 1970.`);
}

/** Day 0 of a spreadsheet is 30 December 1899, as long as the day is after February 1900. */
const SERIAL_OF_1970 = 25_569;

/** The date, or the time with no zone, that a spreadsheet's day number such as `45719.375` stands for. */
export function readSerial(text: string): string {
  const serial = Number(text);
  if (!(serial > 60 && serial < 2_958_466))
    throw badInput(`${quote(text)} is not a spreadsheet's day number.`);
  const iso = new Date(Math.round((serial - SERIAL_OF_1970) * 86_400) * 1000).toISOString();
  return iso.slice(0, Number.isInteger(serial) ? 10 : 19);
}

/** The ISO form of `20250131`, or of `20250131083000`. */
export function readCompact(text: string): string | undefined {
  const [, year, month, day, hours, minutes, seconds = '00'] = COMPACT.exec(text) ?? [];
  return year && `${year}-${month}-${day}${hours ? `T${hours}:${minutes}:${seconds}` : ''}`;
}

/**
 * The ISO form of `2025013108`. Only the years 1900 to 2099 count, since other ten-digit numbers could be seconds
 * since 1970.
 */
export function readCompactHour(text: string): string | undefined {
  return /^(?:19|20)\d{8}$/.test(text) ? readCompact(`${text}00`) : undefined;
}

/** The ISO form of `202501`. */
export function readCompactMonth(text: string): string | undefined {
  return /^\d{6}$/.test(text) ? readCompact(`${text}01`)?.slice(0, 7) : undefined;
}

/** The ISO form of a compact date, or of a count since 1970. No number can be both. */
export function readCounted(text: string): string | undefined {
  const unit = epochUnit(text);
  return unit ? readEpoch(text, unit) : readCompact(text);
}
