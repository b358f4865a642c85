import { badInput, quote } from '../errors.js';
import { Zone } from '../time/zone.js';
import type { Reading } from './reading.js';
import type { Scratch } from './input/scratch.js';
import { rereadable } from './input/sources.js';
import { openTextFile, type TextFile } from './input/text-file.js';
import { JsonFile } from './json/json-file.js';
import { RdfFiles } from './rdf/rdf-files.js';
import { Subjects } from './rdf/subjects.js';
import { Table } from './table/table.js';
import { DATE_ORDERS, DECIMAL_MARKS, type FileOptions, IMPORT_FORMATS, type ImportSource } from './types.js';

/** The data files of one import. Those of RDF are read together, since they make one graph. */
export interface Files {
  readonly records: readonly (Table | JsonFile)[];
  readonly rdf?: RdfFiles;
}

export async function openFiles(
  sources: readonly ImportSource[],
  scratch: Scratch,
  reading: Reading,
): Promise<Files> {
  const { options, note } = reading;
  checkOptions(options);
  const records: (Table | JsonFile)[] = [];
  const rdf: TextFile[] = [];
  for (const source of sources) {
    const file = await openTextFile(await rereadable(source, scratch), options, note);
    if (file.format === 'csv') records.push(new Table(file, options, note));
    else if (file.format === 'json' || file.format === 'jsonl')
      records.push(await JsonFile.open(file, reading));
    else rdf.push(file);
  }
  if (rdf.length === 0) return { records };
  return { records, rdf: new RdfFiles(await Subjects.read(rdf, scratch, reading), options, note) };
}

export function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw badInput(`${quote(value)} is not a ${name}. Use one of: ${choices.join(', ')}.`);
}

function checkOptions({ format, dateOrder, decimal, delimiter, timeZone, className }: FileOptions): void {
  checkChoice('format', format, IMPORT_FORMATS);
  checkChoice('date order', dateOrder, DATE_ORDERS);
  checkChoice('decimal mark', decimal, DECIMAL_MARKS);
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter))
    throw badInput(`${quote(delimiter)} cannot be a delimiter. Give one character, such as ";".`);
  if (className?.trim() === '') throw badInput('The name of a class cannot be empty.');
  if (timeZone !== undefined) Zone.named(timeZone);
}
