import { stringify } from 'lossless-json';
import { isJsonObject } from '../../values/json.js';
import type { Row } from '../table/split-rows.js';

/**
 * What a format says that a column holds, where its cells would not show it. `text` may be dates but is never
 * numbers or booleans, `decimal` is exact however few its digits, and `json` is any JSON value.
 */
export type DeclaredKind = 'text' | 'time' | 'decimal' | 'json';

/** A table whose cells have types, such as a worksheet. Each cell is a JSON value, and times are ISO text. */
export interface Sheet {
  readonly format: 'sheet';
  readonly name: string;
  /** The name of what it is a part of: a workbook, or a Parquet table of several files. */
  readonly whole?: string;
  /** The first rows as text, in which to look for the header. */
  readonly head: readonly Row[];
  /** By column, where the format has a schema. `head` is then the header alone, and `rows` leaves it out. */
  readonly declared?: readonly (DeclaredKind | undefined)[];
  /** Whether no row has anything in a column. */
  isBlankColumn?(index: number): boolean;
  /** It can be called any number of times. A row may leave out the empty cells at its end. */
  rows(): AsyncIterable<Row<unknown>[]>;
}

/** A row of a sheet. It is written out as CSV only if it is rejected. */
export class SheetRow<Cell> implements Row<Cell> {
  readonly size: number = 0;

  constructor(
    readonly line: number,
    readonly cells: Cell[],
  ) {
    for (const cell of cells)
      this.size +=
        typeof cell === 'string'
          ? cell.length
          : Array.isArray(cell) || isJsonObject(cell)
            ? cellText(cell)!.length
            : 8;
  }

  get text(): string {
    const quoted = (text: string): string =>
      /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
    return this.cells.map((cell) => quoted(cellText(cell) ?? '')).join(',');
  }
}

export const cellText = (cell: unknown): string | null =>
  typeof cell === 'string' || cell === null ? cell : stringify(cell)!;
