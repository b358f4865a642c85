import type { Snapshot } from '../read/snapshot.js';

/** The graph at two commits. In a feed or a history, they are neighbours. */
export interface CommitStep {
  readonly before: Snapshot;
  readonly after: Snapshot;
}

export async function stepTo(snapshot: Snapshot, commit: number): Promise<CommitStep> {
  return { before: await snapshot.at(commit - 1), after: await snapshot.at(commit) };
}
