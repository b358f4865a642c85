import { clamp } from '../calendar/range.js';
import { byId, fill, make, swatch } from './dom.js';

export interface TooltipRow {
  readonly name: string;
  readonly value?: string;
  readonly colour?: string;
}

const GAP = 14;

/** Shows the page's one tooltip beside a point of the viewport: below it if there is room, unless `isAbove`. */
export function showTooltip(
  x: number,
  y: number,
  title: string,
  rows: readonly TooltipRow[],
  isAbove = false,
): void {
  const tooltip = byId('tooltip');
  const lines = rows.map(({ name, value, colour }) =>
    make('p', {}, colour && swatch(colour), make('span', {}, name), value && make('b', {}, value)),
  );
  fill(tooltip, make('strong', {}, title), ...lines);
  tooltip.hidden = false;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const place = (at: number, size: number, room: number): number =>
    clamp(at + GAP + size < room ? at + GAP : at - GAP - size, 4, room);
  const top = isAbove ? Math.max(y - height, 4) : place(y, height, innerHeight);
  tooltip.style.translate = `${place(x, width, innerWidth)}px ${top}px`;
}

export function hideTooltip(): void {
  byId('tooltip').hidden = true;
}
