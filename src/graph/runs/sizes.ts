import { MEGABYTE, shares } from '../../memory.js';
import { MOST_ROWS } from '../columns/vectors.js';

/** How large the pieces of a store may be. Any sizes give the same answers, so tests use tiny ones. */
export interface Sizes {
  /** A block ends at whichever of these it reaches first. */
  readonly blockRows: number;
  readonly blockBytes: number;
  readonly leafEntries: number;
  /** A run is built in memory, and ends at whichever of these its rows reach first. */
  readonly runRows: number;
  readonly runBytes: number;
  /** A commit with more changes or bytes than this is written as runs, and not to the log. */
  readonly recordChanges: number;
  readonly recordBytes: number;
  /** The log is folded into runs once it has this many changes or bytes. */
  readonly logChanges: number;
  readonly logBytes: number;
}

export function usualSizes(): Sizes {
  return {
    blockRows: MOST_ROWS,
    blockBytes: 2 * MEGABYTE,
    leafEntries: 1024,
    runRows: 2 ** 20,
    runBytes: shares().building,
    recordChanges: 2048,
    recordBytes: 2 * MEGABYTE,
    logChanges: 8192,
    logBytes: 4 * MEGABYTE,
  };
}
