import { pause } from '../pause.js';
import { queriesAt, firstEvent, unlessForbidden } from './client.js';
import type { StoreInfo } from './commits.js';
import { operation } from './operation.js';

const POLL = 2000;

/**
 * Resolves when there is a commit after this one. A browser has six connections to a server for all its tabs,
 * so the page holds one stream for the whole store, and not one for each class. A caller that may not have
 * that stream polls.
 */
export async function nextCommit({ commit, hasStream }: StoreInfo, signal: AbortSignal): Promise<void> {
  const stream = operation('subscription', 'commitAdded(afterCommit: $afterCommit) { number }', {
    afterCommit: commit,
  });
  if (hasStream && (await unlessForbidden(firstEvent(stream, signal)))) return;
  for (let latest = commit; latest === commit;) {
    await pause(POLL, signal);
    latest = (await queriesAt({}, signal)<{ storeInfo: StoreInfo }>('storeInfo { commit }')).storeInfo.commit;
  }
}
