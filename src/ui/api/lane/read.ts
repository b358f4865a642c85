import { clamp } from '../../calendar/range.js';
import { readBuckets } from './buckets.js';
import type { LaneData, LaneRequest, Outline } from './data.js';
import { MOST_ITEMS, readDocuments } from './documents.js';
import { aggregateNamed } from './aggregates.js';
import { readHistogram } from './histogram.js';
import { readOutline } from './outline.js';

const MOST_DOTS = 80;
const PIXELS_PER_ITEM = 4;

/** How many documents each row has, or the whole lane if it has no rows. */
export const countsOf = ({ rows, count }: Outline): number[] =>
  rows?.groups.map((row) => row.count) ?? [count];
export const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);

/** Reads a lane in two steps: the outline finds its rows and series, and then their buckets or documents are read. */
export async function readLane(request: LaneRequest, signal: AbortSignal): Promise<LaneData> {
  const { timeClass, show, width, isPoints } = request;
  if (typeof show !== 'string' && show.kind === 'histogram') return readHistogram(request, show, signal);
  if (typeof show !== 'string') return readBuckets(request, await readOutline(request, show, signal), signal);
  const counted = await readOutline(request, aggregateNamed('count', timeClass)!, signal);
  const average = isPoints ? aggregateNamed(`avg.${timeClass.numbers[0] ?? ''}`, timeClass) : undefined;
  // A line of averages is easier to read than many dots, so points are drawn one by one only when there are few.
  const room = average ? MOST_DOTS : clamp(width / PIXELS_PER_ITEM, 50, 400);
  const counts = countsOf(counted);
  // A moving average or an earlier period needs buckets, so it rules out drawing the documents.
  const canList = sum(counts) <= MOST_ITEMS && !request.average && !request.compare;
  if (show === 'documents' || (canList && Math.max(...counts) <= room))
    return readDocuments(request, counted, signal);

  const outline = average ? await readOutline(request, average, signal) : counted;
  const data = await readBuckets(request, outline, signal);
  // If most documents last through the whole window, zooming in would never reduce their number, so draw the
  // documents anyway.
  const medians = data.buckets.map(
    (all) => all.map(({ count }) => count).sort((a, b) => a - b)[all.length >> 1],
  );
  return canList && sum(counts) <= 2 * sum(medians) ? readDocuments(request, counted, signal) : data;
}
