import { Worker } from 'node:worker_threads';
import type { Address, Batch } from '../port.js';

/** A batch packed into two arrays, which can be sent to a thread far faster than many short strings. */
export interface PackedBatch {
  /** Its keys and values. Text is in UTF-8. */
  readonly bytes: Uint8Array;
  /** The length of each key and value. A length of -1 stands for null. */
  readonly lengths: Int32Array;
}

export function pack(batch: Batch): PackedBatch {
  const lengths = Int32Array.from(batch, (item) => (item === null ? -1 : Buffer.byteLength(item)));
  const bytes = Buffer.allocUnsafeSlow(lengths.reduce((sum, length) => sum + Math.max(length, 0), 0));
  for (let i = 0, at = 0; i < batch.length; at += Math.max(lengths[i++], 0)) {
    const item = batch[i];
    if (typeof item === 'string') bytes.write(item, at);
    else if (item) bytes.set(item, at);
  }
  return { bytes, lengths };
}

/** Runs writes on a worker thread, because syncing would block the main one. The thread starts at the first write. */
export class WriterThread {
  private worker: Worker | undefined;

  constructor(private readonly address: Address) {}

  /** Writes the batch and the `extra` changes atomically. Wait for each call to finish before making the next. */
  write(batch: PackedBatch, extra: Batch, sync: boolean): Promise<void> {
    const worker = (this.worker ??= new Worker(new URL('./writer.js', import.meta.url), {
      workerData: this.address,
      execArgv: [],
    }));
    return new Promise((resolve, reject) => {
      const settle = (error: unknown): void => {
        worker.off('message', settle).off('error', stopped).off('exit', stopped).unref();
        if (error) reject(error);
        else resolve();
      };
      const stopped = (cause: unknown): void => {
        this.worker = undefined;
        settle(cause instanceof Error ? cause : new Error('its writing thread stopped'));
      };
      worker.on('message', settle).on('error', stopped).on('exit', stopped).ref();
      worker.postMessage({ ...batch, extra, sync });
    });
  }

  async stop(): Promise<void> {
    await this.worker?.terminate();
    this.worker = undefined;
  }
}
