import { setTimeout } from 'node:timers/promises';
import { MeanwhileError } from '../../errors.js';
import { type Batch, exclusively, type Storage } from '../../storage/port.js';
import { revocable } from '../../storage/revocable.js';
import { COMMITS, HEAD_KEY, stamp } from '../format/keys.js';
import { seal } from '../format/sealed.js';
import { Meter } from '../read/meter.js';
import type { ReadContext } from '../read/snapshot.js';
import type { Prepared } from '../tables/checkpoint.js';
import { deleteRun } from '../tables/garbage.js';
import type { HeadTracker } from '../tables/head-tracker.js';
import { type Head, storedHeadOf } from '../tables/tables.js';
import { type CommitInfo, Transaction } from './transaction.js';

const LARGEST_GROUP = 256;
/** Bulk work that has been stopped gets this long to notice, and to close its files. */
const BULK_GRACE_MS = 100;

export interface WriteOptions extends CommitInfo {
  /** For work that may take long. No other commit waits for its sync. */
  readonly bulk?: boolean;
  /** How many bytes of rows the work may hold in memory. By default, that follows from the memory budget. */
  readonly spillAt?: number;
  readonly meter?: Meter;
}

export interface Written<T> {
  readonly result: T;
  /** The head once the work was on disk. Work that changes nothing makes no commit of its own. */
  readonly commit: number;
}

/** What the queue needs of its graph. */
export interface CommitTarget {
  readonly storage: Storage;
  readonly heads: HeadTracker;
  contextOf(head: Head, meter: Meter): ReadContext;
  afterCommit(): void;
  finishErasures(): Promise<void>;
}

interface Job {
  readonly options: WriteOptions;
  readonly meter: Meter;
  /** Does the work on a head, after the commits that are ahead of it in its group. */
  run(head: Head, ahead: readonly Prepared[]): Promise<{ result: unknown; prepared: Prepared | void }>;
  /** Ends its wait. False if it has timed out or been cancelled, and has had its answer. */
  start(): boolean;
  resolve(written: Written<unknown>): void;
  reject(error: unknown): void;
}

/** Jobs whose commits are written together. None is answered sooner, since each may have seen those before it. */
interface Group {
  readonly jobs: Job[];
  readonly prepared: Prepared[];
  readonly answers: (() => void)[];
  /** The head that its jobs have made so far. */
  head: Head;
}

/** Such an error says nothing of the commits ahead of it, so it need not wait for them to be on disk. */
const isStop = (error: unknown): boolean =>
  error instanceof MeanwhileError && (error.code === 'TIMEOUT' || error.code === 'CANCELLED');

/**
 * Runs transactions one after another. Those that come during one sync are run meanwhile, and share the next.
 * One that times out or is cancelled leaves at that moment, whether it is waiting or running.
 */
export class CommitQueue {
  private readonly waiting = new Set<Job>();
  private running: Promise<void> | undefined;
  /** Ends the wait for another process's write lock, when no job is left to use it. */
  private lockWait: AbortController | undefined;
  /** Set after a write that failed, which leaves its changes in memory and may or may not be in storage. */
  private hasFailed = false;
  /** Ends the wait for a job to run during a sync. */
  private wake: (() => void) | undefined;

  constructor(private readonly target: CommitTarget) {}

  submit<T>(options: WriteOptions, work: (transaction: Transaction) => Promise<T>): Promise<Written<T>> {
    const { meter = new Meter() } = options;
    return this.enqueue(options, meter, (head, ahead) => this.transact(options, meter, work, head, ahead));
  }

  /** Runs a step that makes no commit, between two commits and as the only writer, and writes what the step returns. */
  async alone(step: (head: Head) => Promise<Prepared | void>): Promise<void> {
    await this.enqueue({ bulk: true }, new Meter(), async (head) => ({
      result: undefined,
      prepared: await step(head),
    }));
  }

