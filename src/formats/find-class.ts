import { didYouMean, quote } from '../errors.js';
import { localName } from '../model/context.js';
import type { Schema } from '../model/schema.js';
import type { ClassType, Property } from '../model/types.js';
import { fileError } from './input/file-error.js';
import { isNameless } from './input/sources.js';
import { classNameFor, familyOf, nameFinder, stemsOf } from './names.js';

/** The classes whose documents stand on their own. */
export function documentClasses(schema: Schema): ClassType[] {
  return [...schema.classes.values()].filter(({ abstract, subdocument }) => !abstract && !subdocument);
}

/** The class that the option names or, without it, that the file is named after: `people.csv` holds `Person`. */
export function namedClass(schema: Schema, file: string, className?: string): ClassType | undefined {
  const types = [...schema.classes.values()].filter(({ subdocument }) => !subdocument);
  const find = nameFinder(
    types.map((type) => [localName(type.name), type]),
    className === undefined ? familyOf : undefined,
  );
  if (className !== undefined) return schema.findClass(className) ?? find(className);
  if (isNameless(file)) return onlyClass(schema);
  const [whole, bare, trimmed] = stemsOf(file);
  return [whole, trimmed, bare]
    .flatMap((stem) => [stem, classNameFor(stem)])
    .map(find)
    .find(Boolean);
}

function onlyClass(schema: Schema): ClassType | undefined {
  const [only, other] = documentClasses(schema);
  return other ? undefined : only;
}

/** The class of a file's records, if there is one that they can be assumed to have. */
export function assumedClass(schema: Schema, file: string, className?: string): ClassType | undefined {
  const named = namedClass(schema, file, className);
  return named ?? (className === undefined ? onlyClass(schema) : schema.classNamed(className));
}

export function noClass(schema: Schema, file: string): Error {
  const [stem] = stemsOf(file);
  const hint = didYouMean(stem, schema.classes.keys());
  const reason = isNameless(file) ? 'It has no file name.' : `The schema has no class ${quote(stem)}.`;
  return fileError(file, undefined, `${reason}${hint} Name the class of its records with --class.`);
}

/** Finds the property for a heading or a key, however it is spelt. `room_id` may stand for the link `room`. */
export function propertyFinder({ properties }: ClassType): (name: string) => Property | undefined {
  const all = [...properties.values()];
  const finders = [
    nameFinder(properties),
    nameFinder(all.map((property) => [localName(property.name), property])),
    nameFinder(all.filter(({ target }) => target).map((link) => [`${localName(link.name)}Id`, link])),
  ];
  return (name) => finders.map((find) => find(name)).find(Boolean);
}
