/** Other threads follow a graph so that they can answer queries. Only the graph's own thread writes. */
import type { Handle } from '../../storage/port.js';

/** What a thread needs for `Graph.attach`. */
export interface GraphHandle {
  readonly storage: Handle;
  /** Shared among the threads. It changes whenever the head has moved, and a thread then reads the log. */
  readonly moves: Int32Array;
}

/** The owner's end of such a thread. */
export interface Follower {
  /** Resolves once the thread can read no more, and has been removed. */
  stop(): Promise<void>;
}
