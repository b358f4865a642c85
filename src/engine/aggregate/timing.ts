import { badInput, quote } from '../../errors.js';
import { NumberColumn } from '../../graph/columns/column.js';
import { POWERS_OF_TEN } from '../../graph/columns/quantities.js';
import { type Times, timesOf } from '../../graph/columns/times.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Segment } from '../../graph/runs/segment.js';
import type { ClassType, Property } from '../../model/types.js';
import { regionOf } from '../../time/allen.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { dayBound } from '../../time/day-shift.js';
import { DISTANT_FUTURE } from '../../time/instant.js';
import { parseInstant } from '../../time/iso.js';
import type { Span } from '../../time/span.js';
import { Zone } from '../../time/zone.js';
import { FieldReader } from '../columns/field-reader.js';
import { nearWindow, shiftedEnds, shiftedSpans, spanParts } from '../dates/shift-columns.js';
import type { Filter } from '../documents/filter.js';
import type { View } from '../view.js';
import type { Spans } from './grid.js';

/** What documents are bucketed by: their spans or, with `on`, points at that property's value. */
export class Timing {
  private readonly reader: FieldReader | undefined;

  /** A date is its first instant in the view's zone. */
  constructor(
    private readonly type: ClassType,
    readonly on: Property | undefined,
    private readonly view: View,
  ) {
    if (on && (on.many || !['date', 'dateTime'].includes(on.datatype.family)))
      throw badInput(`"on": ${quote(on.name)} does not hold a date or a dateTime. Name a field that does.`);
    if (!on && ![type, ...type.concrete].some(({ placement }) => placement))
      throw badInput(`${type.name} has no place in time. Give "on" a date or dateTime field to bucket by.`);
    this.reader = on && new FieldReader({ property: on }, view);
  }

  /** Holds for exactly the documents that are in a window. */
  within(window: Span): Filter {
    const { type, on, view } = this;
    if (!on) return view.onStoredSpans(type, { kind: 'time', region: regionOf('intersects', window) });
    // A date's order key is its midnight in UTC.
    const [low, high] = [window.start, window.end].map((at) =>
      on.datatype.family === 'date' ? dayBound(at, view.zone, Zone.UTC) : at,
    );
    return { kind: 'value', property: on.name, ranges: low < high ? [{ low, high }] : [] };
  }

  /** Holds for those documents and perhaps a few more. It serves a scan that looks at each row's `spansOf` anyway. */
  near(window: Span): Filter {
    const { type, on, view } = this;
    const isMixed =
      !on && view.dayShift && isPlacedByDates(view.schema.classes.get(type.name) ?? type) === undefined;
    return isMixed ? nearWindow(window, view.dayShift) : this.within(window);
  }

  hasPoints(layout: Layout): boolean {
    return this.on !== undefined || !layout.hasIntervals;
  }

  /** Whether a layout's rows are in order of these times. */
  followsPosition({ startProperty }: Layout): boolean {
    return !this.on || startProperty?.name === this.on.name;
  }

  parts(layout: Layout): readonly Part[] {
    if (!this.reader) return spanParts(layout, this.view.dayShift);
    return this.followsPosition(layout) ? ['s'] : this.reader.parts(layout);
  }

  spansOf(segment: Segment): Spans {
    if (!this.hasPoints(segment.layout)) return shiftedSpans(segment, this.view.dayShift);
    const { reader } = this;
    const isSorted = !reader || this.followsPosition(segment.layout);
    const at = isSorted ? shiftedEnds(segment, 'start', this.view.dayShift) : this.timesOf(reader, segment);
    return { start: at, end: at, areSortedPoints: isSorted };
  }

  private timesOf(reader: FieldReader, segment: Segment): Times {
    const { zone } = this.view;
    const column = reader.column(segment);
    if (!(column instanceof NumberColumn)) {
      const texts = Array.from(column.codes, (code) => column.codebook.values[code]);
      return timesOf(
        texts.map((text) => (text === null ? DISTANT_FUTURE : parseInstant(String(text), zone))),
      );
    }
    const { units, scale } = column;
    const [power, seconds] = [POWERS_OF_TEN[scale], new Float64Array(units.length)];
    const nanos = scale > 0 ? new Float64Array(units.length) : undefined;
    const isDate = reader.field.property.datatype.family === 'date';
    const starts = new Map<number, number>();
    for (let row = 0; row < units.length; row++) {
      let second = Math.floor(units[row] / power);
      if (second !== second) second = Infinity;
      else if (nanos) nanos[row] = (units[row] - second * power) * POWERS_OF_TEN[9 - scale];
      else if (isDate)
        second =
          starts.get(second) ?? starts.set(second, zone.startOfDay(second / SECONDS_PER_DAY)).get(second)!;
      seconds[row] = second;
    }
    return { seconds, nanos };
  }
}
