/** All of a class's periods, partitioned by entity: the keyed join by which many rows' links are followed at once. */
import { CodeColumn } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import { type Times, timesOf } from '../../graph/columns/times.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Segment } from '../../graph/runs/segment.js';
import { inTurns } from '../../graph/runs/sorting.js';
import { entityOf } from '../../model/periods.js';
import type { Property } from '../../model/types.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { DayShift } from '../../time/day-shift.js';
import { addNanos, NANOS_PER_SECOND } from '../../time/instant.js';
import { isPlaced } from '../../time/span.js';
import { nowOf } from '../clock.js';
import { DenseNumbers } from '../columns/dense-numbers.js';
import { idsInCollection } from '../columns/document-set.js';
import { shiftedSpans, spanParts } from '../dates/shift-columns.js';
import type { Timing } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import { Bounds } from '../related/bounds.js';
import { SpanList } from '../related/span-list.js';
import { Timelines } from '../related/timelines.js';
import { instantOfLink } from './nearest-period.js';

interface Periods {
  /** A period's code is one more than its number in `timelines`. */
  readonly ids: Codebook;
  readonly numbers: DenseNumbers;
  readonly timelines: Timelines;
}

/** For each store, the periods of each class as they were last asked for. Later requests share them until they change. */
const kept = new WeakMap<DenseNumbers, Map<string, { version: string; periods: Periods }>>();

async function readPeriods(
  all: Selection,
  numbers: DenseNumbers,
  shift: DayShift | undefined,
): Promise<Periods> {
  const [list, values]: [SpanList, (string | null)[]] = [new SpanList(), [null]];
  for await (const { segment, rows } of all.columns({
    parts: (layout) => ['i', ...spanParts(layout, shift)],
  })) {
    const keys = segment.ids.keys.all();
    const entities = rows.map((row) =>
      numbers.numberOf(entityOf(values[values.push(textFromKey(keys[row])) - 1]!)),
    );
    list.add(shiftedSpans(segment, shift), rows, entities);
  }
  return {
    ids: { values },
    numbers,
    timelines: await inTurns(Timelines.of(list.batches), all.domain.snapshot.meter),
  };
}

const INTERSECTS = new Bounds('intersects', undefined, true);

export class PeriodIndex {
  /** The instant of a link from a document that has no span, and the first and last instants that are valid. */
  private readonly times: Times;
  private readonly columns = new WeakMap<Segment, CodeColumn>();

  private constructor(
    readonly periods: Periods,
    private readonly timing: Timing,
    now: string,
  ) {
    const valid = timing.valid && isPlaced(timing.valid) ? timing.valid : undefined;
    const last = valid && (valid.start === valid.end ? valid.end : addNanos(valid.end, -1n));
    this.times = timesOf([instantOfLink(undefined, valid, now), now, ...(valid ? [valid.start, last!] : [])]);
  }

  /** `all` must have every period of the class, whoever is asking. */
  static async of(all: Selection, timing: Timing = {}): Promise<PeriodIndex> {
    const { snapshot, type, layouts } = all.domain;
    const numbers = DenseNumbers.of(snapshot);
    const ofStore = kept.get(numbers) ?? kept.set(numbers, new Map()).get(numbers)!;
    const version = layouts.map((layout) => `${layout.code} ${snapshot.statistics(layout).changed}`).join();
    const isShared = snapshot.isHead && !snapshot.context.isPending && !timing.shift;
    const known = isShared ? ofStore.get(type.name) : undefined;
    const periods =
      known?.version === version ? known.periods : await readPeriods(all, numbers, timing.shift);
    if (isShared) ofStore.set(type.name, { version, periods });
    return new PeriodIndex(periods, timing, nowOf(snapshot.meter));
  }

  /** What is read of the rows that have a link. */
  parts(layout: Layout, link: string): Part[] {
    return [...spanParts(layout, this.timing.shift), layout.type.properties.get(link)?.slot ?? 's'];
  }

  /** For a single link, the id of the period that each row's gives. */
  column(segment: Segment, link: Property): CodeColumn {
    let column = this.columns.get(segment);
    if (column) return column;
    const [{ codes, codebook }, found] = [segment.column(link) as CodeColumn, new Int32Array(segment.count)];
    const [entities, { start, end }] = [
      this.periods.numbers.ofCodes(codebook),
      shiftedSpans(segment, this.timing.shift),
    ];
    for (let row = 0; row < found.length; row++)
      found[row] = this.codeOf(entities[codes[row]], start, end, row);
    this.columns.set(segment, (column = new CodeColumn(found, this.periods.ids)));
    return column;
  }

  /** Calls back with the code of each period that some rows' links give or, with `isBackLink`, of each that they meet. */
  forEach(
    segment: Segment,
    rows: Int32Array,
    link: Property,
    isBackLink: boolean,
    visit: (row: number, code: number) => void,
  ): void {
    const { numbers, timelines } = this.periods;
    const [{ codes, codebook }, { start, end }] = [
      segment.column(link) as CodeColumn,
      shiftedSpans(segment, this.timing.shift),
    ];
    const [linking, entities]: number[][] = [[], []];
    for (const row of rows) {
      const held = codebook.values[codes[row]];
      for (const id of link.many ? new Set(idsInCollection(held)) : [held]) {
        const entity = numbers.numberOf(id);
        if (isBackLink) entities[linking.push(row) - 1] = entity;
        else visit(row, this.codeOf(entity, start, end, row));
      }
    }
    const probes = { spans: { start, end }, rows: Int32Array.from(linking), keys: Int32Array.from(entities) };
    timelines.find(probes, INTERSECTS, (probe, number) => (visit(linking[probe], number + 1), false));
  }

  /** As `instantOfLink` and `nearestPeriod` choose. Code 0 is no period. */
  private codeOf(entity: number, start: Times, end: Times, row: number): number {
    const { times } = this;
    let second = start.seconds[row];
    let nano = start.nanos ? start.nanos[row] : 0;
    let lastSecond = end.seconds[row];
    let lastNano = end.nanos ? end.nanos[row] : 0;
    if (second === Infinity)
      return 1 + this.periods.timelines.nearest(entity, times.seconds[0], times.nanos?.[0] ?? 0);
    if (second !== lastSecond || nano !== lastNano) {
      if (--lastNano < 0) [lastSecond, lastNano] = [lastSecond - 1, NANOS_PER_SECOND - 1];
      const isValid =
        times.seconds.length > 2 &&
        !isAfter(times, 2, lastSecond, lastNano) &&
        !isBefore(times, 3, second, nano);
      const at = isValid ? 0 : 1;
      if (isAfter(times, at, lastSecond, lastNano)) [second, nano] = [lastSecond, lastNano];
      else if (isAfter(times, at, second, nano)) [second, nano] = [times.seconds[at], times.nanos?.[at] ?? 0];
    }
    return 1 + this.periods.timelines.nearest(entity, second, nano);
  }
}

const isAfter = ({ seconds, nanos }: Times, at: number, second: number, nano: number): boolean =>
  seconds[at] > second || (seconds[at] === second && second !== Infinity && (nanos?.[at] ?? 0) > nano);

const isBefore = ({ seconds, nanos }: Times, at: number, second: number, nano: number): boolean =>
  seconds[at] < second || (seconds[at] === second && (nanos?.[at] ?? 0) < nano);
