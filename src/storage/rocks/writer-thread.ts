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

/** One opening of a database. A thread that is given another lets go of the one that it had. */
export interface Attachment {
  readonly id: number;
  readonly address: Address;
}

/** With no attachment, the thread only lets go of its database. */
export type Request =
  | { readonly attachment?: undefined }
  | (PackedBatch & { readonly attachment: Attachment; readonly extra: Batch; readonly sync: boolean });

/** A thread takes 50 ms to start and 10 MB to keep, so stores share them. There are as many as have written at once. */
const threads = new Set<Thread>();
let attachments = 0;

/** Does one request at a time. */
class Thread {
  attachment: Attachment | undefined;
  /** Set during a request. It never rejects. */
  working: Promise<unknown> | undefined;
  private readonly worker = new Worker(new URL('./writer.js', import.meta.url), { execArgv: [] });
  private settle: ((error: unknown) => void) | undefined;

  constructor() {
    const stopped = (cause: unknown): void => {
      threads.delete(this);
      this.attachment = undefined;
      this.settle?.(cause instanceof Error ? cause : new Error('its writing thread stopped'));
    };
    this.worker
      .on('message', (error) => this.settle?.(error))
      .on('error', stopped)
      .on('exit', stopped);
    threads.add(this);
  }

  send(request: Request): Promise<void> {
    const { worker } = this;
    worker.postMessage(request);
    worker.ref();
    this.attachment = request.attachment;
    const done = new Promise<void>((resolve, reject) => {
      this.settle = (error) => {
        [this.settle, this.working] = [undefined, undefined];
        worker.unref();
        if (error) reject(error);
        else resolve();
      };
    });
    this.working = done.catch(() => undefined);
    return done;
  }

  async end(): Promise<void> {
    threads.delete(this);
    await this.worker.terminate();
  }
}

/** Runs one database's writes on a worker thread, because syncing would block the main one. */
export class WriterThread {
  private last: { readonly thread: Thread; readonly attachment: Attachment } | undefined;

  constructor(private readonly address: Address) {}

  /** Writes the batch and the `extra` changes atomically. Wait for each call to finish before making the next. */
  async write(batch: PackedBatch, extra: Batch, sync: boolean): Promise<void> {
    if (!this.last || this.last.thread.attachment !== this.last.attachment) {
      await this.stop();
      const idle = [...threads].filter(({ working }) => !working);
      const thread = idle.find(({ attachment }) => !attachment) ?? idle[0] ?? new Thread();
      this.last = { thread, attachment: { id: attachments++, address: this.address } };
    }
    const { thread, attachment } = this.last;
    return thread.send({ ...batch, attachment, extra, sync });
  }

  /** Resolves once no thread has the database open. The last thread is kept for the next write. */
  async stop(): Promise<void> {
    if (!this.last) return;
    const { thread, attachment } = this.last;
    this.last = undefined;
    // If another database has taken the thread, it lets go of this one before that one's write.
    if (thread.attachment !== attachment) await thread.working;
    else if (threads.size > 1 || thread.working) await thread.end();
    else await thread.send({}).catch(() => thread.end());
  }
}
