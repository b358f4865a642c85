import { badInput } from '../../../errors.js';
import type { Note } from '../../reading.js';
import { looseName } from '../../names.js';
import { isNamedForLastDay, isNamedForLength, sideOf, unitIn } from '../../time-words.js';
import { type FileOptions, TIME_OPTIONS } from '../../types.js';
import { explainPlace, explainUnit } from './explain-place.js';
import { findNamed, givenSource, type NamedFields, unitOfLength } from './given-times.js';
import { NUMBER_KINDS } from '../../profile/kinds.js';
import { isDate, type Leaf } from './leaves.js';
import { type Choice, chooseTemporal, RANKS, rankChoices } from './placement.js';
import { type Place, type TimeSource, timeSources } from './time-sources.js';
import { withZones } from './zone-columns.js';
import type { ClassDraft } from '../class-draft.js';

/** The place that the options give. Undefined if there are none, or if the class lacks a field that they name. */
export function givenPlace(
  className: string,
  leaves: readonly Leaf[],
  options: FileOptions,
  note: Note,
): Place | undefined {
  const given = TIME_OPTIONS.filter((option) => options[option] !== undefined);
  const named = new Map(given.map((option) => [option, findNamed(options[option]!, leaves)]));
  if (given.length === 0 || [...named.values()].includes(undefined)) return undefined;
  const duration = named.get('duration');
  for (const each of named.values())
    if (each !== duration && !each!.unit) each!.leaves[0].field.isTime ??= true;

  const found = timeSources(leaves);
  const source = (option: 'at' | 'start' | 'end', day?: Leaf): TimeSource | undefined =>
    named.get(option) && givenSource(`--${option}`, named.get(option)!, found, day);
  if (named.has('at')) return completed({ at: source('at') }, leaves);
  const start =
    source('start') ?? rankChoices(found).find((each) => each.start.label !== source('end')?.label)?.start;
  if (!duration) return completed({ start, end: source('end', named.get('start')?.leaves[0]) }, leaves);
  if (!start) throw badInput(`--duration needs a start, and ${className} has none. Name it with --start.`);
  return completed({ start, end: afterLength(className, start, duration, note) }, leaves);
}

/** The place that the names and values of a class's fields suggest. */
export function inferPlace(className: string, leaves: readonly Leaf[], note: Note): Place | undefined {
  const sources = timeSources(leaves);
  const choices = rankChoices(sources).filter(({ start, end }) => end || !hasOwnStart(start, sources));
  const place =
    choices[0] && completed(withLength(className, choices, leaves, note) ?? asPlace(choices[0]), leaves);
  explainPlace(className, place, sources, leaves).forEach(note);
  return place;
}

/** A subdocument is placed only by dates of its own. */
export function plainPlace(leaves: readonly Leaf[]): Place | undefined {
  const paths = (test: (leaf: Leaf) => boolean): string[] =>
    leaves.filter((leaf) => !leaf.isNested && test(leaf)).map(({ path }) => path);
  const temporal = chooseTemporal(
    paths(isDate),
    paths(({ field }) => field.total === 0),
  );
  const sources = Object.entries(temporal ?? {}).map(([role, name]) => [
    role,
    { name, label: name, grain: 'time' },
  ]);
  return temporal && (Object.fromEntries(sources) as Place);
}

/** A stored class gains a place, or an end, from fields that had no values before. It keeps the start that it has. */
export function betterPlace(all: readonly Leaf[], { name, times, recipes }: ClassDraft): Place | undefined {
  const leaves = all.filter(({ path }) => !recipes.has(path));
  const place = inferPlace(name, leaves, () => undefined);
  const [start, last] = [place?.at ?? place?.start, place?.end ?? place?.at];
  const paths = [last?.label, last?.recipe?.plus, ...(last?.recipe?.from ?? [])];
  const isNew = ({ path, field }: Leaf): boolean => paths.includes(path) && !field.isTyped && !field.isEmpty;
  if (!start || !leaves.some(isNew)) return undefined;
  const [stored, end] = times;
  if (stored === undefined) return place;
  const hasEnd =
    end !== undefined &&
    (recipes.has(end) || leaves.find(({ path }) => path === end)?.field.isTyped !== false);
  const keepsStart = start.label === (recipes.get(stored)?.from.join('+') ?? stored);
  return !hasEnd && place?.end && keepsStart ? place : undefined;
}

