import { MeanwhileError } from '../../errors.js';

export type Bytes = AsyncIterable<Uint8Array>;

export function damaged(how: string): MeanwhileError {
  return new MeanwhileError('INVALID_FILE', `The backup is damaged: ${how}. Use another copy.`);
}

/** Takes pieces of any length from a backup's bytes. A piece is shorter than was asked for only at the end. */
export class ByteReader {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private held: Buffer = Buffer.alloc(0);

  constructor(source: Bytes) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  take(length: number): Promise<Buffer> {
    let left = length;
    return this.takeUntil((chunk) => ((left -= chunk.length) <= 0 ? chunk.length + left : -1));
  }

  /** The next line, with its line feed. */
  line(): Promise<Buffer> {
    return this.takeUntil((chunk) => chunk.indexOf('\n') + 1 || -1);
  }

  async close(): Promise<void> {
    await this.chunks.return?.();
  }

  async *closingAfter<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
    try {
      yield* items;
    } finally {
      await this.close();
    }
  }

  /** `endIn` is given each chunk in turn, and says where the piece ends in it, or -1. */
  private async takeUntil(endIn: (chunk: Buffer) => number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (let end = -1; end < 0;) {
      const { held } = this;
      end = endIn(held);
      pieces.push(end < 0 ? held : held.subarray(0, end));
      const next = end < 0 ? await this.chunks.next() : { done: false, value: held.subarray(end) };
      this.held = next.done
        ? Buffer.alloc(0)
        : Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
      if (next.done) break;
    }
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }
}
