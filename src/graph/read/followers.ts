/** Other threads follow a graph so that they can answer queries. Only its own thread writes. */
import type { Handle } from '../../storage/port.js';
import type { State } from '../format/state.js';

/** A commit's number that only rises. Every thread sees a change to it at once. */
export class Watermark {
  constructor(readonly memory = new BigInt64Array(new SharedArrayBuffer(8))) {}

  get commit(): number {
    return Number(Atomics.load(this.memory, 0));
  }

  raise(commit: number): void {
    if (commit > this.commit) Atomics.store(this.memory, 0, BigInt(commit));
  }

  /** For a store that has lost commits, and with them perhaps the one that raised it. */
  reset(): void {
    Atomics.store(this.memory, 0, 0n);
  }
}

/** A new head. Without `changed`, any document may have changed. */
export interface HeadUpdate {
  readonly state: State;
  readonly changed?: readonly string[];
}

/** What a thread needs for `Graph.attach`. */
export interface GraphHandle extends HeadUpdate {
  readonly storage: Handle;
  /** The last commit, finished or not, that has retracted anything. */
  readonly retracted: Watermark['memory'];
  /** The oldest commit that can be read. */
  readonly oldest: Watermark['memory'];
}

/** The owner's end of such a thread. */
export interface Follower {
  /** It must pass each of these to `catchUp`, in order. */
  notify(update: HeadUpdate): void;
  /** Resolves once the thread can read no more, and has been removed. */
  stop(): Promise<void>;
}
