import type { Graph } from '../graph/graph.js';
import { Meter } from '../graph/meter.js';
import { parseSchema } from '../model/parse-schema.js';
import { openFiles } from './files.js';
import { Scratch } from './input/scratch.js';
import { listSources } from './input/sources.js';
import { readSchemaFile } from './json/schema-file.js';
import { load } from './load/load.js';
import { Table } from './table/table.js';
import { tableEntries } from './table/table-entries.js';
import type { ImportOptions, ImportReport, ImportSource } from './types.js';

export type { ImportOptions, ImportProgress, ImportReport, ImportSource, Rejection } from './types.js';

/** Loads all of the sources as one commit. A document whose id exists is replaced. If it throws, nothing is written. */
export async function importSources(
  graph: Graph,
  sources: readonly ImportSource[],
  options: ImportOptions & { readonly meter?: Meter } = {},
): Promise<ImportReport> {
  const { meter = new Meter({ signal: options.signal }) } = options;
  const notes = new Set<string>();
  const note = (message: string): void => void notes.add(message);
  return Scratch.use(async (scratch) => {
    const listed = await listSources(sources);
    const written = options.schema ?? listed.schema;
    const given = Array.isArray(written)
      ? parseSchema(written)
      : written && (await readSchemaFile(written as ImportSource, { note }));
    const files = await openFiles(listed.data, options, scratch, note);
    const report = await load(graph, {
      sources: files.records.map((file) =>
        file instanceof Table ? { entries: (target) => tableEntries(file, target) } : file,
      ),
      schemaFor: async ({ schema }) => given || schema,
      options,
      meter,
      scratch,
    });
    return { ...report, notes: [...notes] };
  });
}