  async idle(): Promise<void> {
    await this.running;
  }

  private enqueue<T>(options: WriteOptions, meter: Meter, run: Job['run']): Promise<Written<T>> {
    return new Promise((resolve, reject) => {
      let isStopped = false;
      const unwatch = meter.onStop((error) => {
        isStopped = true;
        this.waiting.delete(job);
        if (this.waiting.size === 0) this.lockWait?.abort();
        job.reject(error);
      });
      const job: Job = {
        options,
        meter,
        run,
        start: () => (unwatch(), !isStopped),
        resolve: resolve as Job['resolve'],
        reject: (error) => (unwatch(), reject(error)),
      };
      this.waiting.add(job);
      this.wake?.();
      this.running ??= this.run();
    });
  }

  private async run(): Promise<void> {
    const { storage } = this.target;
    while (this.waiting.size > 0) {
      const open: Group[] = [];
      this.lockWait = storage.sharing && new AbortController();
      const signal = this.lockWait?.signal;
      try {
        await exclusively(storage, () => this.commit(open), signal);
        for (const answer of open[0].answers) answer();
      } catch (error) {
        const jobs = open.length > 0 || signal?.aborted ? open.flatMap(({ jobs }) => jobs) : this.nextJobs();
        for (const job of jobs) job.reject(error);
      }
    }
    this.running = undefined;
  }

  /** A bulk job goes alone. */
  private nextJobs(): Job[] {
    const group: Job[] = [];
    for (const job of this.waiting) {
      if (job.options.bulk && group.length > 0) break;
      this.waiting.delete(job);
      if (group.push(job) === LARGEST_GROUP || job.options.bulk) break;
    }
    return group;
  }

  /** Runs the waiting jobs. `open` has the groups that have not been answered, of which one is left at the end. */
  private async commit(open: Group[]): Promise<void> {
    const { storage, heads } = this.target;
    const first: Group = { jobs: this.nextJobs(), prepared: [], answers: [], head: heads.current };
    open.push(first);
    if (this.hasFailed) await this.recover();
    else if (storage.sharing) await heads.refresh();
    first.head = heads.current;
    for (const job of first.jobs) await this.perform(job, open);
    try {
      // Other processes must get their turns at a shared store, and bulk work must be alone until it is written.
      if (storage.sharing || first.jobs[0]?.options.bulk) await this.write(first);
      else while (open[0].prepared.length > 0) await this.writeWhileRunning(open);
    } catch (error) {
      await this.recover().catch(() => undefined);
      throw error;
    }
    heads.current.tables.isAhead = false;
  }

  /** Writes and answers the open group, and until it is on disk runs the jobs that come, as the next group. */
  private async writeWhileRunning(open: Group[]): Promise<void> {
    const [group] = open;
    const next: Group = { jobs: [], prepared: [], answers: [], head: group.head };
    open.push(next);
    let isWriting = true;
    const writing = this.write(group).then(() => open.shift()!.answers.forEach((answer) => answer()));
    const end = (): void => ((isWriting = false), this.wake?.());
    writing.then(end, end);
    while (isWriting) {
      const woken = new Promise<void>((resolve) => (this.wake = resolve));
      if (!(await this.runWaiting(open))) await woken;
    }
    await writing;
    await this.runWaiting(open);
  }

  /** Runs the jobs that are waiting now as a part of the last open group, up to a bulk one. False if it took none. */
  private async runWaiting(open: readonly Group[]): Promise<boolean> {
    const { jobs } = open.at(-1)!;
    const from = jobs.length;
    for (const job of this.waiting) {
      if (job.options.bulk || jobs.length === LARGEST_GROUP) break;
      this.waiting.delete(job);
      jobs.push(job);
    }
    for (const job of jobs.slice(from)) await this.perform(job, open);
    return jobs.length > from;
  }

