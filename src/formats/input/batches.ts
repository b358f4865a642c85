/** Groups items so that each batch, but the last, has just reached a size. The last may be empty. */
export function* inBatches<T>(items: Iterable<T>, sizeOf: (item: T) => number, most: number): Generator<T[]> {
  let [batch, size]: [T[], number] = [[], 0];
  for (const item of items) {
    batch.push(item);
    if ((size += sizeOf(item)) < most) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  yield batch;
}
