import { firstEvent } from './client.js';
import { operation } from './operation.js';

/**
 * Resolves when there is a commit after this one. A browser has six connections to a server for all its tabs,
 * so the page holds one stream for the whole store, and not one for each class.
 */
export function nextCommit(afterCommit: number, signal: AbortSignal): Promise<void> {
  const selection = 'commitAdded(afterCommit: $afterCommit) { number }';
  return firstEvent(operation('subscription', selection, { afterCommit }), signal);
}
