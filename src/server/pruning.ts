import { badInput } from '../errors.js';
import { keepHistory, parseKeptDuration } from '../graph/forgetting/keep-history.js';
import { describeError } from './log.js';
import type { HandlerOptions } from './options.js';
import type { Services } from './services.js';

/** Prunes history in the background if the options ask for it. Returns a function that stops the pruning. */
export function startPruning({ graph, logger }: Services, options: HandlerOptions): () => Promise<void> {
  if (options.keepHistory === undefined) return async () => undefined;
  const kept = parseKeptDuration(options.keepHistory);
  if (options.readOnly) throw badInput('A read-only server cannot prune. Leave out one of the two options.');
  const stopping = new AbortController();
  const running = keepHistory(graph, kept, {
    signal: stopping.signal,
    onPruned: (pruned) => logger.info(pruned, 'Pruned the history'),
    onError: (error) => logger.error({ error: describeError(error) }, 'Pruning failed'),
  });
  return () => (stopping.abort(), running);
}
