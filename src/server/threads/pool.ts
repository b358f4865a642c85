import { performance } from 'node:perf_hooks';
import { badInput, quote } from '../../errors.js';
import type { Answer } from '../../graphql/execution/answer.js';
import { shares } from '../../memory.js';
import type { Job } from './messages.js';
import { type Host, Thread } from './thread.js';

const MOST_THREADS = 64;

/** A thread queues a few jobs, so that it is not left idle while the main thread is busy with a query. */
const JOBS_PER_THREAD = 3;

/** A thread takes a while to load, so it is started only after this many queries in a row have had to wait. */
const BACKLOG = 8;

/** A query that usually takes less than this runs on the main thread, since handing it over would take longer. */
const WORTH_MOVING_MS = 0.15;

/** A query that could run on the main thread or on a query thread. */
export interface Movable {
  /** The same object for each query with the same text. */
  readonly source: object;
  readonly signal: AbortSignal;
  runHere(): Promise<Answer>;
  toJob(): Job;
}

/** The query threads, which take work from the main thread when it falls behind. A quiet server starts none. */
export class Pool {
  private readonly threads = new Set<Thread>();
  private readonly usualMs = new WeakMap<object, number>();
  private most: number;
  private idleTime = -1;
  private backlog = 0;

  /** `count` includes the server's own thread. */
  constructor(
    private readonly host: Host,
    count = 1,
  ) {
    if (!Number.isInteger(count) || count < 1 || count > MOST_THREADS)
      throw badInput(`"threads" is ${quote(count)}, but must be a whole number from 1 to ${MOST_THREADS}.`);
    this.most = host.graph.storage.handle && host.start ? Math.min(count, shares().threads) - 1 : 0;
  }

  /** How many threads are ready. */
  get size(): number {
    return [...this.threads].filter(({ isReady }) => isReady).length;
  }

  async answer({ source, signal, runHere, toJob }: Movable): Promise<Answer> {
    if (this.most === 0) return runHere();
    const usual = this.usualMs.get(source);
    const thread = this.isBehind() && (usual ?? 0) >= WORTH_MOVING_MS && !signal.aborted && this.choose();
    if (thread) return (await thread.run(toJob(), signal)) ?? runHere();
    const began = performance.now();
    const answer = await runHere();
    const ms = performance.now() - began;
    this.usualMs.set(source, usual === undefined ? ms : (usual * 7 + ms) / 8);
    return answer;
  }

  async close(): Promise<void> {
    this.most = 0;
    await Promise.all([...this.threads].map((thread) => thread.stop()));
  }

  /** The thread with the least to do, unless all are full. */
  private choose(): Thread | undefined {
    let [best, isLoading]: [Thread | undefined, boolean] = [undefined, false];
    for (const thread of this.threads) {
      if (!thread.isReady) isLoading = true;
      else if (thread.load < (best?.load ?? JOBS_PER_THREAD)) best = thread;
    }
    if (!best && !isLoading && this.threads.size < this.most && this.backlog >= BACKLOG) this.start();
    return best;
  }

  /**
   * Whether queries are waiting for the main thread. They are if the event loop has not been idle since the last
   * query.
   */
  private isBehind(): boolean {
    const { idleTime } = performance.nodeTiming;
    this.backlog = idleTime === this.idleTime ? this.backlog + 1 : 0;
    this.idleTime = idleTime;
    return this.backlog > 0;
  }

  /** A thread that ends is replaced when it is next needed, unless it could not even load. */
  private start(): void {
    try {
      const thread = new Thread(this.host);
      this.threads.add(thread);
      void thread.ended.then((couldLoad) => {
        this.threads.delete(thread);
        if (!couldLoad) this.most = Math.min(this.most, this.threads.size);
      });
    } catch (error) {
      this.most = this.threads.size;
      this.host.report(error);
    }
  }
}
