// The thread that writes to RocksDB. It is JavaScript so that it runs from the source as it does when built.
import { createRequire } from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';

const { RocksLevel } = createRequire(import.meta.url)('@nxtedition/rocksdb');

// The database belongs to the main thread, which is the one to close it.
const db = new RocksLevel(workerData);
await db.open();

/** @param {{ text: string, lengths: Int32Array, sync: boolean }} message A length of -1 stands for null. */
function write({ text, lengths, sync }) {
  /** @type {{ key: string, value: string | null }[]} */
  const changes = [];
  let at = 0;
  const next = (/** @type {number} */ length) => text.slice(at, (at += length));
  for (let i = 0; i < lengths.length; i += 2) {
    changes.push({ key: next(lengths[i]), value: lengths[i + 1] < 0 ? null : next(lengths[i + 1]) });
  }
  // RocksDB takes sorted keys much faster. The sort is stable, so the later of two changes still wins.
  changes.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0));
  const batch = db._chainedBatch();
  try {
    for (const { key, value } of changes) {
      if (value === null) batch._del(key);
      else batch._put(key, value);
    }
    batch._writeSync({ sync });
  } finally {
    batch._closeSync();
  }
}

parentPort?.on('message', (message) => {
  try {
    write(message);
    parentPort?.postMessage(null);
  } catch (error) {
    parentPort?.postMessage({ message: /** @type {Error} */ (error).message });
  }
});
