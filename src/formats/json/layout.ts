import { LRUCache } from 'lru-cache';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { classNameFor, freeName, looseName } from '../names.js';
import { rowsAt } from './tables.js';

/** In a path, every key of an object. */
export const ANY = '*';

/** Generic keys, which are never used as the name of a class. */
const VAGUE_KEY = /^(?:data|items|records|results|rows|values?|documents|docs)$/i;
/** Keys that are generic when they hold the only array of records in a file. */
export const WRAPPER_KEY = new RegExp(
  `${VAGUE_KEY.source}|^(?:result|hits|edges|nodes|features|objects|elements|content|list|children|response)$`,
  'i',
);

/** Where the records are in a JSON file that holds more than them. */
export interface Layout {
  /** Keys, from the top. Any array on the way stands for each of its items. */
  readonly path: readonly string[];
  /** Whether the last step is any key that holds an array, each of a class of its own. */
  readonly namesClasses?: boolean;
  readonly standard?: 'GeoJSON' | 'FHIR';
  /** Whether the object at the path is a table, held as its columns or as rows with no names. */
  readonly isTable?: boolean;
}

export interface Found {
  /** An object, unless the file has something else in an array of records. */
  readonly json: unknown;
  /** What its class is named after, if not its file. */
  readonly holder?: string;
  /** The field that was given its key in a map. */
  readonly keyField?: string;
}

/** Reads `data.items`, `$.data[*].spans[]` or `versions.*`. */
export function parsePath(text: string): string[] {
  return text
    .replace(/^\$|\[\*?\]/g, '')
    .split('.')
    .filter(Boolean);
}

/** The records in an object that these keys led to. Each gets the other fields of the objects around it. */
export function recordsIn(json: JsonObject, keys: readonly string[], layout: Layout): Found[] {
  const { path, namesClasses, standard } = layout;
  if (layout.isTable) return rowsAt(json, path).map((row) => ({ json: row }));
  const named = namesClasses ? keys.at(-1) : path.findLast((step) => step !== ANY);
  const holder =
    named === undefined || (namesClasses ? VAGUE_KEY : WRAPPER_KEY).test(named) ? undefined : named;
  if (standard === 'GeoJSON') return [{ json: flatFeature(json) }];
  if (keys.length === path.length && (namesClasses || !path.includes(ANY))) return [{ json, holder }];

  const visit = (
    value: unknown,
    at: number,
    around: readonly Outer[],
    mapKey: string | undefined,
  ): Found[] => {
    if (Array.isArray(value)) {
      const isStray = (item: unknown): boolean =>
        at === path.length && !namesClasses && typeof item !== 'object';
      return value.flatMap((item) =>
        isStray(item) ? { json: item, holder } : visit(item, at, around, mapKey),
      );
    }
    if (!isJsonObject(value)) return [];
    if (path[at] === ANY)
      return Object.entries(value).flatMap(([key, item]) => visit(item, at + 1, around, key));
    if (at < path.length) {
      const { [path[at]]: inner, ...fields } = value;
      const key = path.findLast((step, i) => i < at && step !== ANY) ?? 'outer';
      return visit(inner, at + 1, [{ key, fields }, ...around], mapKey);
    }
    const keyField = mapKey === undefined ? undefined : freeName('key', (name) => Object.hasOwn(value, name));
    const record = { ...(keyField && { [keyField]: mapKey }), ...value, ...inherited(value, around) };
    const { resourceType } = value;
    const isResource = standard === 'FHIR' && typeof resourceType === 'string';
    return [{ json: record, holder: isResource ? resourceType : holder, keyField }];
  };
  return visit(json, keys.length, [], keys[path.indexOf(ANY)]);
}

/** An object on the way to the records: the key that holds it, and its other fields. */
interface Outer {
  readonly key: string;
  readonly fields: JsonObject;
}

/**
 * The fields that a record gets from the objects around it, the nearest first. Where a name is taken, it says whose field it is, so the
 * `id` of one of the `stations` becomes `station_id`. A wrapper such as `data` often only repeats a field of its
 * records, and that copy is left out.
 */
function inherited(record: JsonObject, around: readonly Outer[]): JsonObject {
  const found = new Map<string, unknown>();
  const isTaken = (name: string): boolean => found.has(name) || Object.hasOwn(record, name);
  for (const { key, fields } of around) {
    for (const field of Object.entries(fields)) {
      const [name, value] = referredTo(record, field) ?? field;
      if (value === null) continue;
      if (!isTaken(name)) found.set(name, value);
      else if (!WRAPPER_KEY.test(key) || (found.get(name) ?? record[name]) !== value)
        found.set(freeName(`${singular(key)}_${name}`, isTaken), value);
    }
  }
  return Object.fromEntries(found);
}

/** Of a map such as `processes`, a record gets only the `process` that its `processID` names. */
function referredTo(record: JsonObject, [name, value]: [string, unknown]): [string, unknown] | undefined {
  if (!isJsonObject(value)) return undefined;
  const one = singular(name);
  const reference = Object.keys(record).find((key) => key.toLowerCase() === `${one}id`);
  const id = reference && String(record[reference]);
  return id && Object.hasOwn(value, id) ? [one, value[id]] : undefined;
}

const singulars = new LRUCache<string, string>({
  max: 1000,
  memoMethod: (name) => looseName(classNameFor(name)),
});
const singular = (name: string): string => singulars.memo(name);

/** A feature's properties are its fields. */
function flatFeature({ type: _type, properties, ...members }: JsonObject): JsonObject {
  const fields = isJsonObject(properties) ? properties : {};
  const kept = Object.entries(members).flatMap(([name, value]) => {
    if (!Object.hasOwn(fields, name)) return [[name, value]];
    return fields[name] === value ? [] : [[`feature_${name}`, value]];
  });
  return { ...Object.fromEntries(kept), ...fields };
}
