import { pipeline } from 'node:stream/promises';

/** Results go to standard output, at the pace of whatever reads them. */
export function print(
  output: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  return pipeline(output, process.stdout, { end: false });
}

/** Progress and messages go to standard error. */
export function say(message: string): void {
  process.stderr.write(`${message}\n`);
}
