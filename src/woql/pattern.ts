import { RE2JS, RE2JSException } from 're2js';
import { badInput, MeanwhileError, quote } from '../errors.js';

const LONGEST_PATTERN = 1000;
const LARGEST_PROGRAM = 10_000;

/** A user's regular expression. It runs in time that is linear in the text. */
export function compilePattern(source: string, ignoreCase = false): RE2JS {
  const tooLarge = (): Error =>
    new MeanwhileError(
      'LIMIT_EXCEEDED',
      `The pattern ${quote(source)} is too large. Shorten it, or repeat less.`,
    );
  if (source.length > LONGEST_PATTERN) throw tooLarge();
  try {
    const pattern = RE2JS.compile(source, ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
    if (pattern.programSize() > LARGEST_PROGRAM) throw tooLarge();
    return pattern;
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    throw badInput(`${quote(source)} is not a pattern in RE2's syntax: ${error.message}.`);
  }
}
