import { partCache } from '../../src/graph/runs/part-cache.js';

/** Empties the cache of parts, so that the next request reads all that it looks at. */
export function forgetParts() {
  for (const part of [...partCache.parts]) partCache.remove(part);
}

/** The keys that some work reads and writes, at the port. */
export async function keysOf({ graph: { storage, upkeep } }, work) {
  // A merge that earlier writes have started would be counted too.
  await upkeep.idle();
  const { scan, getMany, getBytes, write } = storage;
  const keys = { read: 0, written: 0 };
  forgetParts();
  Object.assign(storage, {
    async scan(...args) {
      const chunk = await scan.apply(storage, args);
      keys.read += chunk.rows.length / 2;
      return chunk;
    },
    getMany: (wanted) => ((keys.read += wanted.length), getMany.call(storage, wanted)),
    getBytes: (wanted) => ((keys.read += wanted.length), getBytes.call(storage, wanted)),
    write: (batch, options) => ((keys.written += batch.length / 2), write.call(storage, batch, options)),
  });
  await work().finally(() => Object.assign(storage, { scan, getMany, getBytes, write }));
  return keys;
}
