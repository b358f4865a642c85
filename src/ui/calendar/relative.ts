import { inZone, readTime } from './instants.js';
import { type Range, showable } from './range.js';

/** A window as it was written. It is rolling if either end is relative, such as `now-24h`. */
export interface Written {
  readonly from: string;
  readonly to: string;
}

const UNITS = {
  s: 'second',
  m: 'minute',
  h: 'hour',
  d: 'day',
  w: 'week',
  M: 'month',
  Q: 'quarter',
  y: 'year',
} as const;
const RELATIVE = /^now(([+-]\d{1,9}|\/)[smhdwMQy]){0,10}$/;

const unitOf = (letter: string): (typeof UNITS)[keyof typeof UNITS] => UNITS[letter as keyof typeof UNITS];

/** Such as `1 week` for `1w`, or `3 months` for `3M`. */
export function unitsInWords(text: string): string {
  const count = parseInt(text);
  return `${count} ${unitOf(text.slice(-1))}${count === 1 ? '' : 's'}`;
}

/** A `+` that is typed into an address arrives as a space. */
export const tidyTime = (text: string): string =>
  /^\s*now/.test(text) ? text.replace(/(?<=\w) (?=\d)/g, '+').replace(/\s/g, '') : text.trim();

export const isRelative = (text: string): boolean => RELATIVE.test(text);
export const isRolling = ({ from, to }: Written): boolean => isRelative(from) || isRelative(to);

/** Reads an ISO time, or a relative one as the API does. Undefined for anything else. */
export function resolveTime(text: string, zone: string, now = Date.now()): number | undefined {
  if (!isRelative(text)) return readTime(text, zone);
  let time = inZone(now, zone);
  for (const [, amount, unit] of text.matchAll(/([+-]\d+|\/)(\w)/g))
    time = amount === '/' ? time.startOf(unitOf(unit)) : time.plus({ [unitOf(unit)]: Number(amount) });
  return time.isValid ? time.toMillis() : undefined;
}

/**
 * The current position of a rolling window. If it has no length, as `now/d` to `now` has at midnight, it gets the
 * shortest length allowed.
 */
export function resolveWindow({ from, to }: Written, zone: string, now = Date.now()): Range {
  const [start, end] = [from, to].map((text) => resolveTime(text, zone, now) ?? now);
  return showable({ start, end });
}

export const PRESETS: readonly Written[] = [
  ...['15m', '1h', '6h', '24h', '7d', '30d', '12M'].map((length) => ({ from: `now-${length}`, to: 'now' })),
  { from: 'now', to: 'now+7d' },
  ...['d', 'w', 'M', 'y'].map((unit) => ({ from: `now/${unit}`, to: `now+1${unit}/${unit}` })),
];

/** Such as `Last 24 hours` or `This week`, if it has so simple a name. */
export function windowName({ from, to }: Written): string | undefined {
  const [, sign, count, letter] =
    /^now(-)(\d+)(\w) now$/.exec(`${from} ${to}`) ?? /^now now(\+)(\d+)(\w)$/.exec(`${from} ${to}`) ?? [];
  if (sign)
    return `${sign === '-' ? 'Last' : 'Next'} ${count === '1' ? unitOf(letter) : `${count} ${unitOf(letter)}s`}`;
  const whole = /^now\/(\w) now\+1\1\/\1$/.exec(`${from} ${to}`)?.[1];
  return whole && (whole === 'd' ? 'Today' : `This ${unitOf(whole)}`);
}
