import { inputTooDeep, type Limits, tooManyValues } from '../limits.js';

/** Text that is shorter than this is parsed in no time, whatever its shape. */
const UNCHECKED_LENGTH = 2 ** 16;

/** Deeper than any limit may be set, and than any WOQL query goes. */
const MOST_LEVELS = 1000;

const [QUOTE, BACKSLASH, COMMA, BRACKET, END_BRACKET, BRACE, END_BRACE] = Buffer.from('"\\,[]{}');

/**
 * Two megabytes of brackets keep `JSON.parse` busy and fill the heap, so JSON that is far past the limits
 * is refused unparsed. The exact limits are applied later, to the values.
 */
export function checkJsonSize(bytes: Uint8Array, limits: Limits): void {
  if (bytes.length < UNCHECKED_LENGTH) return;
  let [depth, values, inString] = [0, 0, false];
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === QUOTE) inString = !inString;
    else if (inString) i += byte === BACKSLASH ? 1 : 0;
    else if (byte === END_BRACKET || byte === END_BRACE) depth--;
    else if (byte === BRACKET || byte === BRACE || byte === COMMA) {
      if (byte !== COMMA && ++depth > MOST_LEVELS) throw inputTooDeep(limits);
      // The count is rough: an empty object in a list counts twice, and the request's own fields count too. So allow a
      // margin.
      if (++values > 2 * limits.inputValues + 100) throw tooManyValues(limits);
    }
  }
}
