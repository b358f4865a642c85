import { Doc, type Ref } from '../../graph/format/document.js';
import { endSources, isDateEnd, SIDES } from '../../graph/format/end-sources.js';
import type { Property } from '../../model/types.js';
import type { DayShift } from '../../time/day-shift.js';
import type { Span } from '../../time/span.js';
import type { Value } from '../../values/datatype.js';

/** A document's span with its dates in another zone. If only one end moves and passes the other, the span is a point. */
export function shiftedSpan(doc: Doc, shift: DayShift): Span {
  const valueOf = ({ slot }: Property): Value | null => doc.values[slot] as Value | null;
  const [start, end] = SIDES.map((side) =>
    isDateEnd(endSources(doc.type, side), valueOf) ? shift.instant(doc[side]) : doc[side],
  );
  return { start, end: end < start ? start : end };
}

/** A document's span under a shift, if there is one. A bare reference has no values, so it keeps its stored span. */
export const spanUnder = (ref: Ref, shift: DayShift | undefined): Span =>
  shift && ref instanceof Doc ? shiftedSpan(ref, shift) : ref;
