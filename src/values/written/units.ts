import { canonicalDecimal } from '../decimal.js';

/** Each unit of time: its nanoseconds, and the words for it, the plainest first. */
const UNITS = {
  ns: [1n, 'nanoseconds nanosecond nanos nano ns'],
  us: [1000n, 'microseconds microsecond micros micro usec us μs'],
  ms: [1_000_000n, 'milliseconds millisecond millis milli msec ms'],
  s: [1_000_000_000n, 'seconds second secs sec s sekunden secondes segundos secondi seconden'],
  min: [60_000_000_000n, 'minutes minute mins min minuten minutos minuti'],
  h: [3_600_000_000_000n, 'hours hour hrs hr h stunden heures horas ore uren'],
  d: [86_400_000_000_000n, 'days d nights tage jours dias días giorni dagen'],
} as const;

export type Unit = keyof typeof UNITS;
export const UNIT_NAMES = Object.keys(UNITS) as Unit[];

const BY_WORD = new Map(UNIT_NAMES.flatMap((unit) => UNITS[unit][1].split(' ').map((word) => [word, unit])));

export const unitCalled = (word: string): Unit | undefined => BY_WORD.get(word.toLowerCase());

export const spellUnit = (unit: Unit): string => UNITS[unit][1].split(' ')[0];

/** A number of units in nanoseconds, with no rounding by a double. Undefined if the text is not a number. */
export function nanosIn(amount: string, unit: Unit): bigint | undefined {
  const digits = amount.length <= 40 ? canonicalDecimal(amount) : undefined;
  if (digits === undefined) return undefined;
  const [whole, fraction = ''] = digits.split('.');
  return (BigInt(whole + fraction) * UNITS[unit][0]) / 10n ** BigInt(fraction.length);
}
