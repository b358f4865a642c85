import { badInput, didYouMean, quote } from '../errors.js';
import { parseSchema } from './parse-schema.js';
import { Schema } from './schema.js';
import { type ClassType, isA, type Property } from './types.js';

/** Moves a property's stored values in one class to a new name. With no new name, the values are dropped. */
export type Rename = readonly [className: string, from: string, to?: string];

/**
 * Records that a name changes its meaning at some version of the schema. With no `to`, the old property no longer has
 * the name `from`. With only a class's name, the old class no longer has that name.
 */
export type NameChange = Rename | readonly [className: string, from?: undefined, to?: undefined];

/**
 * Parses `Class.old=new` and `Class.property`, and applies each to the class's subclasses too. An entry is ignored if
 * the store does not have its property, so that a script can run twice, or on a new store. It is also ignored,
 * with a note, if it is among the `earlier` entries and the new schema still has its property.
 */
export function parseRenames(
  stored: Schema,
  schema: Schema,
  { rename = [], drop = [] }: { readonly rename?: readonly string[]; readonly drop?: readonly string[] },
  earlier: readonly string[],
  note: (message: string) => void,
): Rename[] {
  const isLeftOver = (flag: string, text: string, className: string, name: string): boolean => {
    if (!earlier.includes(text) || !schema.classes.get(className)?.properties.has(name)) return false;
    note(
      `${flag} ${text} was ignored, because the last schema was imported with it too. To apply it again, first import a schema without it.`,
    );
    return true;
  };
  /** The names that new renames need to be free. */
  const wanted = new Set<string>();
  const renames: Rename[] = [];
  const arrived = new Set<string>();
  for (const text of rename) {
    const at = text.lastIndexOf('=');
    if (at < 0) throw badInput(`--rename ${quote(text)} must be written as Class.old=new.`);
    const { className, name } = findProperty(stored, schema, text.slice(0, at), '--rename');
    const to = schema.context.nameOf(text.slice(at + 1));
    if (to === name) throw badInput(`--rename ${quote(text)} gives the same name twice.`);
    checkHas(schema.classes.get(className), to, `--rename: in the new schema, ${className}`);
    const type = stored.classes.get(className);
    if (!type || (!type.properties.has(name) && type.properties.has(to))) {
      arrived.add(`${className}.${to}`);
      continue;
    }
    checkHas(type, name, `--rename: in the store, ${className}`);
    if (isLeftOver('--rename', text, className, name)) continue;
    if (!earlier.includes(text)) wanted.add(`${className}.${to}`);
    renames.push(...familyOf(stored, type).map((each): Rename => [each, name, to]));
  }
  for (const text of drop) {
    const { className, name } = findProperty(stored, schema, text, '--drop');
    const type = stored.classes.get(className);
    // A drop that made room for a rename must not remove the renamed values on the next run.
    if (!type?.properties.has(name) || arrived.has(`${className}.${name}`)) continue;
    if (!wanted.has(`${className}.${name}`) && isLeftOver('--drop', text, className, name)) continue;
    renames.push(...familyOf(stored, type).map((each): Rename => [each, name]));
  }
  for (const own of renames) {
    const [className, from, to] = own;
    const others = renames.filter((other) => other !== own && other[0] === className);
    if (others.some((other) => other[1] === from))
      throw badInput(`${className}.${from} is renamed or dropped twice. Say once what becomes of it.`);
    if (to === undefined) continue;
    if (others.some((other) => other[2] === to))
      throw badInput(`Two properties of ${className} cannot both be renamed to ${quote(to)}.`);
    if (stored.classes.get(className)!.properties.has(to) && !others.some((other) => other[1] === to))
      throw badInput(
        `${className} has ${quote(to)} already. To lose its values, add --drop ${className}.${to}.`,
      );
  }
  return renames;
}

const familyOf = ({ classes }: Schema, type: ClassType): string[] =>
  [...classes.values()].filter((each) => isA(each, type)).map(({ name }) => name);