/** Adds what the names of the columns say of the times' zones, and of whether the end is the last day. */
function completed(place: Place, leaves: readonly Leaf[]): Place {
  const { end } = place;
  const isLastDay = end && !end.hasPeriods && end.grain !== 'time' && isNamedForLastDay(end.name);
  return withZones({ ...place, ...(isLastDay && { endInclusive: true }) }, leaves);
}

/** Whether a date is also joined to a start time in another source, which is then the better one. */
function hasOwnStart(day: TimeSource, sources: readonly TimeSource[]): boolean {
  return sources.some(
    ({ name, recipe: { from } = { from: [] } }) =>
      from.length === 2 && from[0] === day.label && (sideOf(name, 'start')?.tier ?? 2) < 2,
  );
}

function asPlace({ start, end }: Choice<TimeSource>): Place {
  if (!end) return { at: start };
  // Only a recipe can put an end that has no time of day after a start on the same day.
  const isRough = end.grain === 'day' && start.grain === 'time' && start.recipe;
  return { start, end: isRough ? { ...end, recipe: end.recipe ?? { from: [end.label] } } : end };
}

/** Places a class by a start and a duration. Only a plainly named pair of a start and an end is preferred to that. */
function withLength(
  className: string,
  choices: readonly Choice<TimeSource>[],
  leaves: readonly Leaf[],
  note: Note,
): Place | undefined {
  const [best] = choices;
  if (best.end && best.rank < RANKS.life && !(best.end.grain === 'none' && best.end.recipe)) return undefined;
  const isEnd = ({ name }: TimeSource): boolean =>
    sideOf(name, 'end') !== undefined && !sideOf(name, 'start');
  const start = choices.find(({ start, end, rank }) => !end && rank < RANKS.periods && !isEnd(start))?.start;
  // An HTTP archive has each request's milliseconds in `time`.
  const time = start?.label === 'startedDateTime' && leaves.find(({ path }) => path === 'time');
  if (time && time.field.count(...NUMBER_KINDS) > 0)
    return { start, end: afterLength(className, start, { leaves: [time], unit: 'ms' }, note) };
  const length = start && leaves.find((leaf) => isLengthFrom(start, leaf));
  return length && { start, end: afterLength(className, start, { leaves: [length] }, note) };
}

/** Whether a field is the duration that follows a start. After a date with no time of day, it must be in days. */
function isLengthFrom(start: TimeSource, { field, isForeign }: Leaf): boolean {
  const isNamed =
    isNamedForLength(field.name) ||
    (/^(?:trip)?(?:nights|days|hours|minutes|seconds)$/.test(looseName(field.name)) &&
      sideOf(start.name, 'start'));
  if (isForeign || field.total === 0 || !isNamed) return false;
  // `1:30` may be hours and minutes, or minutes and seconds.
  if (field.forms.has('length'))
    return start.grain === 'time' && !/^\d+:\d\d$/.test(field.kinds.get('text')?.first.value ?? '');
  const unit = unitIn(field.name) ?? start.unit;
  return (
    field.count(...NUMBER_KINDS) === field.total &&
    unit !== undefined &&
    (start.grain === 'time' || unit === 'd')
  );
}

function afterLength(className: string, start: TimeSource, length: NamedFields, note: Note): TimeSource {
  const [{ path, field }] = length.leaves;
  const unit = unitOfLength(length, start) ?? (field.forms.has('length') ? undefined : 's');
  if (unit && !length.unit && !unitIn(field.name)) note(explainUnit(`${className}.${path}`, path, unit));
  return {
    name: path,
    label: path,
    grain: 'time',
    recipe: { from: [start.label], plus: path, ...(unit && { unit }) },
  };
}
