/** The one place where the process's budget of memory is divided. Whatever grows with use takes its size from here. */
import { availableParallelism, totalmem } from 'node:os';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { badInput, quote } from './errors.js';

export const MEGABYTE = 2 ** 20;

const LEAST = 384 * MEGABYTE;
/** Node.js, the code, the thread that writes, V8's young generation, and the dead buffers that V8 allows. */
const RUNTIME = 256 * MEGABYTE;
/** A query thread is worth its own heap and caches only if the budget has this much for each. */
const PER_THREAD = 512 * MEGABYTE;

/** Sizes are in bytes. */
export interface Shares {
  readonly total: number;
  /** What the runtime leaves of the total. */
  readonly spare: number;
  /** RocksDB's, for each folder that is open. */
  readonly blockCache: number;
  readonly writeBuffers: number;
  /** The rows of a run that is being built, by an import or by a merge. */
  readonly building: number;
  /** How many threads may run queries, the server's own included. Each has the shares that follow. */
  readonly threads: number;
  /** The parts of runs that have been read. */
  readonly parts: number;
  readonly documents: number;
  readonly denseNumbers: number;
  readonly printedLinks: number;
  /** The GraphQL schemas of earlier commits. */
  readonly pastSchemas: number;
  readonly parsedQueries: number;
  readonly plans: number;
  readonly persistedQueries: number;
  /** The values that one request keeps for percentiles, distinct counts and the like, until it ends. */
  readonly keptValues: number;
  /** The heap at which a query thread is stopped. */
  readonly heap: number;
}

/** How many threads the command line serves with, unless it is told. */
export const USUAL_THREADS = Math.min(availableParallelism(), 4);

/**
 * Of what the runtime leaves, RocksDB has a quarter and the threads have half. The last quarter is not given out: it
 * is for garbage, for RocksDB's indexes and filters, and for what malloc has freed but cannot return.
 * Of a thread's part, what its caches leave is for the responses that it is building.
 * A share stops growing where more would gain nothing.
 */
export function divide(total: number, wantedThreads = USUAL_THREADS): Shares {
  const spare = total - RUNTIME;
  const threads = Math.max(Math.floor(total / PER_THREAD), 1);
  const thread = spare / 2 / Math.min(wantedThreads, threads);
  const share = (bytes: number, mostMegabytes = Infinity): number =>
    Math.floor(Math.min(bytes, mostMegabytes * MEGABYTE));
  return {
    total,
    spare,
    blockCache: share(spare / 32, 64),
    writeBuffers: share(spare / 8, 128),
    building: share(spare / 5, 448),
    threads,
    parts: share(thread * 0.4, 2048),
    documents: share(thread * 0.06, 96),
    denseNumbers: share(thread * 0.1, 256),
    printedLinks: share(thread * 0.02, 16),
    pastSchemas: share(thread * 0.1, 256),
    parsedQueries: share(thread * 0.04, 64),
    plans: share(thread * 0.02, 32),
    persistedQueries: share(thread * 0.01, 16),
    // These are short-lived, so they may use the thread's part of the last quarter.
    keptValues: Math.min(share(thread * 0.5), 960_000_000),
    heap: share(thread * 2),
  };
}

/** Three quarters of a container, which is there for this process, or half of a machine, which is not. */
export function defaultBudget(container = process.constrainedMemory(), machine = totalmem()): number {
  return Math.max(Math.floor(container && container < machine ? container * 0.75 : machine / 2), LEAST);
}

/** A thread starts with the shares of the one that made it. */
const INHERITED = 'meanwhile:memory';
let current = (getEnvironmentData(INHERITED) as Shares | undefined) ?? divide(defaultBudget());

export const shares = (): Shares => current;

/** Sets the budget, for the caches that are made from now on and those of `resized`. */
export function setBudget(total: number, threads?: number): void {
  if (!Number.isSafeInteger(total))
    throw badInput(
      `"memory" is ${quote(total)}, but must be a whole number of bytes, such as 512 * 2 ** 20.`,
    );
  if (total < LEAST) {
    const given = total < MEGABYTE ? `${total} bytes` : `${Math.floor(total / MEGABYTE)}M`;
    throw badInput(`A memory budget of ${given} is too small. The least is ${LEAST / MEGABYTE}M.`);
  }
  setEnvironmentData(INHERITED, (current = divide(total, threads)));
}

/** For a cache that outlives any one store. It is made when it is first used, and again if its share changes. */
export function resized<Cache>(name: keyof Shares, make: (bytes: number) => Cache): () => Cache {
  let [size, cache]: [number, Cache | undefined] = [NaN, undefined];
  return () => (size === current[name] ? cache! : (cache = make((size = current[name]))));
}
