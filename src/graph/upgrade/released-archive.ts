/**
 * A backup of format 1 or 2 is JSON Lines. After its first line come:
 *
 *   ["key","value","key","value",…]    entries, as released-store.ts specifies them, on any number of lines
 *   {"sha256":"…"}                     of all the lines above, each with one newline
 */
import { createHash } from 'node:crypto';
import { type ByteReader, damaged } from '../maintenance/byte-reader.js';
import { isDerived } from './released-store.js';

/** The entries that the upgrade reads. */
export async function* readReleasedEntries(reader: ByteReader, header: string): AsyncGenerator<string[]> {
  const hash = createHash('sha256').update(`${header.trim()}\n`);
  let [number, hasEnded] = [1, false];
  for (let bytes = await reader.line(); bytes.length > 0; bytes = await reader.line()) {
    const line = bytes.toString().trim();
    if (line === '') continue;
    if (hasEnded) throw damaged('there is more after its end');
    const content = parseLine(line, ++number);
    if (Array.isArray(content)) yield content.filter((_, i) => !isDerived(content[i - (i % 2)]));
    else if (content.sha256 !== hash.copy().digest('hex')) throw damaged('its checksum does not match');
    else hasEnded = true;
    hash.update(`${line}\n`);
  }
  if (!hasEnded) throw damaged('it is cut short');
}

function parseLine(line: string, number: number): string[] | Record<string, unknown> {
  let content: unknown;
  try {
    content = JSON.parse(line);
  } catch {
    throw damaged(`line ${number} is cut short, or is not JSON`);
  }
  const fits = Array.isArray(content)
    ? content.length % 2 === 0 && content.every((item) => typeof item === 'string')
    : typeof content === 'object' && content !== null;
  if (!fits) throw damaged(`line ${number} holds no entries`);
  return content as string[] | Record<string, unknown>;
}
