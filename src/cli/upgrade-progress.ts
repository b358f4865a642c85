import type { OnUpgrade } from '../graph/upgrade/progress.js';
import { say } from './output.js';

const PAUSE_MS = 2000;
/** Fewer documents than this take about a second. */
const WORTH_SAYING = 100_000;

/** Says what a long wait is for, and now and again how far it has got. */
export function sayProgress(what: string): OnUpgrade {
  let next = 0;
  return ({ done, total }) => {
    if (total < WORTH_SAYING || performance.now() < next) return;
    say(`${what}: ${done.toLocaleString('en')} of ${total.toLocaleString('en')} documents`);
    next = performance.now() + PAUSE_MS;
  };
}
