/**
 * Times that a class computes from its other properties, such as a start from a date and a time of day.
 * Every write of a whole document fills in those that it lacks, and a write that changes what they come from computes
 * them again.
 */
import { badInput, MeanwhileError, type Origin, quote, refusal } from '../errors.js';
import { SECONDS_PER_DAY } from '../time/civil.js';
import { addDuration } from '../time/duration.js';
import { isFiniteInstant, secondsOf } from '../time/instant.js';
import { canonicalDateTime, formatDay, formatInstant, parseInstant, parseMoment } from '../time/iso.js';
import { Zone } from '../time/zone.js';
import { isJsonObject, type JsonObject, ownValue } from '../values/json.js';
import { anyClock, lateClock, plainClock } from '../values/written/clocks.js';
import {
  readCompact,
  readCompactHour,
  readCompactMonth,
  readEpoch,
  readSerial,
} from '../values/written/counted.js';
import { ISO_DATE, isoTime, lacksOffset } from '../values/written/dates.js';
import { lengthIn, readLength } from '../values/written/lengths.js';
import { monthNamed } from '../values/written/months.js';
import { isUnknownDate, type Period, readPeriod } from '../values/written/partial-dates.js';
import { meansMissing, meansOpen } from '../values/written/words.js';
import { readZone } from '../values/written/zones.js';
import { draftJson } from './document-json.js';
import { type Draft, parseDocument } from './parse-document.js';
import { type Recipe, recipesOf, sourcesOf, zonesOf } from './recipes.js';
import type { Schema } from './schema.js';
import { type ClassType, takesDefault } from './types.js';

/** A copy of a document, with the derived times that it lacks. Its dates must already be in ISO form. */
export function withDerivedTimes(
  { zone }: Schema,
  type: ClassType,
  json: JsonObject,
  origin?: Origin,
): JsonObject {
  if (type.metadata.derived === undefined) return json;
  const [copy, recipes] = [{ ...json }, recipesOf(type)];
  // A time may be derived from a default.
  for (const [name, property] of type.properties)
    if (takesDefault(property, ownValue(copy, name)) && !recipes.has(name)) copy[name] = property.default;
  for (const name of recipes.keys())
    copy[name] = ownValue(copy, name) ?? derive(type, name, copy, zone, origin);
  return copy;
}

/** Like `parseDocument`, for a whole document that a client gives. It fills in the derived times that this lacks. */
export function parseGiven(schema: Schema, json: unknown, expected?: ClassType, origin?: Origin): Draft {
  if (!isJsonObject(json)) return parseDocument(schema, json, expected, origin);
  const type = typeof json['@type'] === 'string' ? schema.findClass(json['@type']) : expected;
  return parseDocument(schema, type ? withDerivedTimes(schema, type, json, origin) : json, expected, origin);
}

/**
 * A draft that replaces a stored document, with the derived times that its changes move. A client that reads a document,
 * changes a time of day and writes it all back has given the old derived time, but has not set it.
 */
export function followStored(schema: Schema, draft: Draft, stored: JsonObject | undefined): Draft {
  const { type } = draft.records[0];
  if (stored?.['@type'] !== type.name) return draft;
  const json = draftJson(draft);
  const changes = followEdits(type, stored, json, schema.zone);
  if (Object.keys(changes).length === 0) return draft;
  return parseDocument(schema, { ...json, ...changes, '@id': stored['@id'] }, type, draft.origin);
}

/**
 * The new value of each derived time whose sources an update changes. A derived time that the update sets directly is
 * left alone.
 */
export function followEdits(type: ClassType, before: JsonObject, after: JsonObject, zone: Zone): JsonObject {
  const changes: JsonObject = {};
  for (const name of recipesOf(type).keys()) {
    const json = { ...after, ...changes };
    const isEdited = (path: string): boolean => textAt(before, path) !== textAt(json, path);
    if (!isEdited(name) && sourcesOf(type, name).some(isEdited))
      changes[name] = derive(type, name, json, zone) ?? null;
  }
  return changes;
}

/** The zone that a document names for one of its times, if its class has a property for that. */
export function zoneOf(type: ClassType, name: string, json: JsonObject): Zone | undefined {
  const text = textAt(json, zonesOf(type).get(name));
  return text === undefined ? undefined : readZone(text);
}

function derive(
  type: ClassType,
  name: string,
  json: JsonObject,
  storeZone: Zone,
  origin?: Origin,
): string | undefined {
  const recipe = recipesOf(type).get(name)!;
  try {
    const zone = zoneOf(type, name, json) ?? storeZone;
    const time = recipe.plus ? afterLength(json, recipe, zone) : joined(type, json, recipe, zone, storeZone);
    return time && zone !== storeZone && lacksOffset(time) ? canonicalDateTime(time, zone) : time;
  } catch (error) {
    if (!(error instanceof MeanwhileError)) throw error;
    const field = recipe.plus ?? recipe.from.join('+');
    throw refusal([{ ...origin, code: 'INVALID_DOCUMENT', field, message: error.message }]);
  }
}

