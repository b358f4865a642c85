/**
 * Streams that can be ended while they wait. An async generator cannot be: its `return` queues behind a pending `next`,
 * so a subscription that has nothing to say would never learn that its reader has left.
 */

export const DONE = { done: true, value: undefined } as const;

/** `stop` is called as soon as the reader leaves, even while `next` is pending. */
export function stoppable<T>(
  next: () => Promise<IteratorResult<T>>,
  stop: () => unknown,
): AsyncIterableIterator<T> {
  const iterator: AsyncIterableIterator<T> = {
    [Symbol.asyncIterator]: () => iterator,
    next,
    async return() {
      await stop();
      return DONE;
    },
  };
  return iterator;
}

/** Each item of a stream, changed by `map`. Stopping it stops the source. */
export function mapStream<From, To>(
  stream: AsyncIterable<From> | Iterable<From>,
  map: (item: From) => To,
): AsyncIterableIterator<To> {
  const source = Symbol.asyncIterator in stream ? stream[Symbol.asyncIterator]() : stream[Symbol.iterator]();
  const next = async (): Promise<IteratorResult<To>> => {
    const step = await source.next();
    return step.done ? DONE : { value: map(step.value) };
  };
  return stoppable(next, () => source.return?.());
}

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
