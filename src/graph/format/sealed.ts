import { crc32 } from 'node:zlib';
import { MeanwhileError } from '../../errors.js';

export function corrupt(what: string): MeanwhileError {
  return new MeanwhileError(
    'STORE_CORRUPT',
    `The store is damaged: ${what}. Run verify, and restore a backup.`,
  );
}

const checksumOf = (text: string): string => crc32(text).toString(16).padStart(8, '0');

/** A value as JSON, after eight hexadecimal digits of that text's CRC-32. */
export function seal(value: unknown): string {
  const json = JSON.stringify(value);
  return checksumOf(json) + json;
}

/** The inverse of `seal`. `what` names the value in the error for a text that is missing or has changed. */
export function unseal<T>(text: string | undefined, what: string): T {
  if (text === undefined) throw corrupt(`${what} is missing`);
  const json = text.slice(8);
  if (checksumOf(json) !== text.slice(0, 8)) throw corrupt(`${what} cannot be read`);
  return JSON.parse(json) as T;
}
