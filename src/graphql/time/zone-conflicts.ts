/**
 * A condition such as `at: {gte: "2026-03-01"}` selects documents by one zone's calendar. If a field below it counts
 * them by another zone's calendar, the documents between the two midnights are lost, so such a query is refused.
 */
import type { View } from '../../engine/view.js';
import { badInput, quote } from '../../errors.js';
import { isPlacedByDates } from '../../graph/format/end-sources.js';
import type { ClassType } from '../../model/types.js';
import { parseMoment } from '../../time/iso.js';
import { followsCalendar, isRelative } from '../../time/relative.js';
import type { MeasuredSpan } from '../../time/span.js';
import type { Zone } from '../../time/zone.js';

/** A span that came from an argument or from a document, with what is needed to tell whether it depends on the zone. */
export interface GivenSpan extends MeasuredSpan {
  readonly origin?: {
    /** How a message names it, such as `"valid"`. */
    readonly label: string;
    /** Whether an end would be another instant in another zone. */
    readonly isLocal: boolean;
    /** Whether every end is a date. */
    readonly isDays: boolean;
  };
}

/** Whether a `DateTime` argument would be another instant in another zone. */
export const isLocalTime = (text: string): boolean =>
  isRelative(text) ? followsCalendar(text) : parseMoment(text).offset === undefined;

export const isBareDate = (text: string): boolean =>
  !isRelative(text) && parseMoment(text).second === undefined;

/** The label of a span, if comparing a class's documents with it would select other documents in another zone. */
export function zoneDependence(view: View, type: ClassType, span: GivenSpan | undefined): string[] {
  const stored = view.schema.classes.get(type.name);
  if (!span?.origin || !stored?.concrete.some(({ placement }) => placement)) return [];
  const { label, isLocal, isDays } = span.origin;
  const hasDates = isPlacedByDates(stored);
  return hasDates === undefined || (hasDates ? !isDays : isLocal) ? [label] : [];
}

/** Refuses a change of zone below conditions that depend on the zone. `labels` name those conditions. */
export function checkZoneChange(labels: readonly string[], above: Zone, below: Zone): void {
  if (labels.length === 0 || above.equals(below)) return;
  throw badInput(
    `${labels[0]} is read in the time zone ${above.name}, but a field below it has the "timeZone" ${below.name}, so ` +
      `documents near midnight would be missed. Put timeZone: ${quote(below.name)} on the connection itself, or on ` +
      'the outermost field that takes a time. It then holds for everything below.',
  );
}

/** Refuses to carry a span that was read in one zone into a field that has another. */
export function checkSpanZone(span: GivenSpan | undefined, above: Zone, below: Zone): void {
  if (span?.origin?.isLocal) checkZoneChange([span.origin.label], above, below);
}
