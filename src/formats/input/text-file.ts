import type { FileOptions, ImportFormat, Input } from '../types.js';
import { detectFormat } from './detect-format.js';
import { fileError } from './file-error.js';
import { headOf } from './head-of.js';
import { readText } from './text.js';

/** Enough text to tell a format, a delimiter and a header by. */
export const HEAD_SIZE = 64 * 1024;

/** A file whose format is known, and whose text can be read any number of times. */
export interface TextFile extends Input {
  readonly format: ImportFormat;
  readonly head: string;
  text(): AsyncIterable<string>;
}

export async function openTextFile(input: Input, options: FileOptions): Promise<TextFile> {
  const text = (): AsyncIterable<string> => readText(input, options);
  const head = await headOf(text(), HEAD_SIZE);
  if (head.length < HEAD_SIZE && head.trim() === '') throw fileError(input.name, undefined, 'It is empty.');
  // UTF-16 with no byte-order mark is valid UTF-8 in which every other character is zero.
  if (/^(?:[^\0]\0){3}|^(?:\0[^\0]){3}/.test(head))
    throw fileError(
      input.name,
      undefined,
      'It is not UTF-8. If it is UTF-16, pass --encoding utf-16le or utf-16be.',
    );
  return { ...input, head, text, format: options.format ?? detectFormat(input.name, head, options) };
}
