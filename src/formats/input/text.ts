import { getBOMEncoding, normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js';
import { badInput, quote } from '../../errors.js';
import type { Input } from '../types.js';
import { readBytes } from './bytes.js';
import { fileError } from './file-error.js';

export interface TextOptions {
  readonly encoding?: string;
}

/** An input's text in chunks. It is UTF-8 unless a byte-order mark or `encoding` says otherwise. */
export async function* readText(
  input: Input,
  { encoding = 'utf-8' }: TextOptions = {},
): AsyncGenerator<string> {
  if ((normalizeEncoding(encoding) ?? 'replacement') === 'replacement')
    throw badInput(`${quote(encoding)} is not a known encoding. Use a name such as utf-8 or windows-1252.`);
  const { start, bytes } = await readBytes(input);
  const decoder = new TextDecoder(getBOMEncoding(start) ?? encoding, { fatal: true });
  const decode = (chunk?: Uint8Array): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      const remedy = 'Save it as UTF-8, or name its encoding, such as --encoding windows-1252.';
      throw fileError(input.name, undefined, `It is not valid ${decoder.encoding.toUpperCase()}. ${remedy}`);
    }
  };
  for await (const chunk of bytes) yield decode(chunk);
  yield decode();
}
