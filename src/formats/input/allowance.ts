import { overLimit } from './file-error.js';

const MIB = 2 ** 20;
/** Real data shrinks to a tenth or so. Only a decompression bomb comes near this ratio. */
const RATIO = 300;
const [LEAST, MOST] = [128 * MIB, 16 * 1024 * MIB];

export const mayUnpackTo = (packed: number): number => Math.max(LEAST, packed * RATIO);

export function unpacksTooFar(file: string): Error {
  const message =
    `It unpacks past the limit, which is ${RATIO} times its own size or ${LEAST / MIB} MiB, whichever is more, ` +
    `and ${MOST / MIB / 1024} GiB at most. Unpack it yourself, or save it as CSV.`;
  return overLimit(file, message);
}

/** How many bytes a packed file may still unpack to. The files within it draw on the same allowance. */
export class Allowance {
  private left: number;

  constructor(
    private readonly file: string,
    packed: number,
  ) {
    this.left = Math.min(mayUnpackTo(packed), MOST);
  }

  check(bytes: number): void {
    if (bytes > this.left) throw unpacksTooFar(this.file);
  }

  spend(bytes: number): void {
    this.check(bytes);
    this.left -= bytes;
  }

  async *spending(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of bytes) {
      this.spend(chunk.length);
      yield chunk;
    }
  }
}
