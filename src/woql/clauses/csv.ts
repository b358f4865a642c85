import { tableOf } from '../../engine/joins/table.js';
import { didYouMean, MeanwhileError, quote } from '../../errors.js';
import { fileError } from '../../formats/input/file-error.js';
import { openTextFile, type TextFile } from '../../formats/input/text-file.js';
import { looseName } from '../../formats/names.js';
import { isBlank, type Row, RowSplitter } from '../../formats/table/split-rows.js';
import { Table } from '../../formats/table/table.js';
import type { Stream } from '../../graph/read/streams.js';
import { STRING } from '../../values/datatypes.js';
import type { Term } from '../../values/term.js';
import type { Clause, Compiler } from '../clause.js';
import { NULL, number, text } from '../terms.js';
import { cast } from './types.js';

const ignore = (): void => undefined;

export const CSV: Record<string, Compiler> = {
  async Get(clause) {
    const { scope, run } = clause.env;
    const resource = clause.at('resource');
    const delimiter = resource.optional('options')?.optional('delimiter')?.name();
    if (delimiter && delimiter.length > 1) throw resource.error('The delimiter is one character.');
    const file = await open(resource);
    const hasHeader = clause.optional('has_header')?.flag() ?? true;
    const table = hasHeader
      ? new Table(file, { options: { delimiter }, note: ignore, unmatched: new Set() })
      : undefined;
    const columns = clause
      .at('columns')
      .items()
      .map((column) => readColumn(column, table));

    const rows: Term[][] = [];
    for await (const batch of table?.rows() ?? rowsWithNoHeader(file, delimiter)) {
      await clause.snapshot.meter.tick();
      for (const row of batch) {
        if (row.fault) throw fileError(file.name, row.line, row.fault);
        // Each row includes its line number, so that a repeated row gives two solutions.
        rows.push([number(row.line), ...columns.map(({ read }) => read(file.name, row))]);
        run.quotas.fileRows.spend(rows.at(-1)!);
      }
    }
    return tableOf(clause.type, [scope.hidden('line'), ...columns.map(({ variable }) => variable)], rows);
  },
};

/** Opens a file that came with the request. A query can never reach a URL or a path on the server. */
function open(resource: Clause): Promise<TextFile> {
  const format = resource.optional('format');
  if (format && format.text() !== 'csv') throw format.error('The only format is "csv".');
  const source = resource.at('source');
  const name = source.optional('post')?.name();
  if (!name) throw source.error('Get reads only files that are sent with the query. Name one in "post".');
  const { files = {} } = resource.env.run;
  if (!Object.hasOwn(files, name)) {
    throw source.error(
      `No file ${quote(name)} was sent with the query.${didYouMean(name, Object.keys(files))}`,
    );
  }
  async function* bytes(): AsyncGenerator<Uint8Array> {
    const whole = Buffer.from(files[name!]);
    for (let from = 0; from < whole.length; from += 2 ** 16) yield whole.subarray(from, from + 2 ** 16);
  }
  const encoding = resource.optional('options')?.optional('encoding')?.name();
  return openTextFile({ name, open: bytes }, { format: 'csv', encoding });
}

async function* rowsWithNoHeader(file: TextFile, delimiter = ','): Stream<Row> {
  const splitter = new RowSplitter(file.name, delimiter);
  for await (const chunk of file.text()) yield splitter.push(chunk).filter((row) => !isBlank(row));
  yield splitter.push('', true).filter((row) => !isBlank(row));
}

function readColumn(
  column: Clause,
  table: Table | undefined,
): { variable: string; read(file: string, row: Row<unknown>): Term } {
  const index = indexOf(column.at('indicator'), table);
  const variable = column.at('variable').variable();
  const type = column.optional('type')?.name() ?? STRING.name;
  column.refuseOtherFields();
  return {
    variable,
    read(file, { line, cells }) {
      if (!table && index >= cells.length) throw fileError(file, line, `The row has no column ${index}.`);
      const cell = text(String(cells[index] ?? ''));
      try {
        return type === STRING.name ? cell : cell.value === '' ? NULL : cast(column.schema, cell, type);
      } catch (error) {
        throw error instanceof MeanwhileError
          ? fileError(file, line, `For ${quote(variable)}: ${error.message}`)
          : error;
      }
    },
  };
}

function indexOf(indicator: Clause, table: Table | undefined): number {
  const headings = table?.columns.map(({ heading }) => heading);
  const name = indicator.optional('name')?.text();
  const index = name === undefined ? indicator.at('index').count() : headed(name, headings);
  if (index >= 0 && index < (headings?.length ?? Infinity)) return index;
  const hint = headings ? `Its columns are ${quote(headings)}.` : 'It has no header, so give an index.';
  throw indicator.error(`The file has no column ${quote(name ?? index)}. ${hint}`);
}

/** Finds a column by its heading. As in an import, case and spacing are ignored if only one heading then matches. */
function headed(name: string, headings: readonly string[] = []): number {
  const alike = headings.filter((heading) => looseName(heading) === looseName(name));
  return headings.indexOf(alike.length === 1 ? alike[0] : name);
}
