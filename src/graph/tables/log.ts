/**
 * A small commit is stored as one record of the log: the sealed JSON of a `TableChanges` for each class code that it
 * changed. The process that makes the commit has applied it already. Every other reader of the store replays it.
 */
import type { Slot } from '../../model/types.js';
import type { Catalog } from '../format/catalog.js';
import { NOTES } from '../format/notes.js';
import { corrupt, seal, unseal } from '../format/sealed.js';
import type { Table, Tables } from './tables.js';

interface TableChanges {
  /** By run, the rows that the commit removed. */
  readonly rows?: Record<string, number[]>;
  /** The ids of the recent versions that the commit removed. */
  readonly ids?: string[];
  /** The versions that the commit added. A value that is the span's own start or end is null. */
  readonly added?: [id: string, start: string, end: string, values: readonly Slot[]][];
}

type LogRecord = Record<string, TableChanges>;

function changesOf({ runs, recent }: Table, commit: number): TableChanges {
  const removing = runs.filter(({ removals }) => removals.countAt(commit - 1) < removals.length);
  const rows =
    removing.length > 0
      ? Object.fromEntries(removing.map(({ id, removals }) => [id, [...removals.rowsAt(commit)]]))
      : undefined;
  if (!recent) return { rows };
  const { buffer, removals } = recent;
  const first = recent.countAt(commit - 1);
  const ids = [...removals.rowsAt(commit)].filter((row) => row < first).map((row) => buffer.ids[row]);
  const added: TableChanges['added'] = [];
  for (let row = first; row < buffer.length; row++) {
    if (removals.commitOf(row) === commit) continue;
    const { id, start, end, stored } = buffer.docAt(row);
    added.push([id, start, end, stored]);
  }
  return { rows, ids: ids.length > 0 ? ids : undefined, added };
}

function append({ log }: Tables, record: LogRecord, text: string): void {
  log.records.push(text);
  log.bytes += text.length;
  // A commit whose changes cancel out still has a record to be read.
  log.changes++;
  for (const { rows = {}, ids = [], added = [] } of Object.values(record))
    log.changes += Math.max(added.length, ids.length + Object.values(rows).flat().length) - 1;
}

/** The record of what the latest commit, which is still being made, has done to some of the tables. */
export function recordCommit(tables: Tables, codes: Iterable<string>, commit: number): string {
  const record: LogRecord = {};
  for (const code of codes) record[code] = changesOf(tables.tableOf(code), commit);
  const text = seal(record);
  append(tables, record, text);
  return text;
}

export function readRecord(text: string | undefined, commit: number): LogRecord {
  return unseal<LogRecord>(text, `the record of commit ${commit}`);
}

/** Applies the record of the commit that comes next. */
export function replay(
  tables: Tables,
  catalog: Catalog,
  text: string,
  record: LogRecord,
  commit: number,
): void {
  const misfit = (): Error => corrupt(`the record of commit ${commit} does not fit the commits before it`);
  for (const [code, { rows = {}, ids = [], added = [] }] of Object.entries(record)) {
    const layout = code === NOTES.code ? NOTES : catalog.withCode(code);
    if (!layout) throw misfit();
    for (const [id, removed] of Object.entries(rows)) {
      const run = tables.tableOf(code).runs.find((each) => each.id === id);
      if (!run) throw misfit();
      for (const row of removed) run.removals.add(row, commit);
    }
    for (const id of ids) {
      const recent = tables.recentOf(layout);
      const row = recent.find(id, commit);
      if (row < 0) throw misfit();
      recent.removals.add(row, commit);
    }
    for (const [id, start, end, values] of added)
      tables.recentOf(layout).add(id, { start, end }, values, commit);
  }
  append(tables, record, text);
}
