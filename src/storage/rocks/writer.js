// A thread that writes to RocksDB. It is JavaScript so that it runs from the source as it does when built.
import { createRequire } from 'node:module';
import { parentPort } from 'node:worker_threads';
import { HARPERFAST_OPTIONS, LONGEST_KEY } from './harperfast-options.js';

const load = createRequire(import.meta.url);

/**
 * @typedef {(key: Buffer, value: Buffer | null) => void} Change Its buffers last until it returns.
 * @typedef {(fill: (change: Change) => void, sync: boolean) => void} Commit Writes all of the changes or none.
 * @typedef {{ commit: Commit, close(): void }} Opened
 */

/** @param {bigint} pointer @returns {Opened} */
function nxtedition(pointer) {
  // The package's own batch has the native code look up an option for every key.
  const native = load('@nxtedition/rocksdb/binding.js');
  // The database belongs to the main thread, which is the one to close it.
  const db = native.db_init(pointer);
  const batch = native.batch_init();
  /** @type {Commit} */
  const commit = (fill, sync) => {
    try {
      fill((key, value) => (value ? native.batch_put(batch, key, value) : native.batch_del(batch, key)));
      native.batch_write(db, batch, { sync });
    } finally {
      native.batch_clear(batch);
    }
  };
  return { commit, close: () => undefined };
}

/** @param {string} folder @returns {Opened} */
function harperfast(folder) {
  const options = { ...HARPERFAST_OPTIONS, keyEncoder: undefined, keyEncoding: 'binary' };
  const db = load('@harperfast/rocksdb-js').RocksDatabase.open(folder, options);
  /** @type {Commit} */
  const commit = (fill, sync) => {
    /** @param {{ putSync: Change, removeSync(key: Buffer): void }} transaction */
    const apply = (transaction) =>
      fill((key, value) => {
        if (key.length > LONGEST_KEY) throw new Error(`a key is longer than ${LONGEST_KEY} bytes`);
        if (value) transaction.putSync(key, value);
        else transaction.removeSync(key);
      });
    db.transactionSync(apply, { disableSnapshot: true });
    if (sync) db.syncWalSync();
  };
  return { commit, close: () => db.close() };
}

/** @type {(Opened & { id: number }) | undefined} */
let opened;

/** @param {import('./writer-thread.js').Request} request */
function write(request) {
  if (opened && opened.id !== request.attachment?.id) {
    const { close } = opened;
    opened = undefined;
    close();
  }
  if (!request.attachment) return;
  const { attachment, bytes, lengths, extra, sync } = request;
  const { id, address } = attachment;
  opened ??= {
    id,
    ...(address.binding === 'nxtedition' ? nxtedition(address.pointer) : harperfast(address.folder)),
  };
  let at = 0;
  /** @param {number} length */
  const next = (length) => Buffer.from(bytes.buffer, (at += length) - length, length);
  opened.commit((change) => {
    for (let i = 0; i < lengths.length; i += 2)
      change(next(lengths[i]), lengths[i + 1] < 0 ? null : next(lengths[i + 1]));
    for (let i = 0; i < extra.length; i += 2) {
      const value = extra[i + 1];
      change(Buffer.from(extra[i] ?? ''), value === null ? null : Buffer.from(value));
    }
  }, sync);
}

parentPort?.on('message', (message) => {
  try {
    write(message);
    parentPort?.postMessage(null);
  } catch (error) {
    parentPort?.postMessage({ message: /** @type {Error} */ (error).message });
  }
});
