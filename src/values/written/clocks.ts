/**
 * Times of day that look like lengths or numbers. Only the column's name, or a date beside them, shows that they are
 * times.
 */
import { findDate, isoTime } from './dates.js';

const HALF_DAY = /^(\d\d?)(?:\.(\d\d))? ?([ap])\.? ?m\.?$/i;
const DOTTED = /^(\d\d?)\.(\d\d)\.(\d\d)$/;
/** Matches `8h30` and `8.30`, which could also be lengths of time. */
const ROUGH = /^(\d\d?)(?: ?h ?(\d\d)?|\.(\d\d)(?: Uhr)?| Uhr)$/i;
const DIGITS = /^(?:\d{1,4}|\d{6})$/;

const inDay = (iso: string | undefined): string | undefined =>
  iso && /^(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d|24:00:00)/.test(iso) ? iso : undefined;

/** The ISO form of `14:30`, `2pm` or `14.30.00`. */
export function plainClock(text: string): string | undefined {
  const usual = text
    .replace(DOTTED, '$1:$2:$3')
    .replace(HALF_DAY, (_, hours: string, minutes = '00', half: string) => `${hours}:${minutes} ${half}m`);
  return inDay(
    isoTime(usual) ??
      (/^\d\d?:.* [A-Z]{3,4}$/.test(usual) ? findDate(`2000-01-01 ${usual}`)?.clock.slice(1) : undefined),
  );
}

/** The ISO form of `14h30`, `14h` or `14.30`. */
export function roughClock(text: string): string | undefined {
  const [, hours, afterLetter, afterPoint] = ROUGH.exec(text) ?? [];
  return hours && plainClock(`${hours}:${afterLetter ?? afterPoint ?? '00'}`);
}

/** The ISO form of `1430` or `143000`. A spreadsheet leaves `0005` as `5`. */
export function digitClock(text: string): string | undefined {
  return DIGITS.test(text) ? plainClock(text.padStart(4, '0').match(/../g)!.join(':')) : undefined;
}

/** Timetables write `25:10:00` for 01:10 on the next day. This gives the time on that next day. */
export function lateClock(text: string): string | undefined {
  return /^(?:2[4-9]|[34]\d):/.test(text) ? plainClock(`${parseInt(text) - 24}${text.slice(2)}`) : undefined;
}

/**
 * Reads a time of day that was written on a dummy date, such as 1899-12-30, by a program that has no type for times.
 */
export function datedClock(text: string): string | undefined {
  return /^(?:1899-12-3[01]|1900-01-01)[T ](\d\d:\d\d:\d\d(?:\.\d+)?)Z?$/.exec(text)?.[1];
}

export const anyClock = (text: string): string | undefined =>
  plainClock(text) ?? datedClock(text) ?? roughClock(text) ?? digitClock(text);
