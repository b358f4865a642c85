import { quote } from '../../errors.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { isJsonObject } from '../../values/json.js';
import { fileError } from '../input/file-error.js';
import type { TextFile } from '../input/text-file.js';
import { namedClass, propertyFinder } from '../find-class.js';
import type { Reading } from '../reading.js';
import { collectionsIn, isInTime } from './collections.js';
import { findRecords, findTable, type Known } from './find-records.js';
import { ANY, type Layout, parsePath } from './layout.js';
import { type Sample, sampleOf } from './split-json.js';
import { rowsAt } from './tables.js';

/** The layout that `--records` gives or that the file shows. Undefined if its top-level objects are the records. */
export async function chooseLayout(
  file: TextFile,
  { options: { records, className }, note }: Reading,
  schema: Schema,
): Promise<Layout | undefined> {
  const sample = await sampleOf(file.text());
  if (!sample) return undefined;
  if (records !== undefined) return givenLayout(file.name, sample, records);

  const type = namedClass(schema, file.name, className);
  const isAlone = sample.isAlone && file.format !== 'jsonl';
  const known: Known = {
    hasClassFor: (key) => namedClass(schema, key) !== undefined,
    hasProperty: (key) => type !== undefined && propertyFinder(type)(key) !== undefined,
    holds: (path) => type !== undefined && holds(type, path),
  };
  const layout =
    (isAlone && sample.isWhole ? findTable(sample.json, known) : undefined) ??
    findRecords({ ...sample, isAlone }, file.name, known);
  if (layout) describe(file.name, sample, layout).forEach(note);
  else if (isAlone && !type && !('@type' in sample.json)) {
    const inner = collectionsIn(sample.json).filter((each) => each.records.length > 1 && isInTime(each));
    const paths = inner.slice(0, 10).map(({ path }) => path.join('.'));
    if (paths.length > 0)
      note(
        `${file.name} was read as one record. To read those in ${paths.join(' or ')}, name it with --records.`,
      );
  }
  return layout;
}

function holds(type: ClassType, [key, ...rest]: readonly string[]): boolean {
  const property = propertyFinder(type)(key);
  if (!property || property.many || property.datatype.family === 'json') return property !== undefined;
  return (
    property.target !== undefined && rest.length > 0 && (rest[0] === ANY || holds(property.target, rest))
  );
}

function givenLayout(file: string, sample: Sample, text: string): Layout | undefined {
  const path = parsePath(text);
  if (path.length === 0) return undefined;
  if (sample.isWhole && sample.isAlone && rowsAt(sample.json, path).length > 0)
    return { path, isTable: true };
  const found = valuesAt(sample.json, path);
  if (found.length === 0 && sample.isWhole && sample.isAlone) {
    const paths = collectionsIn(sample.json).map((each) => quote(each.path.join('.')));
    const hint = paths.length > 0 ? ` There are records at ${paths.slice(0, 10).join(', ')}.` : '';
    throw fileError(file, undefined, `--records is ${quote(text)}, but the file has nothing there.${hint}`);
  }
  if (sample.json.type === 'FeatureCollection' && path.join() === 'features')
    return { path, standard: 'GeoJSON' };
  const isMap = (value: unknown): boolean =>
    isJsonObject(value) && Object.values(value).flat().every(isJsonObject);
  return { path: found.length > 0 && found.every(isMap) && !path.includes(ANY) ? [...path, ANY] : path };
}

function valuesAt(json: unknown, path: readonly string[]): unknown[] {
  return path.reduce(
    (values: unknown[], step) =>
      values
        .flat()
        .filter(isJsonObject)
        .flatMap((each) =>
          step === ANY ? Object.values(each) : Object.hasOwn(each, step) ? [each[step]] : [],
        ),
    [json],
  );
}

/** The fields beside the path. Those inside an array or a map are not among them, since they go with its records. */
function besidePath(json: unknown, [step, ...rest]: readonly string[], namesClasses = false): string[] {
  if (!isJsonObject(json) || step === undefined || (step === ANY && !namesClasses)) return [];
  return Object.entries(json).flatMap(([key, value]) => {
    if (step === ANY) return Array.isArray(value) && value.every(isJsonObject) ? [] : [key];
    return key === step ? besidePath(value, rest, namesClasses).map((inner) => `${key}.${inner}`) : [key];
  });
}

function describe(file: string, { json }: Sample, { path, namesClasses, isTable }: Layout): string[] {
  const others = besidePath(json, path, namesClasses);
  if (namesClasses && path.length === 1 && others.length === 0) return [];
  const where = namesClasses
    ? `the arrays of ${path.slice(0, -1).join('.') || 'its object'}`
    : isTable
      ? `the rows of the table in ${path.join('.') || 'its object'}`
      : `at ${path.join('.')}`;
  const leftOut = others.length > 0 ? ` Left out: ${others.slice(0, 20).join(', ')}.` : '';
  return [
    `${file}: The records are ${where}.${leftOut} --records names another place, and "--records ." reads the file as one record.`,
  ];
}
