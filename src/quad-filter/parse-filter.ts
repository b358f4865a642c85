import { Scanner } from '../values/scanner.js';
import { POSITIONS, type QuadFilter } from './filter.js';
import { keyword, parseTerm } from './parse-term.js';

const [OR, AND, NOT] = [keyword('or', ','), keyword('and|but'), keyword('not', '!')];

/** A filter, and the index of the last position that it covers. */
interface Parsed {
  readonly filter: QuadFilter;
  readonly last: number;
}

function combine(kind: 'and' | 'or', parts: readonly Parsed[]): Parsed {
  if (parts.length === 1) return parts[0];
  return {
    filter: { kind, parts: parts.map(({ filter }) => filter) },
    last: Math.max(...parts.map(({ last }) => last)),
  };
}

/** Reads a quad filter expression. Each rule is given the position at which it starts. */
export function parseFilter(text: string): QuadFilter {
  const scanner = new Scanner('filter', text);

  /** Union := Sequence ('|' Sequence)* */
  function union(at: number): Parsed {
    const arms = scanner.separated(/\|/y, () => {
      // An empty arm would match everything, which is never what a stray bar means.
      if (scanner.sees(/[|)]|$/y) && text.trim() !== '') throw scanner.unexpected('a term');
      return sequence(at);
    });
    return combine('or', arms);
  }

  /** Sequence := Either? (';' Either?)* */
  function sequence(at: number): Parsed {
    const parts: Parsed[] = [];
    for (let next = at; ; next = parts.at(-1)!.last + 1) {
      const isEmpty = scanner.sees(/[;|)]|$/y);
      parts.push(isEmpty ? { filter: { kind: 'and', parts: [] }, last: next } : either(next));
      if (!scanner.sees(/;/y)) return combine('and', parts);
      if (parts.at(-1)!.last === POSITIONS.length - 1)
        throw scanner.error('No position comes after the graph.');
      scanner.take(/;/y);
    }
  }

  /** Either := Both (('or' | ',') Both)*    Both := Unary (('and' | 'but') Unary)* */
  function either(at: number): Parsed {
    return combine(
      'or',
      scanner.separated(OR, () =>
        combine(
          'and',
          scanner.separated(AND, () => unary(at)),
        ),
      ),
    );
  }

  /** Unary := ('not' | '!') Unary | '(' Union ')' | Term */
  function unary(at: number): Parsed {
    if (scanner.take(NOT)) {
      const { filter, last } = scanner.nested(() => unary(at));
      return { filter: { kind: 'not', part: filter }, last };
    }
    if (scanner.take(/\(/y)) {
      const group = scanner.nested(() => union(at));
      scanner.expect(/\)/y, 'an operator or ")"');
      return group;
    }
    const from = scanner.position;
    const test = parseTerm(scanner);
    const source = text.slice(from, scanner.position).trim();
    return { filter: { kind: 'condition', position: POSITIONS[at], test, source }, last: at };
  }

  const { filter } = union(0);
  scanner.expect(/$/y, 'an operator, ";" or the end');
  return filter;
}
