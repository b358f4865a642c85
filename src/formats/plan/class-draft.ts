import { type Recipe, recipesOf } from '../../model/recipes.js';
import type { ClassType } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';
import { freeName, looseName } from '../names.js';
import { JSON_TYPE, type Shape, shapeJson, storedShape } from './shapes.js';
import type { Place, TimeSource } from './time/time-sources.js';

type TimeRole = 'at' | 'start' | 'end';

/** What a derived time is called: the first name, or the second where the first is taken. */
const DERIVED_NAMES = {
  at: ['occurredAt', 'occurredAt'],
  start: ['start', 'startAt'],
  end: ['end', 'endAt'],
};

/** A class while it is being inferred or widened. */
export class ClassDraft {
  readonly properties = new Map<string, Shape>();
  key: readonly string[] | undefined;
  /** A key that stored ids do not come from. Imports match rows by it, so no other write may repeat it. */
  unique: readonly string[] | undefined;
  temporal: (Partial<Record<TimeRole, string>> & { endInclusive?: true }) | undefined;
  /** Whether the key names an entity, and each document is one period of it. */
  hasPeriods = false;
  recipes = new Map<string, Recipe>();
  zones = new Map<string, string>();

  constructor(
    readonly name: string,
    readonly isSubdocument: boolean,
  ) {}

  static of(type: ClassType): ClassDraft {
    const draft = new ClassDraft(type.name, type.subdocument);
    for (const [name, property] of type.properties) draft.properties.set(name, storedShape(property));
    draft.key = 'fields' in type.key ? type.key.fields.map(({ name }) => name) : undefined;
    [draft.unique] = (type.metadata.unique ?? []) as string[][];
    const { periods, ...temporal } = (type.metadata.temporal ?? {}) as JsonObject;
    draft.temporal = Object.keys(temporal).length > 0 ? temporal : undefined;
    draft.hasPeriods = periods === true;
    draft.recipes = new Map(recipesOf(type));
    draft.zones = new Map(Object.entries(type.metadata.zones ?? {}));
    return draft;
  }

  /** The properties that place it in time, the start first. */
  get times(): string[] {
    const { at, start, end } = this.temporal ?? {};
    return [at, start, end].filter((name) => name !== undefined);
  }

  /**
   * Places the class. A time that is not in one field gets a property of its own, beside those that it comes from.
   * An export has that property already, and `isExport` says to use it.
   */
  place({ at, start, end, endInclusive }: Place, isExport: boolean): void {
    const spare = [...this.recipes.keys()];
    this.recipes.clear();
    const nameOf = (role: TimeRole, source: TimeSource, recipe = source.recipe): string => {
      const isFree = (name: string): boolean =>
        spare.includes(name) ||
        (isExport && this.isDate(name) && !recipe!.from.includes(name)) ||
        ![...this.properties.keys()].some((other) => looseName(other) === looseName(name));
      const [plain, longer] = DERIVED_NAMES[role];
      const name = !recipe ? source.label : isFree(plain) ? plain : freeName(longer, (each) => !isFree(each));
      if (source.zone) this.zones.set(name, source.zone);
      if (!recipe) return name;
      const isDay = source.grain === 'period' || (source.grain === 'day' && !recipe.or);
      const range =
        isDay && this.properties.get(name)?.range !== 'xsd:dateTime' ? 'xsd:date' : 'xsd:dateTime';
      this.properties.set(name, { range, dimensions: 0, optional: true });
      this.recipes.set(name, recipe);
      return name;
    };

    if (at) return void (this.temporal = { at: nameOf('at', at) });
    const from = start && nameOf('start', start);
    const to = end && nameOf('end', end, end.recipe && endRecipe(end, from));
    this.temporal = {
      ...(from && { start: from }),
      ...(to && { end: to }),
      ...(endInclusive && { endInclusive }),
    };
    // An end that no record has yet takes the type of its start. Any end is optional, so that an interval can be open.
    const rangeOf = (name: string | undefined): string | undefined =>
      name && this.isDate(name) ? this.properties.get(name)!.range : undefined;
    for (const name of [from, to].filter((each) => each !== undefined))
      if (name === to || !this.isDate(name))
        this.properties.set(name, {
          range: rangeOf(name) ?? rangeOf(from) ?? 'xsd:dateTime',
          dimensions: 0,
          optional: true,
        });
  }

  definition(): JsonObject {
    const { name, isSubdocument, key, unique, recipes, zones } = this;
    const temporal = this.hasPeriods ? { ...this.temporal, periods: true } : this.temporal;
    const more = Object.entries({ derived: recipes, zones })
      .filter(([, each]) => each.size > 0)
      .map(([keyword, each]) => [keyword, Object.fromEntries(each)]);
    const metadata = {
      ...(temporal && { temporal, ...Object.fromEntries(more) }),
      ...(unique?.every((each) => this.holdsOneValue(each)) && { unique: [unique] }),
    };
    return {
      '@type': 'Class',
      '@id': name,
      ...(isSubdocument && { '@subdocument': [] }),
      ...(key && { '@key': { '@type': 'Lexical', '@fields': key } }),
      ...(Object.keys(metadata).length > 0 && { '@metadata': metadata }),
      ...Object.fromEntries([...this.properties].map(([property, shape]) => [property, shapeJson(shape)])),
    };
  }

  private holdsOneValue(name: string): boolean {
    const shape = this.properties.get(name);
    return shape?.dimensions === 0 && shape.range !== JSON_TYPE;
  }

  private isDate(name: string): boolean {
    return this.properties.get(name)?.range.startsWith('xsd:date') === true;
  }
}

/** An end is computed from its start, or comes after it. A year or a month as an end includes all of itself. */
function endRecipe({ recipe, hasPeriods }: TimeSource, start: string | undefined): Recipe {
  if (recipe!.plus) return { ...recipe, from: [start!] };
  const after = start && !recipe!.from[0].includes('.') && { after: start };
  return { ...recipe!, ...after, ...(hasPeriods && { inclusive: true }) };
}
