import { DISTANT_FUTURE, DISTANT_PAST, type Instant } from '../time/instant.js';
import { parseInstant } from '../time/iso.js';
import { formatEndpoint, NOWHEN, parseEnd, parseInterval, point, type Span } from '../time/span.js';
import type { Zone } from '../time/zone.js';
import type { ClassType, DocumentRecord, Property } from './types.js';

function firstPresent(record: DocumentRecord, properties: readonly Property[]): Property | undefined {
  for (const property of properties) if (record.values[property.slot] !== null) return property;
  return undefined;
}

function timeIn(
  { values }: DocumentRecord,
  { slot, target }: Property,
  isInclusiveEnd: boolean,
  zone: Zone,
  timeOf: (id: string) => Instant | undefined,
): Instant | undefined {
  const text = values[slot] as string;
  if (target) return timeOf(text);
  return isInclusiveEnd ? parseEnd(text, zone, true) : parseInstant(text, zone);
}

/**
 * A record's span, or `NOWHEN`. `timeOf` gives the time of a linked point.
 * The start may be after the end: refusing that is the caller's job.
 */
export function placeRecord(
  record: DocumentRecord,
  zone: Zone,
  timeOf: (id: string) => Instant | undefined,
): Span {
  const { placement } = record.type;
  if (!placement) return NOWHEN;
  if (placement.kind !== 'interval') {
    const text = record.values[(placement.kind === 'point' ? placement.at : placement.period).slot] as
      string | null;
    if (text === null) return NOWHEN;
    return placement.kind === 'point'
      ? point(parseInstant(text, zone))
      : parseInterval(text, zone, placement.endInclusive);
  }

  const [from, to] = [firstPresent(record, placement.start), firstPresent(record, placement.end)];
  // A period with neither end is the whole life of its entity.
  if (!from && !to && !placement.periods) return NOWHEN;
  const start = from ? timeIn(record, from, false, zone, timeOf) : DISTANT_PAST;
  const end = to ? timeIn(record, to, placement.endInclusive, zone, timeOf) : DISTANT_FUTURE;
  if (start === undefined || end === undefined) return NOWHEN;
  // An inclusive end on the day before the start gives a span of no length. Report it as inverted, and do not accept
  // it as a point.
  if (start === end && placement.endInclusive && to?.datatype.family === 'date')
    return { start, end: timeIn(record, to, false, zone, timeOf)! };
  return { start, end };
}

/** The properties from which a class's documents take their spans. */
export function placingProperties({ placement }: ClassType): Property[] {
  if (!placement) return [];
  if (placement.kind === 'interval') return [...placement.start, ...placement.end];
  return [placement.kind === 'point' ? placement.at : placement.period];
}

/** The concrete classes whose documents can give a time to an interval by this link. */
export function pointsOf({ target }: Property): ClassType[] {
  return target!.concrete.filter(({ placement }) => placement?.kind === 'point');
}

/**
 * A quick check that a record's start is not after its end, which avoids parsing the times. A stored time with whole
 * seconds and a four-digit year has 20 characters, and such times sort as text. False means that the full check is
 * needed.
 */
export function isPlainlyInOrder({ type: { placement }, values }: DocumentRecord): boolean {
  if (!placement || placement.kind === 'point') return true;
  if (placement.kind === 'period' || placement.start.length !== 1 || placement.end.length !== 1) return false;
  const [from, to] = [placement.start[0], placement.end[0]];
  const [start, end] = [values[from.slot] as string | null, values[to.slot] as string | null];
  if (start === null || end === null) return true;
  return !from.target && !to.target && start.length === 20 && end.length === 20 && start <= end;
}

/** The links from which a class's intervals may take their ends. */
export function endpointLinks(type: ClassType): Property[] {
  return type.placement?.kind === 'interval' ? placingProperties(type).filter(({ target }) => target) : [];
}

export function describeInversion(
  record: DocumentRecord,
  span: Span,
): { field: string; value: unknown; message: string } {
  const placement = record.type.placement!;
  const [from, to] =
    placement.kind === 'interval'
      ? [placement.start, placement.end].map((side) => firstPresent(record, side))
      : [];
  const describe = (property: Property | undefined, at: Instant): string => {
    if (!property) return formatEndpoint(at);
    const written = `${property.name} ${String(record.values[property.slot])}`;
    return property.target ? `${written} (${formatEndpoint(at)})` : written;
  };
  return {
    field: to?.name ?? 'end',
    value: to && record.values[to.slot],
    message: `It starts after it ends: ${describe(from, span.start)} is after ${describe(to, span.end)}.`,
  };
}
