import { formatDecimal } from '../../values/decimal.js';

/** One value as a number or as a decimal's digits. Null is no value. */
export type Cell = number | string | null;

/** Row `i` holds `units[i] / 10^scale`, or nothing where that is NaN. Only a double has a fraction in its units. */
export interface ScaledColumn {
  readonly units: Float64Array;
  readonly scale: number;
}

/** Decimals with too many digits to be scaled, as text. */
export interface WideColumn {
  readonly digits: readonly (string | null)[];
}

export type Column = ScaledColumn | WideColumn;

/** Within these two, scaling a decimal in floating point errs by under half a unit, so rounding makes it exact. */
const MOST_UNITS = 2 ** 51;
const FINEST_SCALE = 22;

export function doubleColumn(cells: readonly Cell[]): Column {
  const units = new Float64Array(cells.length);
  for (let i = 0; i < cells.length; i++) units[i] = Number(cells[i] ?? NaN);
  return { units, scale: 0 };
}

/** A cell that is a number must be a whole one. */
export function exactColumn(cells: readonly Cell[]): Column {
  const wide = (): Column => ({ digits: cells.map((cell) => (cell === null ? null : String(cell))) });
  let scale = 0;
  for (const cell of cells) {
    const point = typeof cell === 'string' ? cell.indexOf('.') : -1;
    if (point >= 0) scale = Math.max(scale, (cell as string).length - point - 1);
  }
  if (scale > FINEST_SCALE) return wide();
  const factor = Number(`1e${scale}`);
  const units = new Float64Array(cells.length);
  for (let i = 0; i < cells.length; i++) {
    units[i] = Math.round(Number(cells[i] ?? NaN) * factor);
    if (Math.abs(units[i]) >= MOST_UNITS) return wide();
  }
  return { units, scale };
}

export function cellAt(column: Column, row: number): Cell {
  if ('digits' in column) return column.digits[row];
  const { units, scale } = column;
  if (Number.isNaN(units[row])) return null;
  return scale === 0 ? units[row] : formatDecimal({ units: BigInt(units[row]), scale });
}

export function pickNumbers(numbers: Float64Array, rows: readonly number[]): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = numbers[rows[i]];
  return picked;
}

export function pickCells(column: Column, rows: readonly number[]): Column {
  return 'digits' in column
    ? { digits: rows.map((row) => column.digits[row]) }
    : { units: pickNumbers(column.units, rows), scale: column.scale };
}
