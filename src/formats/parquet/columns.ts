import type { FileMetaData, SchemaTree } from 'hyparquet';
import { isJsonObject } from '../../values/json.js';
import type { DeclaredKind } from '../input/sheet.js';
import { durationIn, integer, isA, textOf, valueReaderOf } from './values.js';

export interface ParquetColumn {
  readonly name: string;
  readonly declared?: DeclaredKind;
  /** A decoded value as a JSON value. */
  cell(value: unknown): unknown;
}

/** A list, a map, a struct or a variant becomes JSON. */
export function columnsOf(root: SchemaTree, metadata: FileMetaData): ParquetColumn[] {
  const durations = pandasDurations(metadata);
  return root.children.map((node, i) => {
    const name = node.element.name || `column${i + 1}`;
    if (node.children.length > 0 || node.element.repetition_type === 'REPEATED')
      return { name, declared: 'json', cell: jsonOf(node) };
    const digits = durations.get(name);
    const { declared, read } =
      digits !== undefined && node.element.type === 'INT64'
        ? durationIn(digits)
        : valueReaderOf(node.element);
    return { name, declared, cell: (value) => (isNull(value) ? null : read(value)) };
  });
}

/** Data frames write a missing number as NaN. */
const isNull = (value: unknown): boolean => value === null || value === undefined || Number.isNaN(value);

type ToJson = (value: unknown) => unknown;

function jsonOf(node: SchemaTree): ToJson {
  const { element, children } = node;
  // The decoder gives a map as a list of its entries, so that a key keeps its type.
  if (isA(element, 'MAP') && children[0]?.children.length === 2) {
    const [key, item] = children[0].children.map((child) => [child.element.name, jsonOf(child)] as const);
    const entryOf = (entry: Record<string, unknown>): unknown[] => [
      String(key[1](entry[key[0]])),
      item[1](entry[item[0]]),
    ];
    return (value) =>
      isNull(value)
        ? null
        : Object.fromEntries(
            Object.values<never>(value as never)
              .flat()
              .map(entryOf),
          );
  }
  const one = singleOf(node);
  const each: ToJson = (value) =>
    isNull(value) ? null : Array.isArray(value) ? value.map(each) : one(value);
  return each;
}

function singleOf({ element, children }: SchemaTree): ToJson {
  const [repeated] = children;
  if (isA(element, 'VARIANT')) return untyped;
  if (isA(element, 'LIST') && repeated)
    return jsonOf(repeated.children.length === 1 ? repeated.children[0] : repeated);
  if (!repeated) return valueReaderOf(element).read;
  const fields = new Map(children.map((child) => [child.element.name, jsonOf(child)]));
  return (value) => mapValues(value, (item, key) => fields.get(key)?.(item) ?? null);
}

const mapValues = (object: unknown, convert: (item: unknown, key: string) => unknown): unknown =>
  Object.fromEntries(Object.entries(Object(object)).map(([key, item]) => [key, convert(item, key)]));

/** Each value in a variant has a type of its own, so the decoder has converted it already. */
function untyped(value: unknown): unknown {
  if (typeof value === 'bigint') return integer(value);
  if (value instanceof Uint8Array) return textOf(value);
  if (Array.isArray(value)) return value.map(untyped);
  return isJsonObject(value) ? mapValues(value, untyped) : isNull(value) ? null : value;
}

/** Parquet has no type for a length of time, so pandas writes a count, and says in the footer of what. */
function pandasDurations({ key_value_metadata: pairs }: FileMetaData): Map<string, number> {
  const digits: Record<string, number> = { s: 0, ms: 3, us: 6, ns: 9 };
  const { columns = [] }: { columns?: { field_name: string; numpy_type: string }[] } = JSON.parse(
    // Python writes NaN, which is not JSON.
    pairs
      ?.find(({ key }) => key === 'pandas')
      ?.value?.replace(/(?<=[:,] |\[)(?:NaN|-?Infinity)(?=[,}\]])/g, 'null') ?? '{}',
  );
  return new Map(
    columns.flatMap(({ field_name: name, numpy_type: type }) => {
      const unit = /^timedelta64\[([mun]?s)\]$/.exec(type)?.[1];
      return unit ? [[name, digits[unit]]] : [];
    }),
  );
}
