import { badInput, didYouMean, quote } from '../errors.js';
import { isJsonObject } from '../values/json.js';
import { type Unit, UNIT_NAMES } from '../values/written/units.js';
import type { ClassType } from './types.js';

/**
 * How a time is computed from other properties. A class keeps one for each such time in `@metadata.derived`.
 * Each name in it is a property, or a dotted path into subdocuments.
 */
export interface Recipe {
  /** A time; a partial date; a date and a time of day; or a year, a month, a day and so on. */
  readonly from: readonly string[];
  /** The property to use if the first property of `from` has no value. */
  readonly or?: string;
  /** A length of time to add. */
  readonly plus?: string;
  /**
   * The unit of `plus`. With no `plus`, it is the unit of a count since 1970, `serial` for a spreadsheet's day
   * number, or `h` for a date and the number of an hour.
   */
  readonly unit?: Unit | 'serial';
  /**
   * For an end, the property that holds its start. An end with no date of its own, or with only a partial one, is
   * placed after that start.
   */
  readonly after?: string;
  /** Whether a year or a month stands for its end, and not for its first day. */
  readonly inclusive?: boolean;
}

const NONE: ReadonlyMap<string, never> = new Map<string, never>();
const CALENDAR_ZONES: ReadonlyMap<string, string> = new Map([['dateTime', 'timeZone']]);

/** These are asked for with every document that is written, so each class's are parsed once. */
const parsedRecipes = new WeakMap<object, ReadonlyMap<string, Recipe>>();
const parsedZones = new WeakMap<object, ReadonlyMap<string, string>>();

/** The recipe of each derived time. A time comes after any other derived time that it is computed from. */
export function recipesOf({
  name,
  metadata: { derived },
  properties,
}: ClassType): ReadonlyMap<string, Recipe> {
  if (derived === undefined) return NONE;
  const known = parsedRecipes.get(derived as object);
  if (known) return known;
  if (
    !isJsonObject(derived) ||
    !Object.entries(derived).every(([key, each]) => properties.has(key) && isRecipe(each))
  )
    throw badInput(
      `In ${name}, "derived" is ${quote(derived)}. It must give properties recipes such as {"from": ["day", "time"]}.`,
    );
  const waiting = new Map(Object.entries(derived as Record<string, Recipe>));
  const recipes = new Map<string, Recipe>();
  const add = (time: string): void => {
    const recipe = waiting.get(time);
    if (!recipe) return;
    waiting.delete(time);
    for (const source of [...recipe.from, recipe.or, recipe.after]) if (source) add(source);
    recipes.set(time, recipe);
  };
  Object.keys(derived).forEach(add);
  parsedRecipes.set(derived, recipes);
  return recipes;
}

/** Refuses a recipe that names no property of its class, since its time would never get a value. */
export function checkRecipeSources(type: ClassType): void {
  const names = [...type.properties.keys()];
  for (const [time, { from, plus, after }] of recipesOf(type)) {
    const unknown = [...from, plus, after].find(
      (path) => path && !names.some((name) => path === name || path.startsWith(`${name}.`)),
    );
    if (unknown)
      throw badInput(
        `In ${type.name}, ${quote(time)} is derived from ${quote(unknown)}, but there is no such property.${didYouMean(unknown, names)}`,
      );
  }
}

function isRecipe(json: unknown): boolean {
  if (!isJsonObject(json) || !Array.isArray(json.from) || json.from.length === 0) return false;
  const { from, or = '', plus = '', after = '', unit = 's', inclusive = false, ...others } = json;
  return (
    [...from, or, plus, after].every((name) => typeof name === 'string') &&
    [...UNIT_NAMES, 'serial'].some((each) => each === unit) &&
    typeof inclusive === 'boolean' &&
    Object.keys(others).length === 0
  );
}

/**
 * Maps each time property to the property that names its zone, as `@metadata.zones` lists them. A `dateTime` beside a
 * `timeZone`, as in the calendars of Google and Microsoft, is paired without being listed.
 */
export function zonesOf({ name, metadata: { zones }, properties }: ClassType): ReadonlyMap<string, string> {
  if (zones === undefined)
    return properties.has('dateTime') && properties.has('timeZone') ? CALENDAR_ZONES : NONE;
  const known = parsedZones.get(zones as object);
  if (known) return known;
  const namesProperties = (pair: unknown[]): boolean => pair.every((each) => properties.has(each as string));
  if (isJsonObject(zones) && Object.entries(zones).every(namesProperties))
    return parsedZones.set(zones, new Map(Object.entries(zones as Record<string, string>))).get(zones)!;
  throw badInput(
    `In ${name}, "zones" is ${quote(zones)}. It must pair times with the properties that name their zones, as in {"start": "timeZone"}.`,
  );
}

/** The properties and paths from which a derived time is computed. */
export function sourcesOf(type: ClassType, name: string): string[] {
  const { from, or, plus } = recipesOf(type).get(name)!;
  return [...from, or, plus, zonesOf(type).get(name)].filter((path) => path !== undefined);
}
