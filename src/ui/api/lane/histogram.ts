import { unitFor } from '../../calendar/format.js';
import { DURATION } from '../attributes.js';
import { type Aggregate, aggregateNamed, numberAt } from './aggregates.js';
import type { Bin, Histogram, LaneRequest } from './data.js';
import { filterOf } from './filters.js';
import { readOutline } from './outline.js';
import { answer, type Question } from './query.js';

const PIXELS_PER_BIN = 16;
/** The API refuses a bin that is further from zero than about 10^15 widths. */
const LEAST_RELATIVE_WIDTH = 1e-12;

/** The smallest width that is at least `least`, and is 1, 2 or 5 times a power of ten. */
function roundWidth(least: number): number {
  const power = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((width) => width >= least)!;
}

/**
 * A round bin width at which the histogram fills the lane. For durations, it is round in a suitable unit, such as
 * minutes.
 */
function widthFor({ timeClass, width }: LaneRequest, field: string, least: number, most: number): number {
  const bins = Math.max(width / PIXELS_PER_BIN, 10);
  const floor = Math.max(-least, most) * LEAST_RELATIVE_WIDTH;
  const needed = least === most ? Math.max(1, floor) : Math.max(most / bins - least / bins, floor);
  if (field !== DURATION) return Math.max(roundWidth(needed), timeClass.wholeNumbers.includes(field) ? 1 : 0);
  const [, unit] = unitFor(needed);
  return Number((roundWidth(needed / unit) * unit).toPrecision(12));
}

/** Reads a histogram in two steps: the least and the greatest value decide its width, and then its bins are counted. */
export async function readHistogram(
  request: LaneRequest,
  aggregate: Aggregate,
  signal: AbortSignal,
): Promise<Histogram> {
  const { timeClass, range } = request;
  const field = aggregate.of!;
  const ask = async (question: Pick<Question, 'name' | 'selection'>): Promise<[Question, unknown]> => {
    const whole = { ...question, window: range, where: filterOf(request) };
    return [whole, (await answer<{ aggregate: unknown }>(request, [whole], signal))[0].aggregate];
  };
  const ends = ['min', 'max'].map((kind) => aggregateNamed(`${kind}.${field}`, timeClass)!);
  const [outline, [extentQuestion, extent]] = await Promise.all([
    readOutline({ ...request, rows: undefined, by: null }, aggregate, signal),
    ask({ name: 'extent', selection: `aggregate { ${ends.map(({ selection }) => selection).join(' ')} }` }),
  ]);
  const [least, most] = ends.map(({ path }) => numberAt(extent, path) ?? 0);
  const binWidth = widthFor(request, field, least, most);
  const of = field === DURATION ? timeClass.durationField : field;
  const [question, found] = await ask({
    selection: `aggregate { histogram(of: ${of}, width: ${binWidth}) { from to count } }`,
  });
  const { histogram: bins } = found as { histogram: Bin[] };
  return { ...outline, questions: [question, extentQuestion, ...outline.questions], bins, binWidth };
}
