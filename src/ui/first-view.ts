import type { Survey } from './api/survey.js';
import { framing, lengthOf, type Range, snugly } from './calendar/range.js';

const TAIL = 0.05;
const MARGIN = 0.2;

/** All of the data, unless a long thin tail would squeeze most of it into a corner. */
export function firstView({ extent, density }: Survey): Range | undefined {
  if (!extent) return undefined;
  const total = density.reduce((sum, { weight }) => sum + weight, 0);
  const reaching = (share: number): Range => {
    let sum = 0;
    return density.find(({ weight }) => (sum += weight) >= total * share) ?? extent;
  };
  const bulk = { start: reaching(TAIL).start, end: reaching(1 - TAIL).end };
  if (lengthOf(bulk) > lengthOf(extent) * 0.6) return snugly(extent);
  const { start, end } = framing(bulk, MARGIN);
  return snugly({ start: Math.max(start, extent.start), end: Math.min(end, extent.end) });
}
