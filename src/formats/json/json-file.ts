import { MeanwhileError } from '../../errors.js';
import { isJsonObject } from '../../values/json.js';
import { fileError } from '../input/file-error.js';
import type { TextFile } from '../input/text-file.js';
import type { Entry, EntrySource, Target } from '../load/entry.js';
import { assumedClass } from '../load/find-class.js';
import type { FileOptions } from '../types.js';
import { withPropertyNames } from './property-names.js';
import { parsePiece } from './parse-piece.js';
import { type Piece, splitLines, splitObjects } from './split-json.js';

/** A JSON array of documents, JSON Lines, or documents that simply follow one another. */
export class JsonFile implements EntrySource {
  readonly name: string;

  constructor(
    private readonly file: TextFile,
    private readonly options: FileOptions,
  ) {
    this.name = file.name;
    if (/^\s*\[?\s*\{\s*"@type"\s*:\s*"@context"/.test(file.head))
      throw fileError(file.name, undefined, 'It is a schema, not data. Pass it with --schema.');
  }

  /** The documents as they are written, with no schema in mind. */
  async *documents(): AsyncGenerator<Entry[]> {
    const { name, head, format } = this.file;
    const isLines = (
      format === 'jsonl' ? /^(?!\s*(?:\[|\{\s*?[\r\n]))/ : /^\s*\{.*\}\s*?[\r\n]\s*\{.*\}\s*?[\r\n]/
    ).test(head);
    for await (const pieces of (isLines ? splitLines : splitObjects)(name, this.file.text()))
      yield pieces.map((piece) => this.parse(piece));
  }

  async *entries({ schema }: Target): AsyncGenerator<Entry[]> {
    const assumed = assumedClass(schema, this.name, this.options.className);
    for await (const entries of this.documents()) {
      yield entries.map((entry) => {
        const { file, line, text, json } = entry;
        if (!isJsonObject(json)) return entry;
        // A file's name is only a default, but --class is a demand.
        const expected = hasType(json) && this.options.className === undefined ? undefined : assumed;
        return { file, line, text, json: withPropertyNames(schema, json, expected), expected };
      });
    }
  }

  private parse(piece: Piece): Entry {
    const { line, text } = piece;
    try {
      const json = parsePiece(this.name, piece);
      if (isJsonObject(json)) for (const key of this.options.ignore ?? []) delete json[key];
      return { file: this.name, line, text, json };
    } catch (error) {
      if (!(error instanceof MeanwhileError)) throw error;
      return { file: this.name, line, text, json: undefined, problems: error.problems };
    }
  }
}

export const hasType = (json: Record<string, unknown>): boolean => typeof json['@type'] === 'string';
