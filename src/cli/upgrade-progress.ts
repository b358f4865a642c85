import type { OnUpgrade } from '../graph/upgrade/progress.js';
import { say } from './output.js';

const PAUSE_MS = 2000;
/** An upgrade of fewer documents than this takes about a second, and shows no progress. */
const WORTH_SAYING = 100_000;

/** Prints what a long wait is for, and then its progress from time to time. */
export function sayProgress(what: string): OnUpgrade {
  let next = 0;
  return ({ done, total }) => {
    if (total < WORTH_SAYING || performance.now() < next) return;
    say(`${what}: ${done.toLocaleString('en')} of ${total.toLocaleString('en')} documents`);
    next = performance.now() + PAUSE_MS;
  };
}
