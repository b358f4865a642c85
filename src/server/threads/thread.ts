import { Worker } from 'node:worker_threads';
import { MeanwhileError } from '../../errors.js';
import type { Graph } from '../../graph/graph.js';
import type { Follower } from '../../graph/read/followers.js';
import type { Answer } from '../../graphql/execution/answer.js';
import { MEGABYTE, shares } from '../../memory.js';
import type { FromThread, Job, Start, ToThread } from './messages.js';

/** What a thread needs of its server. */
export interface Host {
  readonly graph: Graph;
  /** Undefined if no other thread could build the server's schema. */
  readonly start: Omit<Start, 'handle'> | undefined;
  report(error: unknown): void;
}

/** A thread that answers queries from the server's own graph. */
export class Thread implements Follower {
  /** Whether it has loaded, and has not ended. */
  isReady = false;
  /** Resolves when the thread ends, with false if it could not load. */
  readonly ended: Promise<boolean>;
  private readonly worker: Worker;
  private readonly waiting = new Map<number, (answer: Answer | undefined) => void>();
  private jobs = 0;
  private wasStopped = false;

  constructor(private readonly host: Host) {
    const { graph, start, report } = host;
    const workerData: Start = { ...start!, handle: graph.addFollower(this) };
    try {
      this.worker = new Worker(new URL('./worker.js', import.meta.url), {
        workerData,
        execArgv: [],
        resourceLimits: { maxOldGenerationSizeMb: shares().heap / MEGABYTE },
      });
    } catch (error) {
      graph.removeFollower(this);
      throw error;
    }
    this.worker.on('message', (message) => this.receive(message)).on('error', report);
    this.worker.unref();
    this.ended = new Promise((resolve) => this.worker.once('exit', () => resolve(this.end())));
  }

  /** How many queries the thread is running or has queued. */
  get load(): number {
    return this.waiting.size;
  }

  /**
   * Resolves to undefined if the thread was told to stop. Rejects if the thread died, since this query may have
   * killed it.
   */
  async run(job: Job, signal: AbortSignal): Promise<Answer | undefined> {
    const id = this.jobs++;
    const cancel = (): void => this.send({ kind: 'cancel', id });
    this.send({ kind: 'run', id, job });
    signal.addEventListener('abort', cancel);
    const answer = await new Promise<Answer | undefined>((resolve) => this.waiting.set(id, resolve));
    signal.removeEventListener('abort', cancel);
    this.waiting.delete(id);
    if (!answer && !this.wasStopped)
      throw new MeanwhileError('UNAVAILABLE', 'The thread that ran the query stopped. Try again.');
    return answer;
  }

  async stop(): Promise<void> {
    this.wasStopped = true;
    await Promise.all([this.worker.terminate(), this.ended]);
  }

  private send(message: ToThread): void {
    this.worker.postMessage(message);
  }

  private receive(message: FromThread): void {
    if (message.kind === 'answer') this.waiting.get(message.id)!(message.answer);
    else if (message.kind === 'fault') this.host.report(message.error);
    else this.isReady = true;
  }

  private end(): boolean {
    const couldLoad = this.isReady || this.wasStopped;
    this.isReady = false;
    this.host.graph.removeFollower(this);
    for (const resolve of this.waiting.values()) resolve(undefined);
    return couldLoad;
  }
}
