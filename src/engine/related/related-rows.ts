/** Decides a `related` filter for many rows, by joining them with all the documents at its other end. */
import { MOST_ROWS, Scratch, widened } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Texts } from '../../graph/runs/packing.js';
import { inTurns } from '../../graph/runs/sorting.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { ALL, atLeast, atMost } from '../../order-keys/range.js';
import { converseOf, orderOf } from '../../time/allen.js';
import { WIDEST_SHIFT } from '../../time/day-shift.js';
import { addNanos } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import { DenseNumbers } from '../columns/dense-numbers.js';
import { PairNumbering } from '../columns/numbering.js';
import { shiftedSpans, spanParts } from '../dates/shift-columns.js';
import type { Filter, RelatedFilter } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import { limitsOf, setBounds } from './bounds.js';
import { Keys } from './keys.js';
import { SpanList, Timelines } from './timelines.js';

/** Holds for every span to which one that is inside `hull` may stand in the filter's relation. */
function near({ relation, maxGap, reader }: RelatedFilter, hull: Span): Filter {
  const margin = (maxGap ?? 0n) + (reader.dayShift ? 2n * WIDEST_SHIFT : 0n);
  const order = maxGap === undefined ? orderOf(relation) : 0;
  const start = order < 0 ? ALL : atMost(addNanos(hull.end, margin));
  return { kind: 'time', region: [{ start, end: order > 0 ? ALL : atLeast(addNanos(hull.start, -margin)) }] };
}

/** The ids of the other end's documents, by their numbers in its `SpanList`. */
class OtherIds {
  private readonly blocks: Texts[] = [];
  private places: Int32Array = new Int32Array(0);
  private length = 0;

  add(ids: Texts, rows: Int32Array): void {
    const first = (this.blocks.push(ids) - 1) * MOST_ROWS;
    const places = (this.places = widened(this.places, this.length + rows.length));
    for (let i = 0; i < rows.length; i++) places[this.length++] = first + rows[i];
  }

  /** Whether a document is a row of some block. Blocks are nearly always still the same objects. */
  is(number: number, ids: Texts, row: number): boolean {
    const place = this.places[number];
    const [own, ownRow] = [this.blocks[Math.floor(place / MOST_ROWS)], place % MOST_ROWS];
    return own === ids ? ownRow === row : own.at(ownRow) === ids.at(row);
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
    ids?.add(batch.segment.ids.keys, batch.rows);
  }
  const timelines = new Timelines(list, await inTurns(list.byStart(), snapshot.meter));
  if (ownKeys.followsLinks) {
    const inHull = { start: atLeast(hull.start), end: atMost(hull.end) };
    const candidates = selection.only({ kind: 'time', region: [inHull] });
    for await (const batch of candidates.columns({ parts: (layout) => ownKeys.parts(layout) }))
      await ownKeys.prepare(batch);
  }

  const limits = limitsOf(converseOf(filter.relation), filter.maxGap);
  const [{ seconds: otherStarts }, bounds] = [list.start, new Float64Array(8)];
  return (layout) => {
    const scratch = new Scratch();
    return {
      parts: partsOf(ownKeys, layout),
      keep(segment, rows) {
        const { start, end } = shiftedSpans(segment, dayShift);
        const [keys, kept] = [ownKeys.of({ segment, rows }), scratch.take(rows.length)];
        let [row, count] = [0, 0];
        const isOther =
          ids &&
          ((number: number) =>
            otherStarts[number] !== start.seconds[row] || !ids.is(number, segment.ids.keys, row));
        for (let i = 0; i < rows.length; i++) {
          row = rows[i];
          const second = start.seconds[row];
          if (second === Infinity) continue;
          const isPoint =
            second === end.seconds[row] && (start.nanos?.[row] ?? 0) === (end.nanos?.[row] ?? 0);
          const boxes = isPoint ? limits.point : limits.interval;
          for (let box = boxes.length - 1; box >= 0; box--) {
            setBounds(bounds, boxes[box], start, end, row);
            if (timelines.findLast(keys[i], bounds, isOther) < 0) continue;
            kept[count++] = row;
            break;
          }
        }
        return kept.subarray(0, count);
      },
    };
  };
}
