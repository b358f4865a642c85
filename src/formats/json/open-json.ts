import { stringify } from 'lossless-json';
import { MeanwhileError } from '../../errors.js';
import type { Schema } from '../../model/schema.js';
import { isJsonObject } from '../../values/json.js';
import { fileError } from '../input/file-error.js';
import type { TextFile } from '../input/text-file.js';
import type { Reading } from '../reading.js';
import { chooseLayout } from './choose-layout.js';
import { type Layout, recordsIn } from './layout.js';
import type { JsonRecord, JsonRecords } from './object-file.js';
import { parsePiece } from './parse-piece.js';
import { type Piece, splitLines, splitObjects } from './split-json.js';

const SCHEMA = /^\s*\[?\s*\{\s*"@type"\s*:\s*(?:"@context"|"(?:Class|Enum)"\s*,\s*"@id"\s*:\s*"\w+")/;
const ARRAY_OR_INDENTED = /^\s*(?:\[|\{[ \t]*[\r\n])/;
const TWO_LINES = /^\s*\{.*\}[ \t]*[\r\n]\s*\{.*\}[ \t]*[\r\n]/;

/** Reads JSON Lines, an array of objects, objects that follow one another, or any of those around the records. */
export async function openJson(file: TextFile, reading: Reading, schema: Schema): Promise<JsonRecords> {
  const { name, head, format } = file;
  if (SCHEMA.test(head)) throw fileError(name, undefined, 'It is a schema, not data. Pass it with --schema.');
  const layout = await chooseLayout(file, reading, schema);
  const isLines = !layout && (format === 'jsonl' ? !ARRAY_OR_INDENTED.test(head) : TWO_LINES.test(head));
  return {
    format: 'objects',
    name,
    hasOneHolder: !layout,
    // Each kind of geometry nests its coordinates to a depth of its own.
    jsonField: layout?.standard === 'GeoJSON' ? 'geometry' : undefined,
    async *records() {
      const text = file.text();
      const batches = isLines
        ? splitLines(name, text)
        : splitObjects(name, text, layout?.isTable ? undefined : layout);
      for await (const pieces of batches) {
        const records: JsonRecord[] = [];
        for (const piece of pieces) addRecords(records, name, piece, layout);
        yield records;
      }
    },
  };
}

function addRecords(records: JsonRecord[], file: string, piece: Piece, layout: Layout | undefined): void {
  const { line, text, keys = [] } = piece;
  try {
    const json = parsePiece(file, piece);
    if (!layout || !isJsonObject(json)) return void records.push({ line, text, json });
    const found = recordsIn(json, keys, layout);
    for (const each of found)
      records.push({ line, text: found.length === 1 ? text : stringify(each.json)!, ...each });
  } catch (error) {
    if (!(error instanceof MeanwhileError)) throw error;
    records.push({ line, text, json: undefined, problems: error.problems });
  }
}
