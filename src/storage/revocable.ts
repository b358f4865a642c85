import { MeanwhileError } from '../errors.js';
import type { Storage } from './port.js';

/**
 * Wraps the storage for work that may be abandoned. Closing the wrapper leaves the storage open, and once that has
 * resolved, no further write through the wrapper can take effect.
 */
export function revocable(storage: Storage): Storage {
  const writing = new Set<Promise<void>>();
  let isRevoked = false;
  const revoke = async (): Promise<void> => {
    isRevoked = true;
    await Promise.allSettled(writing);
  };
  return {
    scan: (range, limit, reverse) => storage.scan(range, limit, reverse),
    keys: (range, limit) => storage.keys(range, limit),
    getBytes: (keys) => storage.getBytes(keys),
    getMany: (keys) => storage.getMany(keys),
    async write(batch, options) {
      if (isRevoked) throw new MeanwhileError('CANCELLED', 'The transaction has ended.');
      const written = storage.write(batch, options);
      writing.add(written);
      await written.finally(() => writing.delete(written));
    },
    close: revoke,
  };
}
