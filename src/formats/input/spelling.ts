/** Times in ISO form, for the formats that store them as numbers. */
import { instant } from '../../time/instant.js';
import { formatInstant } from '../../time/iso.js';

const YEAR_10000 = 253_402_300_800;

/** What follows the seconds, given this many digits of a second: nothing, or a point and no trailing zeros. */
export function fractionOf(part: number | bigint, digits: number): string {
  return part ? `.${String(part).padStart(digits, '0').replace(/0+$/, '')}` : '';
}

/** `09:05:00`. The hours may pass 24. */
export function clockOf(seconds: number): string {
  const two = (part: number): string => String(Math.floor(part)).padStart(2, '0');
  return `${two(seconds / 3600)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
}

/** The ISO date and time of seconds since 1970, with no zone. Beyond any calendar, it is the number itself. */
export function isoOf(seconds: number): string {
  return Math.abs(seconds) < YEAR_10000 ? formatInstant(instant(seconds)).slice(0, -1) : String(seconds);
}

export const isoDateOf = (days: number): string => isoOf(days * 86_400).split('T')[0];
