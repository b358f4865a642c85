import type { Run } from '../runs/run.js';
import type { Sizes } from '../runs/sizes.js';

const FEWEST_MERGED = 4;
/** Once this share of a run's rows has been removed, those rows are moved to a run of past versions. */
const MOST_REMOVED = 1 / 3;

/**
 * The runs of one table that are due to be written again as one, or nothing. Every read visits every run, so there
 * should be few. But a run is merged only with others that together make it half as large again, so that a row is
 * written only a few times as its table grows.
 */
export function dueMerge(runs: readonly Run[], sizes: Sizes): Run[] | undefined {
  const worn = runs.find(({ header, removals }) => removals.length > header.rows * MOST_REMOVED);
  if (worn) return [worn];
  for (const isPast of [false, true]) {
    const alike = runs
      .filter((run) => run.isPast === isPast)
      .sort((a, b) => a.header.weight - b.header.weight);
    for (let first = 0; first + FEWEST_MERGED <= alike.length; first++) {
      const group = longestGroup(alike.slice(first), sizes);
      if (group.length >= FEWEST_MERGED) return group;
    }
  }
  return undefined;
}

/** The most runs, from the first on, that fit in one run and of which the last is not much larger than the others. */
function longestGroup(ascending: readonly Run[], { runRows, runBytes, logBytes }: Sizes): Run[] {
  let [rows, weight, length] = [0, 0, 0];
  for (const [i, { header }] of ascending.entries()) {
    // Runs that are small beside one fold of the log cost little to merge, whatever their sizes.
    const isBalanced = header.weight <= Math.max(weight / 2, logBytes / 16);
    [rows, weight] = [rows + header.rows, weight + header.weight];
    if (rows > runRows || weight > runBytes / 2) break;
    if (isBalanced) length = i + 1;
  }
  return ascending.slice(0, length);
}
