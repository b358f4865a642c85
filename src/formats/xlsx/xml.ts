import { SaxesParser } from 'saxes';
import type { Zip } from '../archive/zip.js';
import { damaged, MAX_RECORD } from '../input/file-error.js';
import { readText } from '../input/text.js';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names of elements come without their prefixes, which differ from one program to another. */
export interface XmlHandlers {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

export const DAMAGED = 'It is a workbook, but is damaged';

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Parses one part of a workbook, and yields after each chunk. The parser expands no entity of the file's own. */
export async function* parsing(zip: Zip, path: string, handlers: XmlHandlers): AsyncGenerator<void> {
  const parser = new SaxesParser({ position: false, xmlns: false });
  let sinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    sinceTag = 0;
    handlers.open?.(local(name), attributes);
  });
  parser.on('text', (text) => handlers.text?.(text));
  parser.on('cdata', (text) => handlers.text?.(text));
  parser.on('closetag', ({ name }) => handlers.close?.(local(name)));
  try {
    const part = { name: zip.file.name, open: () => zip.read(path) };
    for await (const text of readText(part)) {
      if ((sinceTag += text.length) > MAX_RECORD) throw new Error(`${path} has a value that is too long`);
      parser.write(text);
      yield;
    }
    parser.close();
  } catch (error) {
    throw damaged(zip.file.name, DAMAGED, error);
  }
}

/** Gathers the text of a string, which may be in runs of different fonts, without its phonetic guide. */
export class RichText {
  private value = '';
  private inText = false;
  private inGuide = false;

  see(name: string, isOpen: boolean): void {
    if (name === 't') this.inText = isOpen;
    else if (name === 'rPh') this.inGuide = isOpen;
  }

  add(text: string): void {
    if (this.inText && !this.inGuide) this.value += text;
  }

  take(): string {
    const { value } = this;
    this.value = '';
    return unescaped(value);
  }
}

/** What XML cannot hold, such as a carriage return, is written `_x000D_`. */
export function unescaped(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}
