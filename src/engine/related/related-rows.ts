/** Decides a `related` filter for many rows, by joining them with all the documents at its other end. */
import { MOST_ROWS, Scratch, widened } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Texts } from '../../graph/runs/packing.js';
import type { Run } from '../../graph/runs/run.js';
import type { RowBatch, Segment } from '../../graph/runs/segment.js';
import { inTurns } from '../../graph/runs/sorting.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { ALL, atLeast, atMost } from '../../order-keys/range.js';
import { converseOf, orderOf } from '../../time/allen.js';
import { WIDEST_SHIFT } from '../../time/day-shift.js';
import { addNanos, NANOS_PER_SECOND } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import { DenseNumbers } from '../columns/dense-numbers.js';
import { PairNumbering } from '../columns/pair-numbering.js';
import { shiftedSpans, spanParts } from '../dates/shift-columns.js';
import type { Filter, Join, RelatedFilter } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import { Bounds } from './bounds.js';
import { Keys } from './keys.js';
import { probeInOrder } from './probe-in-order.js';
import { SpanList } from './span-list.js';
import { WindowedTimelines } from './windowed-timelines.js';

/** Holds for every span to which one that is inside `hull` may stand in a join's relation. */
export function near(
  { relation, maxGap, reader }: Pick<Join, 'relation'> & Partial<Join>,
  hull: Span,
): Filter {
  const margin = (maxGap ?? 0n) + (reader?.dayShift ? 2n * WIDEST_SHIFT : 0n);
  const order = maxGap === undefined ? orderOf(relation) : 0;
  const start = order < 0 ? ALL : atMost(addNanos(hull.end, margin));
  return { kind: 'time', region: [{ start, end: order > 0 ? ALL : atLeast(addNanos(hull.start, -margin)) }] };
}

const ROW_BITS = Math.log2(MOST_ROWS);

/** Tells a document from itself where it is at both ends of a join. */
class OtherIds {
  private readonly blocks: { readonly run: Run; readonly ids: Texts; readonly first: number }[] = [];
  /** For each number in the `SpanList`, its block's place in `blocks` times `MOST_ROWS`, plus its row. */
  private places: Int32Array = new Int32Array(0);
  private length = 0;

  add({ segment: { run, ids, block }, rows }: RowBatch): void {
    const first = (this.blocks.push({ run, ids: ids.keys, first: block.first }) - 1) * MOST_ROWS;
    const places = (this.places = widened(this.places, this.length + rows.length));
    for (let i = 0; i < rows.length; i++) places[this.length++] = first + rows[i];
  }

  /** Whether a number's document is one of a segment's rows. Ids are compared only between different runs. */
  is(number: number, segment: Segment, row: number): boolean {
    const place = this.places[number];
    const other = this.blocks[place >> ROW_BITS];
    const otherRow = place & ((1 << ROW_BITS) - 1);
    if (other.run === segment.run) return other.first + otherRow === segment.block.first + row;
    return other.ids.at(otherRow) === segment.idKeyAt(row);
  }
}

/** The filter as one on the rows of a selection's class. It is right for the rows whose spans are inside `hull`. */
export async function relatedRows(
  selection: Selection,
  filter: RelatedFilter,
  hull: Span,
): Promise<(layout: Layout) => RowFilter> {
  const { snapshot, layouts } = selection.domain;
  const { same, reader } = filter;
  const { dayShift } = reader;
  const [numbers, pairs] = [DenseNumbers.of(snapshot), same.slice(1).map(() => new PairNumbering())];
  const [ownKeys, otherKeys] = (['own', 'other'] as const).map(
    (side) =>
      new Keys(
        same.map((pair) => pair[side]),
        reader,
        numbers,
        pairs,
      ),
  );
  const others = selection.across(filter).and(near(filter, hull));
  const ids = others.domain.layouts.some((layout) => layouts.includes(layout)) ? new OtherIds() : undefined;
  const partsOf = (keys: Keys, layout: Layout): Part[] => [
    ...spanParts(layout, dayShift),
    ...keys.parts(layout),
    ...(ids ? (['i'] as const) : []),
  ];

  const list = new SpanList();
  for await (const batch of others.columns({ parts: (layout) => partsOf(otherKeys, layout) })) {
    await otherKeys.prepare(batch);
    list.add(shiftedSpans(batch.segment, dayShift), batch.rows, otherKeys.of(batch));
    ids?.add(batch);
  }
  const { relation, maxGap } = filter;
  const isNear = maxGap !== undefined || orderOf(relation) === 0;
  const timelines = new WindowedTimelines(
    list,
    isNear ? Math.ceil(Number(maxGap ?? 0n) / NANOS_PER_SECOND) : Infinity,
  );
  await inTurns(timelines.prepare(), snapshot.meter);

  const inHull = { start: atLeast(hull.start), end: atMost(hull.end) };
  const candidates = selection.only({ kind: 'time', region: [inHull] });
  if (ownKeys.followsLinks)
    for await (const batch of candidates.columns({ parts: (layout) => ownKeys.parts(layout) }))
      await ownKeys.prepare(batch);

  const bounds = new Bounds(converseOf(relation), maxGap);
  /** A mark for each of some rows that is joined to another document. */
  const probe = ({ segment, rows }: RowBatch): Uint8Array => {
    const probes = { spans: shiftedSpans(segment, dayShift), rows, keys: ownKeys.of({ segment, rows }) };
    const found = new Uint8Array(rows.length);
    timelines.mark(probes, bounds, (n, number) => !ids?.is(number, segment, rows[n]), found);
    return found;
  };
  const parts = (layout: Layout): Part[] => partsOf(ownKeys, layout);
  const decided = timelines.prefersOrder
    ? await probeInOrder(candidates, parts, list.length, probe)
    : undefined;
  return (layout) => {
    const scratch = new Scratch();
    return {
      parts: parts(layout),
      keep(segment, rows) {
        const [kept, marks, { first }] = [
          scratch.take(rows.length),
          decided?.get(segment.run),
          segment.block,
        ];
        const found = marks ? undefined : probe({ segment, rows });
        let count = 0;
        for (let n = 0; n < rows.length; n++)
          if (found ? found[n] : marks![first + rows[n]]) kept[count++] = rows[n];
        return kept.subarray(0, count);
      },
    };
  };
}
