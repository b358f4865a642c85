import { badInput, quote } from '../errors.js';
import { formatCount } from '../limits.js';
import type { Datatype } from './datatype.js';
import { digitCount, MOST_DIGITS } from './decimal.js';

/**
 * Wraps an exact numeric type so that `parse` refuses too many digits. Stored values do not go through `parse`, so
 * they stay readable.
 */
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
