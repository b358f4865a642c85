import { COLOURS } from '../api/catalog.js';
import type { Category } from '../api/lane-data.js';

/** A value that is drawn in its own colour, which is a CSS class that sets `--colour`. */
export interface Series {
  readonly category?: Category;
  readonly name: string;
  readonly colour: string;
}

/** Categories start from the first colour, so a plain lane takes one that few of them reach. */
export const laneColour = (index: number): string => `colour-${3 + (index % (COLOURS - 3))}`;

export function seriesOf(field: string, values: readonly Category[], hasAbsent: boolean): Series[] {
  const nameOf = (value: Category): string =>
    typeof value === 'string' ? value : value ? field : `not ${field}`;
  const series = values.map((category, i) => ({ category, name: nameOf(category), colour: `colour-${i}` }));
  return hasAbsent ? [...series, { category: null, name: `no ${field}`, colour: 'colour-none' }] : series;
}

/** A canvas cannot read CSS variables itself. */
export function cssValue(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
