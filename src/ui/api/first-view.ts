import { toInstant } from '../calendar/instants.js';
import { framing, lengthOf, type Range, snugly, timeAt } from '../calendar/range.js';
import type { TimeClass } from './catalog.js';
import type { RunQuery } from './client.js';
import { Typed } from './operation.js';
import type { Survey } from './survey.js';
import { queryWindow } from './window.js';

const TAIL = 0.05;
const MARGIN = 0.15;
const CUTS = 10;
/**
 * A class's weight is its number of starts and ends, capped at this. So neither a tiny class nor a huge one decides
 * the first window alone.
 */
const HEAVIEST = 1000;

/**
 * For each time, the share of the documents' starts and ends that come before it. Buckets would not do: they count a
 * long span again in each one.
 */
async function sharesBefore(
  runQuery: RunQuery,
  classes: readonly TimeClass[],
  { points }: Survey,
  times: number[],
): Promise<number[]> {
  const spans = [...times.map((time) => ({ end: toInstant(time) })), { end: null }];
  const variables = Object.fromEntries(spans.map((span, i) => [`cut${i}`, new Typed('TimeSpanInput', span)]));
  const counting = classes.map(async ({ field }) => {
    const sides = points.has(field) ? ['start'] : ['start', 'end'];
    const counts = spans.flatMap((_, i) =>
      sides.map(
        (side) => `${side}${i}: ${field}(where: { when: { ${side}: { during: $cut${i} } } }) { totalCount }`,
      ),
    );
    const found = await queryWindow<{ totalCount: number }>(runQuery, counts.join(' '), {
      ...variables,
      window: { start: null },
    });
    const before = spans.map((_, i) => sides.reduce((sum, side) => sum + found[side + i].totalCount, 0));
    return before.map((count) => count * Math.min(HEAVIEST / (before.at(-1)! || 1), 1));
  });
  const weights = (await Promise.all(counting)).reduce((sums, each) => sums.map((sum, i) => sum + each[i]));
  return times.map((_, i) => weights[i] / weights.at(-1)!);
}

/**
 * Chooses the first window. It shows all of the data, but leaves out distant outliers that would squeeze the rest
 * into a corner.
 */
export async function readFirstView(
  runQuery: RunQuery,
  classes: readonly TimeClass[],
  survey: Survey,
): Promise<Range | undefined> {
  const { extent } = survey;
  if (!extent) return undefined;
  let bulk = extent;
  while (lengthOf(bulk) > CUTS) {
    const times = Array.from({ length: CUTS - 1 }, (_, i) => Math.round(timeAt(bulk, (i + 1) / CUTS)));
    const shares = await sharesBefore(runQuery, classes, survey, times);
    const inner = {
      start: times.findLast((_, i) => shares[i] <= TAIL) ?? bulk.start,
      end: times.find((_, i) => shares[i] >= 1 - TAIL) ?? bulk.end,
    };
    if (lengthOf(inner) > lengthOf(bulk) * 0.65) {
      const { start, end } = bulk === extent ? extent : framing(inner, MARGIN);
      return snugly({ start: Math.max(start, extent.start), end: Math.min(end, extent.end) });
    }
    bulk = inner;
  }
  // Nearly everything is at one instant.
  return snugly({ start: bulk.start, end: bulk.start });
}
