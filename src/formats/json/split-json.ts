import { quote } from '../../errors.js';
import { fileError, MAX_RECORD, tooLong } from '../input/file-error.js';

/** The text of one value, not yet parsed, and the line on which it starts. */
export interface Piece {
  readonly line: number;
  readonly text: string;
  /** The key of the array that it is in, where the file is one object of arrays. */
  readonly key?: string;
}

const KEY = /^\s*[{,]\s*"([^"\\]+)"\s*:\s*\[$/;

/**
 * Each line that is not blank. A damaged line spoils no other. It is not `readline`, which takes a promise for
 * each line and has no limit on a line's length.
 */
export async function* splitLines(file: string, chunks: AsyncIterable<string>): AsyncGenerator<Piece[]> {
  let line = 0;
  let rest = '';
  let endsInReturn = false;
  const pieces = (lines: string[]): Piece[] =>
    lines.map((text) => ({ line: ++line, text: text.trim() })).filter(({ text }) => text !== '');
  for await (const chunk of chunks) {
    if (rest.length > MAX_RECORD) throw tooLong(file, line + 1, 'Write one document a line.');
    const hasLine = endsInReturn || /[\n\r]/.test(chunk);
    endsInReturn = chunk.endsWith('\r');
    rest += chunk;
    if (!hasLine) continue;
    // A carriage return at the very end may be half of a line end.
    const lines = rest.split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop()!;
    yield pieces(lines);
  }
  yield pieces([rest]);
}

/**
 * The objects of an array, or objects that follow one another. It only finds where each starts and ends:
 * `JSON.parse` is several times faster than a streaming parser, and those do not count lines.
 * With `keyed`, the text must be one object whose every value is such an array.
 */
export async function* splitObjects(
  file: string,
  chunks: AsyncIterable<string>,
  keyed = false,
): AsyncGenerator<Piece[]> {
  let [line, startLine, depth] = [1, 1, 0];
  let [inArray, inString, escaped] = [false, false, false];
  let previous = '';
  let begun = '';
  let between = '';
  let key: string | undefined;
  for await (const chunk of chunks) {
    const pieces: Piece[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at];
      if (character === '\r' || (character === '\n' && previous !== '\r')) line++;
      previous = character;
      if (inString) {
        inString = escaped || (character !== '"' && character !== '\n');
        escaped = !escaped && character === '\\';
      } else if (depth > 0) {
        if (character === '"') inString = true;
        else if (character === '{') depth++;
        else if (character === '}' && --depth === 0) {
          pieces.push({ line: startLine, text: begun + chunk.slice(start, at + 1), key });
          begun = '';
        }
      } else if (keyed && !inArray) {
        between += character;
        if (character !== '[' && between.length < 1000) continue;
        key = (key === undefined ? /^\s*\{/ : /^\s*,/).test(between) ? KEY.exec(between)?.[1] : undefined;
        if (key === undefined) throw fileError(file, line, 'Expected the key of an array.');
        [between, inArray] = ['', true];
      } else if (character === '{') {
        [start, startLine, depth] = [at, line, 1];
      } else if (character === (inArray ? ']' : '[')) {
        inArray = !inArray;
      } else if (character !== ',' && character.trim() !== '') {
        throw fileError(file, line, unexpected(chunk.slice(at, at + 40)));
      }
    }
    if (depth > 0) begun += chunk.slice(start);
    if (begun.length > MAX_RECORD) throw tooLong(file, startLine, 'Put the documents in a top-level array.');
    yield pieces;
  }
  if (keyed && between.trim() !== '}') throw fileError(file, line, 'Expected the end of the object.');
  // Parsing what there is of the last object says best what is wrong with it.
  if (depth > 0) yield [{ line: startLine, text: begun }];
  if (inArray && depth === 0)
    throw fileError(file, line, 'The array has no closing "]". Is the file cut short?');
}

function unexpected(text: string): string {
  if (/^\/[/*]/.test(text)) return 'JSON cannot have comments. Remove this one.';
  return `Expected a JSON object, but found ${quote(text.split(/[\r\n]/)[0])}.`;
}
