import { RowSplitter } from '../table/split-rows.js';
import type { FileOptions, ImportFormat, Input } from '../types.js';
import { detectFormat } from './detect-format.js';
import { fileError } from './file-error.js';
import { headOf } from './head-of.js';
import { readText } from './text.js';

/** Enough text to tell a format, a delimiter and a header by. */
const HEAD_SIZE = 64 * 1024;
const HEAD_ROWS = 2;

/** A file whose format is known, and whose text can be read any number of times. */
export interface TextFile extends Input {
  readonly format: ImportFormat;
  /** The start of its text. */
  readonly head: string;
  readonly isHeadWhole: boolean;
  text(): AsyncIterable<string>;
}

export async function openTextFile(input: Input, options: FileOptions): Promise<TextFile> {
  const text = (): AsyncIterable<string> => readText(input, options);
  let size = HEAD_SIZE;
  let head = await headOf(text(), size);
  if (head.length < size && head.trim() === '') throw fileError(input.name, undefined, 'It is empty.');
  // UTF-16 with no byte-order mark is valid UTF-8 in which every other character is zero.
  if (/^(?:[^\0]\0){3}|^(?:\0[^\0]){3}/.test(head))
    throw fileError(
      input.name,
      undefined,
      'It is not UTF-8. If it is UTF-16, pass --encoding utf-16le or utf-16be.',
    );
  const format = options.format ?? detectFormat(input.name, head, options);
  // The first rows of a table may be longer than that. The splitter refuses one that is past the limit for a record.
  const hasRows = (): boolean =>
    new RowSplitter(input.name, options.delimiter ?? ',').push(head).length >= HEAD_ROWS;
  while (format === 'csv' && head.length >= size && !hasRows())
    head = await headOf(text(), (size = 2 * head.length));
  return { ...input, head, isHeadWhole: head.length < size, text, format };
}
