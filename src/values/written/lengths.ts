import { type Duration, parseDuration } from '../../time/duration.js';
import { unlessRefused } from '../unless-refused.js';
import { nanosIn, type Unit, unitCalled } from './units.js';

const CLOCK = /^(?:(\d{1,5})(?: days?,? |\.))?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?$/;
const ISO = /^P(?=.*\d)(?:\d+[YMWD]){0,4}(?:T(?:\d+[HM]){0,2}(?:[\d.]+S)?)?$/;
const AMOUNT = /(\d+(?:\.\d+)?) ?(\p{L}+),? ?/guy;

/** How long something took, from text that has its own units: `25:10:00`, `PT1H30M` or `1h 30m`. */
export function readLength(text: string): Duration | undefined {
  if (text.length > 40) return undefined;
  if (ISO.test(text)) return unlessRefused(() => parseDuration(text))[0];
  const clock = CLOCK.exec(text);
  if (clock) return sum((['d', 'h', 'min', 's'] as const).map((unit, i) => [clock[i + 1] ?? '0', unit]));
  const amounts = [...text.matchAll(AMOUNT)];
  if (amounts.map(([whole]) => whole).join('') !== text || text === '') return undefined;
  return sum(amounts.map(([, amount, word]) => [amount, word === 'm' ? 'min' : unitCalled(word)]));
}

/** Whole days follow the calendar, so that two nights from midnight end at midnight. */
export function lengthIn(amount: string, unit: Unit): Duration | undefined {
  if (unit === 'd' && /^\d{1,7}$/.test(amount)) return { months: 0, days: Number(amount), nanos: 0n };
  return sum([[amount, unit]]);
}

function sum(amounts: readonly (readonly [string, Unit | undefined])[]): Duration | undefined {
  let total = 0n;
  for (const [amount, unit] of amounts) {
    const nanos = unit && nanosIn(amount, unit);
    if (nanos === undefined) return undefined;
    total += nanos;
  }
  return { months: 0, days: 0, nanos: total };
}
