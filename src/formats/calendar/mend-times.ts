import { badInput, quote } from '../../errors.js';

const TIMES = /^((?:DTSTART|DTEND|RECURRENCE-ID|EXDATE|RDATE)(?:;(?:[^":\r\n]|"[^"\r\n]*")*)?):(.*)$/gim;
const EXTENDED = /(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d))?)?/g;

/**
 * Puts an event's times in the standard's form. The library cuts each up by position, so it would drop an offset,
 * and the time of a value that is wrongly called a date.
 */
export function mendTimes(event: string): string {
  return event.replace(/\r\n[ \t]/g, '').replace(TIMES, (_line, name: string, written: string) => {
    const value = written
      .replace(EXTENDED, (found) => found.replace(/[-:]/g, ''))
      .replace(/(?<=\d{8})T\d{4}(?!\d)/g, (clock) => `${clock}00`)
      .replace(/(T\d{6})(?:\.0+)?(?:[+-]00:?00)?/g, (found, clock: string) =>
        /[+-]/.test(found) ? `${clock}Z` : clock,
      );
    if (/T\d{6}[+.-]/.test(value))
      throw badInput(
        `${quote(written)} is not a calendar's time. Write it in UTC, as in 20250303T090000Z, or with a TZID.`,
      );
    const hasClock = /T(?!000000)\d{6}/.test(value);
    return `${hasClock ? name.replace(/;VALUE=DATE(?!-)/i, '') : name}:${value}`;
  });
}
