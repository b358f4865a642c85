import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { type FileOptions, IMPORT_FORMATS } from '../../formats/types.js';
import { DATE_ORDERS } from '../../values/written/dates.js';
import { DECIMAL_MARKS } from '../../values/written/numbers.js';
import { repeated } from '../options.js';

/** `FileOptions`, as Commander names them. */
export type FileFlags = Omit<FileOptions, 'className' | 'noHeader' | 'key'> & {
  readonly class?: string;
  readonly header?: boolean;
  readonly key?: readonly string[];
};

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

/** Adds the options that say how to read files, which `import` and `infer` share. */
export function withFileOptions(
  command: Command,
  format = choice('--format <format>', "the files' format, where their names do not say", IMPORT_FORMATS),
): Command {
  return command
    .argument(
      '[files...]',
      'data files (CSV, JSON, RDF, xlsx, Parquet, iCalendar), folders or zips of them, or - for standard input',
    )
    .option('--class <name>', "the class of rows and untyped documents (default: from the file's name)")
    .addOption(format)
    .option('--encoding <name>', 'the encoding, where it is not UTF-8 and has no byte-order mark')
    .option('--delimiter <character>', 'what is between cells, or "tab"', (text) =>
      /^(?:tab|\\t)$/.test(text) ? '\t' : text,
    )
    .option(
      '--records <path>',
      "where the records are in a JSON file, such as data.items; or a workbook's sheet",
    )
    .addOption(choice('--date-order <order>', 'how to read 03/04/2025', DATE_ORDERS))
    .addOption(choice('--decimal <mark>', 'the decimal mark, to read 1,234 by', DECIMAL_MARKS))
    .option('--time-zone <zone>', "a new store's zone, for times that have no offset (default: UTC)")
    .option('--header', "a table's first row names its columns, though that of earlier files did not")
    .option('--no-header', "a table's first row is data")
    .option('--start <column>', 'where each record starts in time; "date+time" joins two columns')
    .option('--end <column>', 'where it ends')
    .option('--end-inclusive', 'a date as the end is the last day, and not the day after it')
    .option('--duration <column>', 'how long it lasts; "column:ms" gives the unit')
    .option('--at <column>', 'where it is, as a point')
    .option('--key <columns...>', 'the columns that tell records apart')
    .option('--ignore <column>', 'leave out a column or a field; may be repeated', repeated);
}

/**
 * Splits the arguments into files and library options. `--key` consumes every word after it, so any files among those
 * words are moved back.
 */
export function fileOptionsOf<Flags extends FileFlags>(
  files: readonly string[],
  { class: className, header, key: words = [], ...flags }: Flags,
): { files: string[]; options: FileOptions & Omit<Flags, 'class' | 'header' | 'key'> } {
  const isFile = (word: string, i: number): boolean =>
    i > 0 && (word === '-' || (existsSync(word) && (files.length === 0 || /[./\\]/.test(word))));
  const key = words.filter((word, i) => !isFile(word, i));
  const noHeader = header === undefined ? undefined : !header;
  return {
    files: [...files, ...words.filter(isFile)],
    options: { ...flags, className, noHeader, key: key.length > 0 ? key : undefined },
  };
}
