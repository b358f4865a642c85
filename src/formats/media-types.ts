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
};

export function formatOfMediaType(contentType = ''): ImportFormat | undefined {
  const type = contentType.split(';')[0].trim().toLowerCase();
  return IMPORT_FORMATS.find((format) => MEDIA_TYPES[format] === type);
}
