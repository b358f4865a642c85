import { badInput } from '../errors.js';
import type { Snapshot } from '../graph/read/snapshot.js';
import type { ClassType } from '../model/types.js';
import { checkChoice } from './check-options.js';
import { documentClasses } from './find-class.js';
import { writeCsv } from './output/write-csv.js';
import { writeJsonArray, writeJsonLines } from './output/write-json.js';

/** `schema` and `sdl` are the document schema, as JSON and in GraphQL's language, and not data. */
export const EXPORT_FORMATS = [
  'jsonl',
  'json',
  'csv',
  'turtle',
  'trig',
  'ntriples',
  'nquads',
  'schema',
  'sdl',
] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportOptions {
  /** JSON Lines by default. */
  readonly format?: ExportFormat;
  /** Only this class, with its subclasses. CSV needs one, unless the store has only one. */
  readonly className?: string;
}

/**
 * A snapshot as chunks of text or of UTF-8, none of which ends inside a character. Options that cannot be met are
 * refused at once, before there is any output.
 */
export function exportGraph(
  snapshot: Snapshot,
  { format = 'jsonl', className }: ExportOptions,
): AsyncIterable<string | Buffer> {
  checkChoice('format', format, EXPORT_FORMATS);
  const { schema } = snapshot;
  const chosen = className === undefined ? undefined : schema.classNamed(className);
  if (chosen?.subdocument) throw badInput(`${chosen.name} is a subdocument. Export the class that holds it.`);
  const types = documentClasses(schema).filter((type) => !chosen || chosen.concrete.includes(type));
  switch (format) {
    case 'schema':
    case 'sdl':
      if (chosen) throw badInput('A schema is exported whole. Leave out the class.');
      return writeSchema(schema.json, format);
    case 'jsonl':
      return writeJsonLines(snapshot, types);
    case 'json':
      return writeJsonArray(snapshot, types);
    case 'csv': {
      if (!chosen && types.length !== 1) throw needsClass(types);
      const hasSubclasses = chosen !== undefined && (types.length > 1 || types[0] !== chosen);
      return writeCsv(snapshot, types, hasSubclasses);
    }
    default:
      // The RDF library is slow to load, so only these formats load it.
      return (async function* () {
        yield* (await import('./output/write-rdf.js')).writeRdf(snapshot, types, format);
      })();
  }
}

async function* writeSchema(json: readonly object[], format: 'schema' | 'sdl'): AsyncGenerator<string> {
  if (format === 'schema') yield `${JSON.stringify(json, null, 2)}\n`;
  else yield (await import('../model/sdl/print-sdl.js')).printSdl(json);
}

function needsClass(types: readonly ClassType[]): Error {
  if (types.length === 0) return badInput('The store has no classes, so there is no table to write.');
  return badInput(
    `A CSV file holds one class. Choose it with --class: ${types.map(({ name }) => name).join(', ')}.`,
  );
}
