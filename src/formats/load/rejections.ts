import type { FileHandle } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { stringify } from 'lossless-json';
import { contentsOf } from '../input/scratch.js';
import type { Rejection } from '../types.js';

/** The records that one attempt at an import left out. They wait on disk until it is known to be the last. */
export class Rejections {
  count = 0;
  private unwritten = '';

  constructor(private readonly file: FileHandle) {}

  add(rejection: Rejection): void {
    this.count++;
    // Newer versions of `readline` end a line at these two, which JSON leaves as they are.
    this.unwritten += `${stringify(rejection)!.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029')}\n`;
  }

  async flush(): Promise<void> {
    const text = this.unwritten;
    this.unwritten = '';
    if (text !== '') await this.file.appendFile(text);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Rejection> {
    await this.flush();
    for await (const line of createInterface({ input: Readable.from(contentsOf(this.file)) }))
      yield JSON.parse(line) as Rejection;
  }
}
