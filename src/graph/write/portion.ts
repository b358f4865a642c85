import { badInput, quote } from '../../errors.js';
import { placingProperties } from '../../model/place.js';
import type { Property } from '../../model/types.js';
import { SECONDS_PER_DAY } from '../../time/civil.js';
import { instant, type Instant, isFiniteInstant, secondsOf } from '../../time/instant.js';
import { formatDay, formatInstant } from '../../time/iso.js';
import type { Span } from '../../time/span.js';
import type { Zone } from '../../time/zone.js';
import type { JsonObject } from '../../values/json.js';
import type { Doc } from '../format/document.js';

type Side = keyof Span;

/**
 * What takes a document's place when the part of it that is in a portion is patched or, with no patch, deleted: up to
 * three documents, in time order. One with no `@id` gets a new id, or its key's. The two spans must intersect.
 */
export function splitDocument(
  doc: Doc,
  json: JsonObject,
  portion: Span,
  patch: JsonObject | undefined,
  zone: Zone,
): JsonObject[] {
  const start = doc.start > portion.start ? doc.start : portion.start;
  const end = doc.end < portion.end ? doc.end : portion.end;
  const part = (span: Span, values = json): JsonObject => ({ ...values, ...placedAt(doc, span, zone) });
  const parts = [
    ...(doc.start < start ? [part({ start: doc.start, end: start })] : []),
    ...(patch ? [part({ start, end }, { ...json, ...patch })] : []),
    ...(end < doc.end ? [part({ start: end, end: doc.end })] : []),
  ];
  const { key, name, placement } = doc.type;
  if (placement?.periods) return parts.map((each) => ({ ...each, '@id': undefined }));
  const followsKey =
    key.kind === 'ValueHash' || ('fields' in key && key.fields.some((field) => givesStart(doc, field)));
  if (parts.length > 1 && !followsKey && 'fields' in key) {
    const fields = key.fields.map((field) => field.name).join(', ');
    throw badInput(
      `${quote(doc.id)} cannot be split: the key of ${name} (${fields}) does not hold its start, so its parts would ` +
        'have the same id. Add the start to the key, or use a Random key.',
    );
  }
  const keepsId = (earliest: JsonObject): boolean =>
    !followsKey ||
    ('fields' in key && key.fields.every((field) => earliest[field.name] === json[field.name]));
  return parts.map((each, i) => (i === 0 && keepsId(each) ? each : { ...each, '@id': undefined }));
}

function givesStart(doc: Doc, field: Property): boolean {
  const placement = doc.type.placement!;
  if (placement.kind !== 'interval') return placingProperties(doc.type).includes(field);
  return writable(doc, placement.start) === field;
}

/** The property in which a new end is written: the time that gives that end now, or else the first that could. */
function writable(doc: Doc, candidates: readonly Property[]): Property | undefined {
  const present = candidates.find(({ slot }) => doc.values[slot] !== null);
  const chosen = present && !present.target ? present : candidates.find(({ target }) => !target);
  const isShadowed = chosen && candidates.slice(0, candidates.indexOf(chosen)).some(({ min }) => min > 0);
  return isShadowed ? undefined : chosen;
}

/** The values that give a document another span. An end that stays is left as it was written. */
function placedAt(doc: Doc, span: Span, zone: Zone): JsonObject {
  const placement = doc.type.placement!;
  const moved = (['start', 'end'] as const).filter((side) => span[side] !== doc[side]);
  if (placement.kind === 'point' || moved.length === 0) return {};
  const asDate = (side: Side): string | undefined =>
    dayStartingAt(span[side], zone, side === 'end' && placement.endInclusive ? -1 : 0);

  if (placement.kind === 'period') {
    const written = String(doc.values[placement.period.slot]).split('/');
    const hasTimes = written.some((text) => text.includes('T'));
    const write = (side: Side, text: string): string =>
      !isFiniteInstant(span[side]) || (!moved.includes(side) && !text.startsWith('P'))
        ? text
        : ((hasTimes ? undefined : asDate(side)) ?? formatInstant(span[side]));
    return { [placement.period.name]: `${write('start', written[0])}/${write('end', written[1])}` };
  }

  const values: [string, unknown][] = [];
  for (const side of moved) {
    const property = writable(doc, placement[side]);
    const refuse = (why: string): Error =>
      badInput(`${quote(doc.id)} cannot be cut at ${formatInstant(span[side])}: ${why}`);
    if (!property)
      throw refuse(`${doc.type.name} has no date or time of its own in which to write a new ${side}.`);
    const value = property.datatype.family === 'date' ? asDate(side) : formatInstant(span[side]);
    if (!value)
      throw refuse(
        `${quote(property.name)} is a date. Put the portion on the edges of days in ${zone.name}.`,
      );
    // This part no longer starts or ends at the point that the whole did.
    for (const { name, target, min } of placement[side]) if (target && min === 0) values.push([name, null]);
    values.push([property.name, value]);
  }
  return Object.fromEntries(values);
}

/** The date that is `shift` days from the one that starts at an instant, if one does. */
function dayStartingAt(at: Instant, zone: Zone, shift: number): string | undefined {
  const day = Math.floor(zone.toWallClock(secondsOf(at)) / SECONDS_PER_DAY);
  return instant(zone.startOfDay(day)) === at ? formatDay(day + shift) : undefined;
}
