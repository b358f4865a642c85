import type { RE2JS } from 're2js';
import type { Binding } from '../../engine/constraints/constraint.js';
import { Memo } from '../../engine/search/memo.js';
import { editDistance } from '../../errors.js';
import { affordable, compilePattern } from '../../values/pattern.js';
import type { Term } from '../../values/term.js';
import { derive, relate } from '../derive.js';
import { checkSize, exceeded, LIMITS } from '../limits.js';
import { isBlank } from '../read-value.js';
import type { Compiler } from '../clause.js';
import { fill, isOperand, type Template } from '../template.js';
import { countOf, itemsOf, list, number, text, textOf } from '../terms.js';

/** The edit distance takes time in proportion to the product of the two lengths. */
const LONGEST_LIKE = 2000;

const mapping =
  (input: string, output: string, convert: (value: string) => string): Compiler =>
  (clause) =>
    derive(clause, [input], output, (term) => text(convert(textOf(term))));

function joined(items: Term, separator: string): Term {
  const parts = itemsOf(items).map(textOf);
  checkSize(parts.length * separator.length);
  return text(parts.join(separator));
}

export const STRINGS: Record<string, Compiler> = {
  Upper: mapping('mixed', 'upper', (value) => value.toUpperCase()),
  Lower: mapping('mixed', 'lower', (value) => value.toLowerCase()),
  Trim: mapping('untrimmed', 'trimmed', (value) => value.trim()),

  Concatenate: (clause) => derive(clause, ['list'], 'result', (items) => joined(items, '')),

  Join: (clause) =>
    derive(clause, ['list', 'separator'], 'result', (items, glue) => joined(items, textOf(glue))),

  Split: (clause) =>
    derive(clause, ['string', 'pattern'], 'list', (whole, separator) => {
      const parts = textOf(separator) === '' ? [...textOf(whole)] : textOf(whole).split(textOf(separator));
      if (parts.length > LIMITS.rows)
        throw exceeded('The parts of the string', LIMITS.rows, 'Split less at once.');
      return list(parts.map(text));
    }),

  Pad: (clause) =>
    derive(clause, ['string', 'char', 'times'], 'result', (start, padding, times) => {
      checkSize(textOf(padding).length * countOf(times));
      return text(textOf(start) + textOf(padding).repeat(countOf(times)));
    }),

  Like: (clause) =>
    derive(clause, ['left', 'right'], 'similarity', (left, right) => {
      const [a, b] = [textOf(left), textOf(right)];
      const longest = Math.max([...a].length, [...b].length, 1);
      if (longest > LONGEST_LIKE)
        throw exceeded('The characters to compare', LONGEST_LIKE, 'Use Substring first.');
      return number((longest - 2 * editDistance(a, b)) / longest);
    }),

  Regexp(clause) {
    const patterns = new Memo<RE2JS>(64);
    const compiled = (term: Term): RE2JS => patterns.obtain(textOf(term), () => compilePattern(textOf(term)));
    const inputs = [clause.at('pattern').value(), clause.at('string').value()];
    if (typeof inputs[0] !== 'string' && isOperand(inputs[0])) compiled(inputs[0]);
    const result = clause.optional('result');
    const outputs = result && !isBlank(result) ? [result.value()] : [];
    const rows = ([source, subject]: Term[]): Term[][] => {
      const pattern = compiled(source);
      const matcher = pattern.matcher(affordable(pattern, textOf(subject)));
      if (!matcher.find()) return [];
      const groups = Array.from({ length: matcher.groupCount() + 1 }, (_, i) => text(matcher.group(i) ?? ''));
      return [[list(groups)]];
    };
    return relate(clause, [{ inputs, outputs, rows }]);
  },

  Substring(clause) {
    const inputs = [clause.at('string').value()];
    const outputs = ['before', 'length', 'after', 'substring'].map((field) => clause.at(field).value());
    return relate(clause, [
      { inputs, outputs, rows: ([whole], binding) => substrings(whole, outputs, binding) },
    ]);
  },
};

/** The substrings that could fit the bound outputs, each as `before`, `length`, `after` and `substring`. */
function substrings(whole: Term, outputs: readonly Template[], binding: Binding): Term[][] {
  const characters = [...textOf(whole)];
  const size = characters.length;
  const known = outputs.map((output) => fill(output, binding));
  const [before, given, after] = known.slice(0, 3).map((term) => term && countOf(term));
  const length = given ?? (known[3] && [...textOf(known[3])].length);
  const first = before ?? (length === undefined || after === undefined ? undefined : size - length - after);
  const rows: Term[][] = [];
  for (let from = Math.max(first ?? 0, 0), held = 0; from <= Math.min(first ?? size, size); from++) {
    const last = length !== undefined ? from + length : after === undefined ? undefined : size - after;
    for (let to = Math.max(last ?? from, from); to <= Math.min(last ?? size, size); to++) {
      checkSize((held += to - from));
      const piece = characters.slice(from, to).join('');
      if (known[3] && piece !== textOf(known[3])) continue;
      if (rows.length === LIMITS.rows)
        throw exceeded('The substrings', LIMITS.rows, 'Bind their place or their length.');
      rows.push([number(from), number(to - from), number(size - to), text(piece)]);
    }
  }
  return rows;
}
