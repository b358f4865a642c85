import { badInput, quote } from '../errors.js';
import { formatCount } from '../limits.js';
import type { Datatype } from './datatype.js';
import { digitCount, MOST_DIGITS } from './decimal.js';

/** The same type of exact numbers, refusing input that has too many digits. Stored values are read without `parse`. */
export function withDigitLimit(type: Datatype): Datatype {
  if (type.numeric !== 'decimal' && type.numeric !== 'bigint') return type;
  return {
    ...type,
    parse(input, zone) {
      const text = type.parse(input, zone) as string;
      if (text.length <= MOST_DIGITS || digitCount(text) <= MOST_DIGITS) return text;
      throw badInput(
        `${quote(input)} has ${formatCount(digitCount(text))} digits, but ${type.name} takes ` +
          `${formatCount(MOST_DIGITS)} at most. Round it, or store it as text.`,
      );
    },
  };
}
