import type { Instant } from '../../time/instant.js';
import { parseInstant } from '../../time/iso.js';
import { corrupt } from '../format/sealed.js';
import type { Snapshot } from '../read/snapshot.js';
import type { CommitInfo } from '../write/transaction.js';

export interface Commit extends CommitInfo {
  readonly number: number;
  /** In UTC, as it is printed. */
  readonly time: string;
  /** How many documents it erased, if it was asked to. */
  readonly erased?: number;
}

/** Commits are numbered from 1 with no gaps. */
export async function readCommits({ context }: Snapshot, numbers: readonly number[]): Promise<Commit[]> {
  const values = await context.commitRecords(numbers);
  return values.map((value, i) => {
    if (value === undefined) throw corrupt(`commit ${numbers[i]} is missing`);
    return { number: numbers[i], ...(JSON.parse(value) as Omit<Commit, 'number'>) };
  });
}

/** The last commit that was made no later than an instant, or 0 if there was none yet. */
export async function commitAt(snapshot: Snapshot, at: Instant): Promise<number> {
  let [low, high] = [0, snapshot.commit];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const [{ time }] = await readCommits(snapshot, [middle]);
    if (parseInstant(time) <= at) low = middle;
    else high = middle - 1;
  }
  return low;
}
