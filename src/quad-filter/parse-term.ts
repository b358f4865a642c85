import { MeanwhileError, quote } from '../errors.js';
import { TYPE } from '../formats/rdf/vocabulary.js';
import { compilePattern } from '../values/pattern.js';
import type { Scanner } from '../values/scanner.js';
import { type Name, POSITIONS, type Prefix, type RegexTest, type Tag, type TermTest } from './filter.js';

/** Matches one of the words, unless it starts a longer name, or the operator `sign`. */
export function keyword(words: string, sign?: string): RegExp {
  return new RegExp(String.raw`(?:${words})(?![\p{L}\p{N}_.:-])${sign ? `|${sign}` : ''}`, 'uy');
}

/** A name ends at a delimiter, unless a backslash comes before it. */
const LOCAL = String.raw`((?:[^\s;,|(){}\\]|\\.)*)`;
const PREFIX = String.raw`(\p{L}[\p{L}\p{N}_.-]*|):`;
const PREFIXED = new RegExp(PREFIX + LOCAL, 'uy');
const BLANK = new RegExp(`_:${LOCAL}`, 'uy');
const ANCHORED_PREFIX = new RegExp(String.raw`^\^${PREFIX}(?![?*{]|\(\?|\\Q)`, 'u');
const LANGUAGE = /@([a-z\d-]+|\*)/iy;
const ALIAS = keyword('a');

const TAGS: readonly (readonly [RegExp, readonly Tag[]])[] = [
  [/^nodes?$/, ['named', 'blank']],
  [/^named(?:[-_ ]?nodes?)?$/, ['named']],
  [/^blanks?(?:[-_ ]?nodes?)?$/, ['blank']],
  [/^literals?$/, ['simple', 'languaged', 'datatyped']],
  [/^datatype[sd]?(?:[-_ ]?literals?)?$/, ['datatyped']],
  [/^lang(?:s|uage[sd]?)?(?:[-_ ]?literals?)?$/, ['languaged']],
  [/^simples?(?:[-_ ]?literals?)?$/, ['simple']],
];

const ESCAPES: Record<string, string> = {
  t: '\t',
  b: '\b',
  n: '\n',
  r: '\r',
  f: '\f',
  '"': '"',
  "'": "'",
  '\\': '\\',
};

const unescaped = (local: string): string => local.replace(/\\(.)/gu, '$1');