/** Names may have dots in them, as IRIs do. */
function findProperty(
  stored: Schema,
  schema: Schema,
  text: string,
  option: string,
): { className: string; name: string } {
  const dots = [...text.matchAll(/\./g)].map(({ index }) => index);
  if (dots.length === 0)
    throw badInput(`${option}: ${quote(text)} must name its class, as in Class.property.`);
  const classBefore = (dot: number): ClassType | undefined =>
    stored.findClass(text.slice(0, dot)) ?? schema.findClass(text.slice(0, dot));
  const dot = dots.findLast(classBefore) ?? dots[0];
  const type = classBefore(dot);
  if (!type) {
    const hint = didYouMean(text.slice(0, dot), stored.classes.keys());
    throw badInput(`${option}: the store has no class ${quote(text.slice(0, dot))}.${hint}`);
  }
  return { className: type.name, name: stored.context.nameOf(text.slice(dot + 1)) };
}

function checkHas(type: ClassType | undefined, name: string, subject: string): void {
  if (type?.properties.has(name)) return;
  throw badInput(
    `${subject} has no property ${quote(name)}.${didYouMean(name, type?.properties.keys() ?? [])}`,
  );
}

/**
 * The names of the classes and properties that `after` adds to `before`. A class or a property that had such a name
 * at an earlier commit is a different one. Its values may have been secret, so they must not appear as the new one's
 * history.
 */
export function namesAdded(before: Schema, after: Schema): NameChange[] {
  return [...after.classes.values()].flatMap(({ name: className, properties }): NameChange[] => {
    const known = before.classes.get(className)?.properties;
    if (!known) return [[className]];
    return [...properties.keys()].filter((name) => !known.has(name)).map((name) => [className, name]);
  });
}

/**
 * A version of `original` for reading old documents under the names that later steps gave to their properties. Each
 * property keeps its slot, but is left out if it was dropped or if another property took its name. Classes keep their
 * order, and a class whose name was taken by another is called "Name (removed)".
 */
export function withRenames(original: Schema, steps: readonly (readonly NameChange[])[]): Schema {
  const concerns = ([className, from, to]: NameChange): boolean => {
    const known = original.classes.get(className)?.properties;
    return known !== undefined && (from === undefined || known.has(from) || known.has(to ?? from));
  };
  if (!steps.some((step) => step.some(concerns))) return original;
  // Parse a fresh copy and rename its properties in place. Its keys and placements refer to the same objects, so they
  // get the new names too.
  const { json, context, classes, enums, foreign } = parseSchema(original.json);
  const types = [...classes.values()];
  for (const step of steps) {
    for (const type of types) {
      const own = step.filter(([name]) => name === type.name);
      if (own.some(([, from]) => from === undefined)) markRemoved(type, types);
      else renameProperties(type, new Map(own.map(([, from, to]) => [from!, to])));
    }
  }
  return new Schema(json, context, new Map(types.map((type) => [type.name, type])), enums, foreign);
}

function markRemoved(type: ClassType, all: readonly ClassType[]): void {
  const name = `${type.name} (removed)`;
  for (const property of all.flatMap(({ properties }) => [...properties.values()]))
    if (property.owner === type.name) Object.assign(property, { owner: name });
  Object.assign(type, { name });
}

function renameProperties(type: ClassType, names: ReadonlyMap<string, string | undefined>): void {
  const taken = new Set(names.values());
  const nameOf = (name: string): string | undefined =>
    names.has(name) ? names.get(name) : taken.has(name) ? undefined : name;
  const properties = new Map<string, Property>();
  for (const property of type.properties.values()) {
    const name = nameOf(property.name);
    if (name !== undefined) properties.set(name, Object.assign(property, { name }));
  }
  const oneOf = type.oneOf.map((group) => group.flatMap((name) => nameOf(name) ?? []));
  Object.assign(type, { properties, oneOf });
}
