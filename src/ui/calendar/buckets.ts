import { Duration } from 'luxon';
import { inZone } from './instants.js';
import { ALL_TIME, clamp, lengthOf, type Range } from './range.js';
import { durationOf, isoDuration, nextRoundTime, roundDown, type Step } from './steps.js';

/** Neighbouring buckets that one `buckets` field of the API can give: `every` from the first edge to the last. */
export interface Run {
  readonly every: string;
  readonly edges: readonly number[];
}

/** A range's length as an ISO duration in hours and shorter units, which mean the same in every zone. */
export const elapsed = (range: Range): string =>
  Duration.fromMillis(lengthOf(range)).shiftTo('hours', 'minutes', 'seconds', 'milliseconds').toISO();

/** The edges of the whole buckets that cover a range. Each is a round time on the zone's own clock. */
export function bucketEdges(range: Range, step: Step, zone: string): number[] {
  const edges = [roundDown(inZone(range.start, zone), step)];
  while (+edges.at(-1)! < range.end) edges.push(nextRoundTime(edges.at(-1)!, step));
  return edges.map((edge) => clamp(+edge, ALL_TIME.start, ALL_TIME.end));
}

const singleRun = (start: number, end: number): Run => ({
  every: elapsed({ start, end }),
  edges: [start, end],
});

/** A run for each bucket. */
export const singleRuns = (edges: readonly number[]): Run[] =>
  edges.slice(1).map((end, i) => singleRun(edges[i], end));

/**
 * Groups buckets into as few runs as possible. The API counts every edge from a run's start, and counts hours as
 * elapsed time. So a change of the clocks ends a run: six hours after midnight may be 05:00, and the bucket up to 06:00
 * is then a run of its own.
 */
export function evenRuns(edges: readonly number[], step: Step, zone: string): Run[] {
  const runs: Run[] = [];
  for (let first = 0; first < edges.length - 1; first += runs.at(-1)!.edges.length - 1) {
    const start = inZone(edges[first], zone);
    // The API cuts the last bucket at the end that it is given.
    const edgeAfter = (steps: number): number =>
      Math.min(+start.plus(durationOf(step, steps)), edges.at(-1)!);
    let size = 0;
    while (edgeAfter(size + 1) === edges[first + size + 1]) size++;
    runs.push(
      size > 0
        ? { every: isoDuration(step), edges: edges.slice(first, first + size + 1) }
        : singleRun(edges[first], edges[first + 1]),
    );
  }
  return runs;
}