/** Term := Tags | Regex | Literal | Language | Datatype | Reference | '*' | BlankNode | NamedNode */
export function parseTerm(scanner: Scanner): TermTest {
  if (scanner.take(/\{/y)) return parseTags(scanner);
  if (scanner.sees(/\//y)) return parseRegex(scanner);
  if (scanner.sees(/"/y)) return parseLiteral(scanner);
  if (scanner.sees(/@/y))
    return { kind: 'language', range: scanner.expect(LANGUAGE, 'a language')[1].toLowerCase() };
  if (scanner.take(/\^\^?/y)) return { kind: 'datatype', name: parseName(scanner, 'a datatype') };
  if (scanner.take(/\*/y)) return { kind: 'defaultGraph' };
  if (scanner.sees(/\$/y)) {
    const reference = /\$(s(?:ubject)?|p(?:redicate)?|o(?:bject)?|g(?:raph)?)\b/y;
    const [, name] = scanner.expect(reference, '$subject, $predicate, $object or $graph');
    return { kind: 'reference', to: POSITIONS.find((position) => position.startsWith(name))! };
  }
  const blank = scanner.take(BLANK);
  return blank
    ? { kind: 'blank', label: unescaped(blank[1]) }
    : { kind: 'named', name: parseName(scanner, 'a term') };
}

function prefixAt(scanner: Scanner, name: string, at: number): Prefix {
  return { name, error: (message) => scanner.error(message, at) };
}

/** NamedNode := '<' iri '>' | prefix? ':' local | 'a' */
function parseName(scanner: Scanner, what: string): Name {
  const at = scanner.position;
  if (scanner.sees(/</y)) return { text: scanner.expect(/<([^<>]*)>/y, 'an IRI that ends with ">"')[1] };
  if (scanner.take(ALIAS)) return { text: TYPE };
  const match = scanner.take(PREFIXED);
  if (match) return { prefix: prefixAt(scanner, match[1], at), text: unescaped(match[2]) };
  throw scanner.unexpected(scanner.sees(/\w/y) ? `${what}, such as :name, <iri> or "text"` : what);
}

/** Tags := '{' tag (',' tag)* '}' */
function parseTags(scanner: Scanner): TermTest {
  const tags = scanner.separated(/,/y, () => {
    const at = scanner.position;
    const [word] = scanner.expect(/[\w-]+(?: [\w-]+)?/y, 'a tag');
    const found = TAGS.find(([spelling]) => spelling.test(word.toLowerCase().replace(/^[-_]/, '')));
    if (found) return found[1];
    const known =
      'node, named-node, blank-node, literal, simple-literal, languaged-literal or datatyped-literal';
    throw scanner.error(`There is no tag ${quote(word)}. Use ${known}.`, at);
  });
  scanner.expect(/\}/y, '"," or "}"');
  return { kind: 'tags', tags: tags.flat() };
}

/** Literal := '"' text '"' (Language | Datatype)? */
function parseLiteral(scanner: Scanner): TermTest {
  const at = scanner.position;
  const [, written] = scanner.expect(/"((?:[^"\\]|\\.)*)"/sy, 'text that ends with a quote');
  const text = written.replace(
    /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|.)/gs,
    (all, code: string) => {
      if (code.length > 1) return String.fromCodePoint(parseInt(code.slice(1), 16));
      if (Object.hasOwn(ESCAPES, code)) return ESCAPES[code];
      throw scanner.error(`There is no escape ${all.toWellFormed()}.`, at);
    },
  );
  if (scanner.takeAttached(/\^\^?/y))
    return { kind: 'literal', text, datatype: parseName(scanner, 'a datatype') };
  return { kind: 'literal', text, language: scanner.takeAttached(LANGUAGE)?.[1].toLowerCase() };
}

/** Regex := '/' pattern '/' [ic]* */
function parseRegex(scanner: Scanner): RegexTest {
  const at = scanner.position;
  const token = /\/((?:[^/\\[]|\\.|\[(?:[^\]\\]|\\.)*\])+)\/([a-z]*)/sy;
  const [, source, flags] = scanner.expect(token, 'a pattern that ends with "/"');
  if (/[^ic]/.test(flags)) throw scanner.error(`A pattern's flags are i and c, not ${quote(flags)}.`, at);
  const [concise, ignoreCase] = [flags.includes('c'), flags.includes('i')];
  const anchor = concise && !ignoreCase ? ANCHORED_PREFIX.exec(source) : undefined;
  const isPlain = source.startsWith('^') && !ignoreCase && !source.includes('|') && (anchor || !concise);
  try {
    return {
      kind: 'regex',
      pattern: compilePattern(source, ignoreCase),
      concise,
      prefix: anchor ? prefixAt(scanner, anchor[1], at + 2) : undefined,
      start: isPlain ? fixedStart(source.slice(anchor?.[0].length ?? 1)) : undefined,
    };
  } catch (error) {
    throw error instanceof MeanwhileError ? scanner.error(error.message, at) : error;
  }
}

/** The literal text that every match of a pattern starts with. */
function fixedStart(source: string): string {
  const [run] = /^(?:[^\\.^$|?*+()[\]{}]|\\[^\p{L}\p{N}])*/u.exec(source)!;
  const characters = [...unescaped(run)];
  // A repetition may follow, even after an empty group of flags, and make the last character optional.
  return (/[?*{(\\]/.test(source.charAt(run.length)) ? characters.slice(0, -1) : characters).join('');
}
