import { peek } from '../../iterators.js';
import { parseSchema } from '../../model/parse-schema.js';
import type { Schema } from '../../model/schema.js';
import { fileError, MAX_RECORD, overLimit } from '../input/file-error.js';
import { headOf } from '../input/head-of.js';
import { inputOf } from '../input/sources.js';
import { readText } from '../input/text.js';
import type { ImportSource } from '../types.js';
import { lineEndsIn, parsePiece } from './parse-piece.js';
import { type Piece, splitObjects } from './split-json.js';

/** Reads and checks a schema, in SDL or in JSON. Each problem names the line of its field. */
export async function readSchemaFile(source: ImportSource): Promise<Schema> {
  const input = inputOf(source);
  const file = input.name;
  const { head, all: text } = await peek(readText(input), 4096);
  if (isSdl(file, head.join(''))) {
    const sdl = await headOf(text, MAX_RECORD + 1);
    if (sdl.length <= MAX_RECORD) return (await import('../../model/sdl/read-sdl.js')).readSdl(sdl, file);
    throw overLimit(file, `A schema may be ${MAX_RECORD / 2 ** 20} MiB at most.`);
  }
  const pieces: Piece[] = [];
  for await (const batch of splitObjects(file, text)) pieces.push(...batch);
  if (pieces.length === 0)
    throw fileError(
      file,
      undefined,
      'It has no definitions. A schema is a JSON array of them.',
      'INVALID_SCHEMA',
    );
  const definitions = pieces.map((piece) => parsePiece(file, piece));
  return parseSchema(definitions, (index, field) => ({ file, line: lineOf(pieces[index], field) }));
}

/** SDL starts with a word, a description or a comment, and a schema in JSON never does. */
const isSdl = (file: string, start: string): boolean => !/\.json$/i.test(file) && /^\s*[a-z"#]/i.test(start);

/** The line of the outermost key with this name, or else of the definition. */
function lineOf({ line, text }: Piece, field: string | undefined): number {
  let best = { depth: Infinity, at: 0 };
  let depth = 0;
  for (const { 0: token, 1: key, index } of text.matchAll(/("(?:[^"\\]|\\.)*")(?:\s*:)?|[{}]/g)) {
    if (!key) depth += token === '{' ? 1 : -1;
    else if (token !== key && depth < best.depth && JSON.parse(key) === field) best = { depth, at: index };
  }
  return line + lineEndsIn(text.slice(0, best.at));
}
