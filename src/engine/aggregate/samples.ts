import { MeanwhileError } from '../../errors.js';
import type { Meter } from '../../graph/read/meter.js';
import { formatCount } from '../../limits.js';
import { shares } from '../../memory.js';

const BYTES_PER_VALUE = 32;

/** How many values one request may keep, for the aggregates that need every value and not just a total. */
export const mostKept = (): number => Math.floor(shares().keptValues / BYTES_PER_VALUE);

const keptBy = new WeakMap<Meter, number>();

/** Counts values against the request's limit. */
export function countKept(meter: Meter, values: number): void {
  const kept = (keptBy.get(meter) ?? 0) + values;
  keptBy.set(meter, kept);
  if (kept <= mostKept()) return;
  const message =
    'Percentiles, distinct counts, histograms, time-weighted averages and "gaps" with "below" may keep ' +
    `${formatCount(mostKept())} values in one request, under this budget of memory. ` +
    'Use a shorter window, fewer buckets or a filter.';
  throw new MeanwhileError('LIMIT_EXCEEDED', message);
}

const LARGEST_CHUNK = 2 ** 18;

/** Some values, each with its cell. */
interface Chunk {
  readonly values: Float64Array;
  readonly cells: Int32Array;
  length: number;
}

/** Values, each with its cell. They are appended in any order, and put in order of cell when they are first read. */
export class Samples {
  /** One array that doubled would be copied each time, and leave its old selves to the collector. */
  private chunks: Chunk[] = [];
  private sorted: { values: Float64Array; starts: Int32Array } | undefined;

  constructor(private readonly meter: Meter) {}

  /** Where up to this many more may be written, from its `length` on. Then say, with `grewTo`, where they end. */
  reserve(more: number): Readonly<Chunk> {
    const last = this.chunks.at(-1);
    if (last && last.length + more <= last.values.length) return last;
    const size = Math.max(more, Math.min(4 * (last?.values.length ?? 0), LARGEST_CHUNK));
    this.chunks.push({ values: new Float64Array(size), cells: new Int32Array(size), length: 0 });
    return this.chunks.at(-1)!;
  }

  grewTo(length: number): void {
    const last = this.chunks.at(-1)!;
    countKept(this.meter, length - last.length);
    last.length = length;
  }

  /** One cell's values, in the order that they came. The caller may reorder them. */
  of(cell: number, cellCount: number): Float64Array {
    const { values, starts } = (this.sorted ??= this.sort(cellCount));
    return values.subarray(starts[cell], starts[cell + 1]);
  }

  private sort(cellCount: number): { values: Float64Array; starts: Int32Array } {
    const starts = new Int32Array(cellCount + 1);
    for (const chunk of this.chunks) count(chunk, starts.subarray(1));
    for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] += starts[cell];
    const [values, next] = [new Float64Array(starts[cellCount]), starts.slice()];
    for (const chunk of this.chunks) scatter(chunk, values, next);
    this.chunks = [];
    return { values, starts };
  }
}

function count({ cells, length }: Chunk, counts: Int32Array): void {
  for (let i = 0; i < length; i++) counts[cells[i]]++;
}

function scatter({ values, cells, length }: Chunk, sorted: Float64Array, next: Int32Array): void {
  for (let i = 0; i < length; i++) sorted[next[cells[i]]++] = values[i];
}
