import ICAL from 'ical.js';
import { MeanwhileError } from '../../errors.js';
import { readBytes } from '../input/bytes.js';
import { damaged, fileError, overLimit } from '../input/file-error.js';
import { headOf } from '../input/head-of.js';
import type { Input } from '../types.js';
import { readText } from '../input/text.js';
import type { Reading } from '../reading.js';
import { mendTimes } from './mend-times.js';

/** A change to one occurrence may be anywhere in the file, so the whole of it is held in memory. */
const MAX_SIZE = 256 * 2 ** 20;

/** A property, in the form of jCal (RFC 7265). Times are ISO text. */
export type Property = readonly [
  name: string,
  parameters: Readonly<Record<string, string | undefined>>,
  type: string,
  ...values: unknown[],
];
export type Jcal = [name: string, properties: Property[], parts: Jcal[]];

/** An event, a zone or another part of a calendar. */
export class Component {
  readonly name: string;

  constructor(
    readonly jcal: Jcal,
    readonly line: number,
  ) {
    this.name = jcal[0];
  }

  all(name: string): Property[] {
    return this.jcal[1].filter((property) => property[0] === name);
  }

  first(name: string): Property | undefined {
    return this.jcal[1].find((property) => property[0] === name);
  }

  text(name: string): string | undefined {
    return String(this.first(name)?.[3] ?? '').trim() || undefined;
  }
}

export interface Calendar {
  readonly components: readonly Component[];
  /** The zone of the times that name none, if the calendar gives one in `X-WR-TIMEZONE`. */
  readonly floatingZone?: string;
}

/** Parses each part of a calendar by itself, so that its line is known. */
export async function readCalendar(input: Input, reading: Reading): Promise<Calendar> {
  const { name } = input;
  const lines = (await wholeText(input, reading)).split(/\r*\n|\r/);
  if (lines.every((line) => line.trim() === '')) throw fileError(name, undefined, 'It is empty.');
  const components: Component[] = [];
  let [depth, start] = [0, 0];
  let floatingZone: string | undefined;
  for (const [i, text] of lines.entries()) {
    const edge = /^(BEGIN|END):/i.exec(text)?.[1].toUpperCase();
    if (depth === 0 && text.trim() !== '' && !/^BEGIN:VCALENDAR\s*$/i.test(text))
      throw fileError(name, i + 1, 'It is not iCalendar: BEGIN:VCALENDAR was expected here.');
    if (depth === 1) floatingZone ??= /^X-WR-TIMEZONE(?:;[^:]*)?:\s*(\S.*)/i.exec(text)?.[1];
    if (edge === 'BEGIN' && ++depth === 2) start = i;
    if (edge !== 'END' || --depth !== 1) continue;
    try {
      const part = lines
        .slice(start, i + 1)
        .join('\r\n')
        .replace(TRAILING, '');
      components.push(
        new Component(ICAL.parse(/^BEGIN:VEVENT/i.test(part) ? mendTimes(part) : part) as Jcal, start + 1),
      );
    } catch (error) {
      if (error instanceof MeanwhileError) throw fileError(name, start + 1, error.message);
      throw damaged(name, 'What starts here is not valid iCalendar', error, start + 1);
    }
    if (components.length % 1000 === 0) await reading.advance(name, 0);
  }
  if (depth > 0) throw fileError(name, start + 1, 'A BEGIN has no END. Is the file cut short?');
  return { components, floatingZone };
}

/** Spaces at the end of a line mean something only if the next line goes on from it. */
const TRAILING = /(?<![ \t])[ \t]+(?=\r\n[^ \t]|$)/g;

/** Some programs fold a line in the middle of a character, so that is mended before it is decoded. */
async function wholeText(input: Input, { options }: Reading): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (await readBytes(input)).bytes) {
    if ((size += chunk.length) > MAX_SIZE)
      throw overLimit(input.name, `A calendar may be ${MAX_SIZE / 2 ** 20} MiB at most. Export it in parts.`);
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks).toString('latin1');
  const mended = Buffer.from(
    bytes.replace(/(?<=[\x80-\xf4])(\r?\n[ \t])([\x80-\xbf]{1,3})/g, '$2$1'),
    'latin1',
  );
  async function* open(): AsyncGenerator<Buffer> {
    yield mended;
  }
  return headOf(readText({ name: input.name, open }, options), Infinity);
}
