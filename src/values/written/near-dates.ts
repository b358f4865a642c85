import { findDate } from './dates.js';

const SERIAL = /^\d{5}(?:[.,]\d+)?$/;
const WITH_ZONE_NAME = /^(.{6,80}) ([A-Z]{3,5}|[A-Z]\w+\/[\w/-]+)$/;

/** Why text that is almost a date cannot be read, as the rest of a sentence about it. Undefined for any other text. */
export function explainNearDate(text: string): string | undefined {
  if (SERIAL.test(text))
    return "looks like a spreadsheet's serial number. Format the column as dates, and save it again.";
  const [, time, zone] = WITH_ZONE_NAME.exec(text) ?? [];
  return zone && findDate(time)?.clock
    ? `ends in ${zone}, which does not name one offset from UTC. Write the offset in its place, such as +01:00.`
    : undefined;
}
