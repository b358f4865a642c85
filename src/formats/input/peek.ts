import { stoppable } from '../../iterators.js';

/**
 * Reads at least `size` from the start of a stream, or all of a shorter one, and gives the whole stream
 * back too. The caller must read `all`, or stop reading it, for the stream to be closed.
 */
export async function peek<T extends { length: number }>(
  stream: AsyncIterable<T>,
  size: number,
): Promise<{ head: T[]; all: AsyncIterableIterator<T> }> {
  const rest = stream[Symbol.asyncIterator]();
  const head: T[] = [];
  for (let length = 0; length < size;) {
    const next = await rest.next();
    if (next.done) break;
    head.push(next.value);
    length += next.value.length;
  }
  const waiting = [...head];
  const next = async (): Promise<IteratorResult<T>> =>
    waiting.length > 0 ? { value: waiting.shift()! } : rest.next();
  return { head, all: stoppable(next, () => rest.return?.()) };
}

/** The start of a text. The rest is not read. */
export async function headOf(text: AsyncIterable<string>, size: number): Promise<string> {
  let head = '';
  for await (const chunk of text) if ((head += chunk).length >= size) break;
  return head;
}
