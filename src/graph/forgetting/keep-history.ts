import { setTimeout } from 'node:timers/promises';
import { badInput, quote } from '../../errors.js';
import { addDuration, type Duration, elapsedNanos, multiply, parseDuration } from '../../time/duration.js';
import { now } from '../../time/instant.js';
import { fromShortDuration } from '../../time/relative.js';
import type { Graph } from '../graph.js';
import { commitAt } from '../history/commits.js';
import type { Pruned } from './forgetter.js';

const [SECOND, HOUR] = [1000, 3_600_000];

/** Rewriting a folder takes a pass over all of it, so that waits until this share of it has been dropped. */
const WORTH_PURGING = 0.25;

export interface Pruning {
  /** It ends the pruning, in the middle of a pass too. */
  readonly signal: AbortSignal;
  onPruned(pruned: Pruned): void;
  onError(error: unknown): void;
}

/** A bare number is refused, since whoever writes 90 means days and not milliseconds. */
export function parseKeptDuration(text: unknown): Duration {
  const isWritten = typeof text === 'string' && /[a-z]/i.test(text);
  const duration = isWritten ? parseDuration(fromShortDuration(text) ?? text) : undefined;
  if (duration && (duration.months > 0 || elapsedNanos(duration) > 0n)) return duration;
  throw badInput(`The history to keep is ${quote(text)}, but must be a length of time such as P90D or 12h.`);
}

/** Prunes what is older than a duration: now, and then every tenth of it, or every hour if that is sooner. */
export async function keepHistory(graph: Graph, kept: Duration, pruning: Pruning): Promise<void> {
  const { signal, onPruned, onError } = pruning;
  const tenth = kept.months > 0 ? HOUR : Number(elapsedNanos(kept) / 10_000_000n);
  const pause = Math.max(SECOND, Math.min(tenth, HOUR));
  let dropped = 0;
  while (!signal.aborted) {
    try {
      const snapshot = await graph.read();
      const since = addDuration(now(), multiply(kept, -1), snapshot.schema.zone);
      const pruned = await graph.forgetter.prune(await commitAt(snapshot, since), signal);
      if (pruned.versions > 0) onPruned(pruned);
      const documents = snapshot.catalog.layouts.reduce((n, each) => n + snapshot.statistics(each).count, 0);
      if ((dropped += pruned.versions) > WORTH_PURGING * documents) {
        await graph.forgetter.purge(signal);
        dropped = 0;
      }
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
    await setTimeout(pause, undefined, { signal, ref: false }).catch(() => undefined);
  }
}
