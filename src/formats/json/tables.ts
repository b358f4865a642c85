/** Tables in JSON that are not arrays of records, as data frames and weather services write them. */
import { isLosslessNumber } from 'lossless-json';
import { isJsonObject, type JsonObject } from '../../values/json.js';
import { freeName } from '../names.js';

const isCell = (value: unknown): boolean =>
  value === null || typeof value !== 'object' || isLosslessNumber(value);

/** The rows of the table that some keys lead to. There are none if it is no table. */
export function rowsAt(json: JsonObject, path: readonly string[]): JsonObject[] {
  const table = path.reduce((each: unknown, key) => (isJsonObject(each) ? each[key] : undefined), json);
  return isJsonObject(table) ? (fromHeadedRows(table) ?? fromColumns(table) ?? []) : [];
}

/** `{"columns": ["a", "b"], "data": [[1, 2]]}`. An index that does not just number the rows is a column too. */
function fromHeadedRows({ columns, index, data, rows = data }: JsonObject): JsonObject[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(rows) || new Set(columns).size < columns.length)
    return undefined;
  const fits = (row: unknown): row is unknown[] => Array.isArray(row) && row.length === columns.length;
  if (!columns.every((name) => typeof name === 'string') || !rows.every(fits)) return undefined;
  const labels: unknown[] = Array.isArray(index) && index.some((label, i) => label !== i) ? index : [];
  const heading = freeName('index', (name) => columns.includes(name));
  return rows.map((row, i) => ({
    ...(i < labels.length && { [heading]: labels[i] }),
    ...Object.fromEntries(columns.map((name, at) => [name, row[at]])),
  }));
}

/** `{"a": [1, 2], "b": [3, 4]}`, or the same with `{"0": 1, "1": 2}` for each array. */
function fromColumns(table: JsonObject): JsonObject[] | undefined {
  const [names, columns] = [Object.keys(table), Object.values(table).map(cellsOf)];
  const [first] = columns;
  if (!first || columns.length < 2 || !columns.every((cells) => cells?.length === first.length))
    return undefined;
  return first.map((_, i) => Object.fromEntries(names.map((name, at) => [name, columns[at]![i]])));
}

function cellsOf(column: unknown): unknown[] | undefined {
  const isNumbered = isJsonObject(column) && Object.keys(column).every((key, i) => key === String(i));
  const cells: unknown = isNumbered ? Object.values(column) : column;
  return Array.isArray(cells) && cells.every(isCell) ? cells : undefined;
}