  /** Runs a job as a part of the last open group. */
  private async perform({ run, start, resolve, reject }: Job, open: readonly Group[]): Promise<void> {
    if (!start()) return;
    const group = open.at(-1)!;
    const { head, answers } = group;
    head.tables.isAhead = true;
    try {
      const { result, prepared } = await run(
        head,
        open.flatMap((each) => each.prepared),
      );
      if (prepared) group.head = group.prepared[group.prepared.push(prepared) - 1].head;
      const { commit, erased } = group.head.state;
      const answer = (): void => resolve({ result, commit });
      answers.push(
        erased > head.state.erased ? () => void this.finishErasure(commit).then(answer, reject) : answer,
      );
    } catch (error) {
      if (isStop(error)) reject(error);
      else answers.push(() => reject(error));
    }
  }

  private async write({ head, prepared }: Group): Promise<void> {
    if (prepared.length === 0) return;
    const { storage, heads } = this.target;
    const [before, batch] = [heads.current, prepared.flatMap((each) => each.batch)];
    heads.writing = head;
    try {
      await storage.write([...batch, HEAD_KEY, seal(storedHeadOf(head))], { sync: true });
      heads.publish(head);
    } finally {
      heads.writing = undefined;
    }
    if (head.state.commit > before.state.commit) this.target.afterCommit();
  }

  private async transact(
    options: WriteOptions,
    meter: Meter,
    work: (transaction: Transaction) => Promise<unknown>,
    head: Head,
    ahead: readonly Prepared[],
  ): ReturnType<Job['run']> {
    const { storage } = this.target;
    let lent: Storage | undefined;
    const write = (batch: Batch): Promise<void> =>
      (lent ??= revocable(storage)).write(batch, { sync: false });
    const context = withCommitsAhead(this.target.contextOf(head, meter), ahead);
    const transaction = new Transaction({ head, context, info: options, spillAt: options.spillAt, write });
    const running = (async () => {
      await meter.tick();
      return { result: await work(transaction), prepared: await transaction.prepare() };
    })();
    const discard = async (): Promise<void> => {
      const runs = transaction.abandon();
      await (lent ??= revocable(storage)).close();
      // What cannot be deleted now is marked as garbage, and is swept later.
      for (const id of [...runs]) await deleteRun(storage, id).catch(() => undefined);
    };
    try {
      const outcome = await meter.within(running);
      if (!outcome.prepared) await discard();
      return outcome;
    } catch (error) {
      await discard();
      if (options.bulk) await Promise.race([running.catch(() => undefined), setTimeout(BULK_GRACE_MS)]);
      throw error;
    }
  }

  /** Only the job that erased waits for this. */
  private async finishErasure(commit: number): Promise<void> {
    try {
      await this.target.finishErasures();
    } catch (cause) {
      if (!(cause instanceof MeanwhileError)) throw cause;
      const message =
        `Commit ${commit} erased the documents, but their traces are still on disk. ${cause.message} ` +
        'The next erasure, or the next opening of the store, will finish it.';
      throw new MeanwhileError(cause.code, message, [], { cause });
    }
  }

  private async recover(): Promise<void> {
    this.hasFailed = true;
    await this.target.heads.reload(true);
    this.hasFailed = false;
  }
}

/** Lets a transaction read of the commits that are ahead of it in its group, which are not in storage yet. */
function withCommitsAhead(context: ReadContext, ahead: readonly Prepared[]): ReadContext {
  if (ahead.length === 0) return context;
  const find = (commit: number): Prepared | undefined =>
    ahead.find(({ head }) => head.state.commit === commit);
  return {
    ...context,
    catalogFrom: async (commit) => find(commit)?.head.catalog ?? context.catalogFrom(commit),
    commitRecords: async (commits) =>
      (await context.commitRecords(commits)).map((stored, i) => {
        const batch = find(commits[i])?.batch;
        return stored ?? (batch?.[batch.indexOf(COMMITS + stamp(commits[i])) + 1] as string | undefined);
      }),
  };
}
