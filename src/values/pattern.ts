import { RE2JS, RE2JSException } from 're2js';
import { badInput, MeanwhileError, quote } from '../errors.js';

const LONGEST_PATTERN = 1000;
const LARGEST_PROGRAM = 10_000;
const MOST_STEPS = 100_000_000;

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

/** Returns the text, or throws if matching it could take too long. A match cannot be interrupted once it has begun. */
export function affordable(pattern: RE2JS, text: string): string {
  if (pattern.programSize() * text.length <= MOST_STEPS) return text;
  const message = `The pattern ${quote(pattern.pattern())} is too large for a text of ${text.length} characters. Simplify it.`;
  throw new MeanwhileError('LIMIT_EXCEEDED', message);
}

/** An escape, a class, a count in braces, or one character. */
const TOKEN = /\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\{[\d,]*\}|./gs;

/** Some runs of letters and digits that every match of a valid pattern has, perhaps in another case. */
export function wordsNeededBy(source: string): string[] {
  // These escapes go on beyond their first character.
  if (/\\[pPxQ\d]/.test(source)) return [];
  const [words, tokens] = [[''], source.match(TOKEN) ?? []];
  for (let i = 0, depth = 0; i < tokens.length; i++) {
    const token = tokens[i];
    if (token === '|' && depth === 0) return [];
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    const isNeeded = depth === 0 && /^[a-z\d]$/i.test(token) && !/^[?*+{(]/.test(tokens[i + 1] ?? '');
    if (isNeeded) words[words.length - 1] += token;
    else words.push('');
  }
  return words.filter(({ length }) => length > 1);
}
