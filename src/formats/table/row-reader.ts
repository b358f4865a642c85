import { didYouMean, MeanwhileError, type Problem, quote, refusal } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';
import type { Entry, Target } from '../load/entry.js';
import { propertyFinder } from '../load/find-class.js';
import { type CellReader, cellReader, typedText, Unsettled } from './cell-reader.js';
import { settle } from './convention.js';
import { unguard } from './formulas.js';
import type { Row } from './split-rows.js';
import { type Column, isKeyword, type Table } from './table.js';

interface Field {
  readonly column: Column;
  readonly name: string;
  readonly reader: CellReader;
}

const AS_WRITTEN: CellReader = { read: (text) => unguard(text) || undefined };

/** Reads a table's rows as documents of one class. */
export class RowReader {
  private readonly fields: Field[];
  private unsettled: Field | undefined;

  constructor(
    private readonly table: Table,
    private readonly type: ClassType,
    target: Target,
  ) {
    const find = propertyFinder(type);
    this.fields = table.columns.map((column) => {
      const property = isKeyword(column) ? undefined : find(column.heading);
      const reader = property ? cellReader(table, property, target) : AS_WRITTEN;
      return { column, name: property?.name ?? column.heading, reader };
    });
  }

  /** Refuses a header that no row could satisfy, so that the fault is told once and not for every row. */
  checkHeader(): void {
    const { table, type, fields } = this;
    const problems: Problem[] = [];
    const report = (field: string, message: string): number =>
      problems.push({ code: 'INVALID_FILE', file: table.name, line: table.headerLine, field, message });
    for (const { column, name } of fields) {
      const first = fields.find((field) => field.name === name)!.column;
      if (first !== column)
        report(column.heading, `It and ${quote(first.heading)} are both the property ${name}.`);
      if (type.properties.has(name) || isKeyword(column) || column.unnamed) continue;
      const hint = didYouMean(name, type.properties.keys());
      report(
        name,
        `${type.name} has no such property.${hint} Rename the column, or leave it out with --ignore.`,
      );
    }
    for (const { name, min } of type.properties.values()) {
      if (min > 0 && !fields.some((field) => field.name === name))
        report(name, `A ${type.name} needs this, and the table has no such column.`);
    }
    if (problems.length > 0) throw refusal(problems);
  }

  /** Undefined if a cell is ambiguous. Call `settle`, and read the row again. */
  read({ line, cells, text }: Row, expected: ClassType | undefined): Entry | undefined {
    const file = this.table.name;
    const json: JsonObject = {};
    let problems: Problem[] | undefined;
    for (const field of this.fields) {
      const cell = cells[field.column.index];
      if (cell === null || cell === undefined) continue;
      try {
        json[field.name] = field.reader.read(cell);
      } catch (error) {
        if (error instanceof Unsettled) return void (this.unsettled = field);
        if (!(error instanceof MeanwhileError)) throw error;
        const { message } = error;
        (problems ??= []).push({
          code: 'INVALID_DOCUMENT',
          file,
          line,
          field: field.name,
          value: cell,
          message,
        });
      }
    }
    return { file, line, text, json, expected, problems };
  }

  async settle({ line, cells }: Row): Promise<void> {
    const { column, reader } = this.unsettled!;
    const peers = this.fields
      .filter((field) => field.reader.question === reader.question)
      .map((field) => field.column);
    const text = typedText(cells[column.index]!)!;
    reader.answer = await settle(reader.question!, this.table, column, peers, { line, text });
  }
}
