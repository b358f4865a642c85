import type { ExportFormat } from './export.js';
import { IMPORT_FORMATS, type ImportFormat } from './types.js';

export const MEDIA_TYPES: Readonly<Record<ExportFormat, string>> = {
  csv: 'text/csv',
  json: 'application/json',
  jsonl: 'application/x-ndjson',
  turtle: 'text/turtle',
  trig: 'application/trig',
  ntriples: 'application/n-triples',
  nquads: 'application/n-quads',
  schema: 'application/json',
  sdl: 'text/plain',
};

/** What else may be imported. Workbooks, Parquet and archives are known by their first bytes. */
const IMPORT_TYPES: Readonly<Record<string, string>> = {
  ...MEDIA_TYPES,
  ics: 'text/calendar',
  jsonld: 'application/ld+json',
};

export function formatOfMediaType(contentType = ''): ImportFormat | undefined {
  const type = contentType.split(';')[0].trim().toLowerCase();
  return IMPORT_FORMATS.find((format) => IMPORT_TYPES[format] === type);
}
