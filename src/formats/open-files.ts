import { stat } from 'node:fs/promises';
import type { Schema } from '../model/schema.js';
import { Zone } from '../time/zone.js';
import type { FileReading } from './conventions.js';
import { namedClass } from './find-class.js';
import { Allowance } from './input/allowance.js';
import { containerOf, unzipped } from './input/bytes.js';
import { formatByName } from './input/detect-format.js';
import { fileError } from './input/file-error.js';
import type { Scratch } from './input/scratch.js';
import type { Sheet } from './input/sheet.js';
import { inputOf } from './input/sources.js';
import { openTextFile, type TextFile } from './input/text-file.js';
import { type JsonRecords, ObjectFile } from './json/object-file.js';
import { openJson } from './json/open-json.js';
import type { RdfFiles } from './rdf/rdf-files.js';
import type { Reading } from './reading.js';
import { Table } from './table/table.js';
import type { ImportSource, Input } from './types.js';

export type RecordFile = Table | ObjectFile;

/** The data files of one import. Those of RDF are read together, since they make one graph. */
export interface Files {
  readonly records: readonly RecordFile[];
  readonly rdf?: RdfFiles;
}

/** How `export` begins a CSV file. What earlier files of its name were read with does not apply to it. */
const EXPORT_START = "'@id,";

const BINARY: Readonly<Record<string, string>> = {
  parquet: 'a Parquet file',
  zip: 'a ZIP archive',
  xlsx: 'an Excel workbook',
};

/**
 * Opens each source with the reader for its format. `schema` is the one that the store has or is given, and
 * `readingOf` adds what earlier files of the same name left.
 */
export async function openFiles(
  sources: readonly ImportSource[],
  scratch: Scratch,
  reading: Reading,
  schema: Schema,
  readingOf = async (_file: string): Promise<FileReading> => reading,
): Promise<Files> {
  const { options, note } = reading;
  const opener = new Opener(scratch, reading, options.timeZone ? Zone.named(options.timeZone) : schema.zone);
  for (const source of sources) {
    const input = inputOf(source);
    if (typeof source === 'string' && (await stat(source)).isFile())
      await opener.open(input, { path: source });
    // A pipe or an upload can be read only once, so it is copied first.
    else await opener.open({ name: input.name, open: await scratch.keep(input.open()) }, {});
  }
  const records: RecordFile[] = [];
  const rdf: TextFile[] = [];
  for (const file of opener.files) {
    if (file.format === 'objects') records.push(new ObjectFile(file, await readingOf(file.name)));
    else if (file.format === 'json' || file.format === 'jsonl') {
      const own = await readingOf(file.name);
      records.push(new ObjectFile(await openJson(file, own, schema), own));
    } else if (file.format === 'sheet' || file.format === 'csv') {
      const table = new Table(
        file,
        file.format === 'csv' && file.head.startsWith(EXPORT_START) ? reading : await readingOf(file.name),
      );
      // Under --sync, a table with no rows says that its class has no documents.
      const isNeeded =
        opener.files.length === 1 || (options.sync && namedClass(schema, file.name, options.className));
      if (isNeeded || !(await table.isEmpty())) records.push(table);
      else note(`${file.name} has no rows, and was left out.`);
    } else rdf.push(file);
  }
  if (rdf.length === 0) return { records };
  const { openRdf } = await import('./rdf/rdf-files.js');
  return { records, rdf: await openRdf(rdf, scratch, reading) };
}

/** Unpacks sources. The reader of each binary format, with its library, is loaded only when it is needed. */
class Opener {
  readonly files: (TextFile | Sheet | JsonRecords)[] = [];
  /** An invitation is in the calendar of each guest, and is one event. */
  private readonly events = new Set<string>();

  constructor(
    private readonly scratch: Scratch,
    private readonly reading: Reading,
    private readonly zone: Zone,
  ) {}

  /** `path` is given for a file that can be read where it is, and `allowance` for a file within an archive. */
  async open(input: Input, { path, allowance }: { path?: string; allowance?: Allowance }): Promise<void> {
    const { files, scratch, reading } = this;
    const { name } = input;
    const { container, isGzip } = await containerOf(input);
    if (!container) return this.openText(input, allowance !== undefined);
    const handle =
      path && !isGzip ? await scratch.read(path) : await scratch.copy((await unzipped(input)).bytes);
    const { size } = await handle.stat();
    const file = { name, handle, size, allowance: allowance ?? new Allowance(name, size) };
    if (container === 'parquet') {
      const { openParquet } = await import('./parquet/open-parquet.js');
      return void files.push(await openParquet(file, reading));
    }
    const zip = await (await import('./archive/zip.js')).Zip.open(file);
    if (zip.paths.includes('[Content_Types].xml')) {
      const { openWorkbook } = await import('./xlsx/open-workbook.js');
      return void files.push(...(await openWorkbook(zip, scratch, reading)));
    }
    if (allowance) throw fileError(name, undefined, 'It is an archive within an archive. Unpack it first.');
    const { membersOf } = await import('./archive/zip-members.js');
    for (const member of await membersOf(zip, scratch, reading.note))
      await this.open(member, { allowance: file.allowance });
  }

  private async openText(input: Input, isMember: boolean): Promise<void> {
    const { options } = this.reading;
    const format = isMember && options.format === 'zip' ? undefined : options.format;
    if ((format ?? formatByName(input.name)) !== 'ics') {
      const file = await openTextFile(input, { ...options, format });
      const binary = BINARY[file.format];
      if (binary)
        throw fileError(
          input.name,
          undefined,
          `It is text, and not ${binary}. Name its format with --format.`,
        );
      if (file.format !== 'ics') return void this.files.push(file);
    }
    const { openCalendar } = await import('./calendar/open-calendar.js');
    this.files.push(await openCalendar(input, this.events, this.zone, this.reading));
  }
}
