import { isJsonObject, type JsonObject } from '../../values/json.js';
import { classNameFor, freeName, looseName } from '../names.js';
import { rowsAt } from './tables.js';

/** In a path, every key of an object. */
export const ANY = '*';

/** Keys that say nothing of what they hold. */
const VAGUE_KEY = /^(?:data|items|records|results|rows|values?|documents|docs)$/i;
/** Those, and the keys that say nothing where they are an envelope's only array. */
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
  readonly json: JsonObject;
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

  const visit = (value: unknown, at: number, around: JsonObject, mapKey: string | undefined): Found[] => {
    if (Array.isArray(value)) return value.flatMap((item) => visit(item, at, around, mapKey));
    if (!isJsonObject(value)) return [];
    if (path[at] === ANY)
      return Object.entries(value).flatMap(([key, item]) => visit(item, at + 1, around, key));
    if (at < path.length) {
      const { [path[at]]: inner, ...others } = value;
      return visit(inner, at + 1, { ...around, ...others }, mapKey);
    }
    const keyField = mapKey === undefined ? undefined : freeName('key', (name) => Object.hasOwn(value, name));
    const record = { ...(keyField && { [keyField]: mapKey }), ...value, ...inherited(value, around) };
    const { resourceType } = value;
    const isResource = standard === 'FHIR' && typeof resourceType === 'string';
    return [{ json: record, holder: isResource ? resourceType : holder, keyField }];
  };
  return visit(json, keys.length, {}, keys[path.indexOf(ANY)]);
}

/** Of a map such as `processes`, a record gets only the one that its `processID` names. */
function inherited(record: JsonObject, around: JsonObject): JsonObject {
  const fields = Object.entries(around).map(([name, value]): [string, unknown] => {
    if (!isJsonObject(value)) return [name, value];
    const one = singular(name);
    const reference = Object.keys(record).find((key) => key.toLowerCase() === `${one}id`);
    const id = reference && String(record[reference]);
    return id && Object.hasOwn(value, id) ? [one, value[id]] : [name, value];
  });
  return Object.fromEntries(fields.filter(([name, value]) => value !== null && !Object.hasOwn(record, name)));
}

let last = { name: '', singular: '' };

function singular(name: string): string {
  if (last.name !== name) last = { name, singular: looseName(classNameFor(name)) };
  return last.singular;
}

/** A feature's properties are its fields. */
function flatFeature({ type: _type, properties, ...members }: JsonObject): JsonObject {
  const fields = isJsonObject(properties) ? properties : {};
  const kept = Object.entries(members).flatMap(([name, value]) => {
    if (!Object.hasOwn(fields, name)) return [[name, value]];
    return fields[name] === value ? [] : [[`feature_${name}`, value]];
  });
  return { ...Object.fromEntries(kept), ...fields };
}
