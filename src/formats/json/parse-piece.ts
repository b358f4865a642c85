import { parse } from 'lossless-json';
import { MAX_NESTING, nestsDeeper, parseJson } from '../../values/json.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { fileError, overLimit } from '../input/file-error.js';
import type { Piece } from './split-json.js';

/** Parses JSON with its numbers exact. Throws an error that names the line of the fault itself. */
export function parsePiece(file: string, { line, text }: Piece): unknown {
  try {
    const json = parseJson(text);
    const isFlat = !text.includes('[') && text.indexOf('{', 1) < 0;
    if (isFlat || !nestsDeeper(json, MAX_NESTING)) return json;
  } catch (error) {
    if (error instanceof SyntaxError) throw syntaxError(file, line, text, error);
    if (!(error instanceof RangeError)) throw error;
  }
  throw overLimit(file, `JSON may nest ${MAX_NESTING} levels deep at most.`, line);
}

/** The array or the object that a cell holds as JSON, if it holds one. */
export function collectionIn(text: string): object | undefined {
  if (text[0] !== '[' && text[0] !== '{') return undefined;
  return unlessRefused(() => parsePiece('', { line: 1, text }) as object)[0];
}

function syntaxError(file: string, line: number, text: string, error: SyntaxError): Error {
  let { message } = error;
  try {
    // Unlike `JSON.parse`, this parser always says where it stopped.
    parse(text, null, { onDuplicateKey: ({ newValue }) => newValue });
  } catch (located) {
    if (located instanceof SyntaxError) ({ message } = located);
  }
  const [, what = message, position = '0'] = /^(.*) at position (\d+)$/s.exec(message) ?? [];
  const before = text.slice(0, Number(position));
  const reason = what.slice(0, 200).replace(/[\r\n]/g, '\\n');
  return fileError(
    file,
    line + lineEndsIn(before),
    `It is not valid JSON: ${reason}.${hintAt(before, text.slice(before.length))}`,
  );
}

function hintAt(before: string, after: string): string {
  if (/^\/[/*]/.test(after)) return ' JSON cannot have comments.';
  if (/^(?:NaN|-?Infinity)/.test(after)) return ' JSON has no NaN or Infinity. Write null.';
  const isTrailing = before.trimEnd().endsWith(',') ? /^[}\]]/.test(after) : after === ',';
  return isTrailing ? ' Remove the trailing comma.' : '';
}

export function lineEndsIn(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
