import type { Key } from '../../api/attributes.js';
import type { Bucket, Overlay, Ranking } from '../../api/lane/data.js';
import { sum } from '../../api/lane/read.js';
import { COLOURS, isCategory } from '../../api/lane/settings.js';

/** A part of a lane that is drawn in one colour. `colour` is a CSS class that sets `--colour`. */
export interface Series {
  /** The series' value. It is undefined for "others", and for the only series of a lane that is not split. */
  readonly key?: Key;
  readonly name: string;
  readonly colour: string;
}

export const OTHERS: Series = { name: 'others', colour: 'colour-others' };

export const overlayColour = ({ kind }: Overlay): string => `line-${kind}`;

/** The colour of a lane that is not split. It avoids the first three colours, which series use most. */
export const laneColour = (index: number): string => `colour-${3 + (index % (COLOURS - 3))}`;

/** Colours a lane's series. A value keeps its colour for as long as it stays among the top ones. */
export class Palette {
  private slots = new Map<Key, number>();

  seriesOf({ attribute, groups, size }: Ranking, hasOthers: boolean): Series[] {
    const keys = groups.map(({ key }) => key);
    const isFixed = isCategory(attribute);
    const slots = new Map(
      isFixed
        ? attribute.values!.map((key, i) => [key, i])
        : [...this.slots].filter(([key]) => keys.includes(key)),
    );
    for (const key of keys) {
      const free = [...Array(COLOURS).keys()].find((slot) => ![...slots.values()].includes(slot));
      if (key !== null && !slots.has(key)) slots.set(key, free!);
    }
    this.slots = isFixed ? new Map() : slots;
    const series = (isFixed ? [...attribute.values!, null].filter((key) => keys.includes(key)) : keys).map(
      (key) => ({
        key,
        name: groups.find((group) => group.key === key)!.name,
        colour: `colour-${slots.get(key) ?? 'none'}`,
      }),
    );
    return hasOthers && groups.length < size ? [...series, OTHERS] : series;
  }
}

/** A series' aggregate in a bucket. */
export function valueIn({ count, value, parts }: Bucket, { key }: Series): number | null {
  if (key !== undefined) return parts.get(key)?.value ?? null;
  if (parts.size === 0) return value;
  const all = [...parts.values()];
  // If the series cover every document, "others" is exactly 0. Subtracting floats might leave a rounding error.
  return count === sum(all.map((part) => part.count)) ? 0 : value! - sum(all.map((part) => part.value ?? 0));
}

/** A canvas cannot read CSS variables itself. */
export function cssValue(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