/** The text at a property or a dotted path, unless it says that there is no value. */
function textAt(json: unknown, path: string | undefined): string | undefined {
  if (!isJsonObject(json) || path === undefined) return undefined;
  if (!Object.hasOwn(json, path)) {
    const key = Object.keys(json).find((each) => path.startsWith(`${each}.`) && isJsonObject(json[each]));
    return key === undefined ? undefined : textAt(json[key], path.slice(key.length + 1));
  }
  const text = String(json[path] ?? '').trim();
  return meansMissing(text) || isUnknownDate(text) ? undefined : text;
}

function afterLength(json: JsonObject, { from, plus, unit }: Recipe, zone: Zone): string | undefined {
  const [start, text] = [textAt(json, from[0]), textAt(json, plus)];
  // Time trackers give a negative length to what is still running.
  if (start === undefined || text === undefined || text.startsWith('-')) return undefined;
  const length = readLength(text) ?? (unit && unit !== 'serial' && lengthIn(text, unit));
  const end = length && addDuration(parseInstant(start, zone), length, zone);
  if (end && isFiniteInstant(end)) return formatInstant(end);
  throw badInput(`${quote(text)} is not a length of time, such as 1:30:00 or PT1H30M.`);
}

function joined(
  type: ClassType,
  json: JsonObject,
  { from, or, unit, after, inclusive }: Recipe,
  zone: Zone,
  storeZone: Zone,
): string | undefined {
  const [head = textAt(json, or), ...tail] = from.map((path) => textAt(json, path));
  if (head === undefined || meansOpen(head, after !== undefined || inclusive === true)) return undefined;
  if (unit === 'serial') return readSerial(head);
  if (unit && tail.length === 0) return readEpoch(head, unit);
  const partial = tail.length > 0 && readPeriod(head);
  const [first, ...rest] = partial ? [fromParts(head, partial, tail)] : [head, ...tail];
  const period = readPeriod(readCompactMonth(first) ?? first);

  const late = rest[0] && lateClock(rest[0]);
  const clock = rest[0] && (late ?? clockIn(rest[0], unit === 'h'));
  if (clock && ISO_DATE.test(clock)) return clock;
  const sharesDate =
    after !== undefined && rest.length > 0 && (recipesOf(type).get(after)?.from[0] ?? after) === from[0];
  if (sharesDate && clock === undefined) return undefined;
  const written = readCompact(first) ?? readCompactHour(first) ?? first;
  const day = period?.first ?? (rest.length > 0 ? dayOf(written, storeZone) : written);
  if (!ISO_DATE.test(day)) throw badInput(`${quote(day)} is not a date, a month or a year.`);
  const at = (date: string): string => (clock === undefined ? date : `${date}T${clock}`);
  const following = (): string => {
    const step = { months: period?.months ?? 0, days: period ? (period.days ?? 0) : 1, nanos: 0n };
    return at(formatDay(secondsOf(addDuration(parseInstant(day), step, Zone.UTC)) / SECONDS_PER_DAY));
  };
  if (late || (period && inclusive)) return following();

  // An end that is only a time of day, or only a date, may seem to come before its start. If so, move it to the next
  // day.
  const start = textAt(json, after);
  const isRough = period !== undefined || sharesDate || (clock === undefined && day.length <= 11);
  if (start === undefined || !isRough || parseInstant(at(day), zone) >= parseInstant(start, zone))
    return at(day);
  return parseInstant(following(), zone) > parseInstant(start, zone) ? following() : at(day);
}

/** The day of a date that may be written as its midnight. A stored midnight is in UTC, so it needs the store's zone. */
function dayOf(text: string, zone: Zone): string {
  const { day, second } = parseMoment(text);
  if (!second) return formatDay(day);
  return formatDay(Math.floor(zone.toWallClock(secondsOf(parseInstant(text, zone))) / SECONDS_PER_DAY));
}

const twoDigits = (part: string): string => part.replace(/\.0$/, '').replace(/^\d(?!\d)/, '0$&');

function clockIn(text: string, isHour: boolean): string {
  const clock = isHour ? plainClock(`${twoDigits(text)}:00`) : (isoTime(text) ?? anyClock(text));
  if (clock || ISO_DATE.test(text)) return clock ?? text;
  throw badInput(
    `${quote(text)} is not ${isHour ? 'an hour from 0 to 24' : 'a time of day, such as 14:30'}.`,
  );
}

/** Completes a year, or a month of a year, with the finer parts that follow it: up to a whole date and a time. */
function fromParts(head: string, { first, months }: Period, tail: readonly (string | undefined)[]): string {
  if (tail[0] === undefined) return head;
  if (months !== 12 && months !== 1)
    throw badInput(`${quote(head)} is not a year or a month, so ${quote(tail[0])} cannot follow it.`);
  const year = first.slice(0, -6);
  const parts = months === 1 ? [first.slice(-5, -3), ...tail] : tail;
  const [month = '', day, hours, minutes = '00', seconds = '00'] = parts.map(
    (part) => part && twoDigits(part),
  );
  const number = /^\d/.test(month) ? month : twoDigits(String(monthNamed(month) ?? month));
  if (day === undefined) return `${year}-${number}`;
  const date = `${year}-${number}-${day}`;
  if (hours === undefined) return date;
  return `${date}T${hours.length > 2 ? clockIn(hours, false) : `${hours}:${minutes}:${seconds}`}`;
}
