import { clamp, type Range, shareOf } from '../calendar/range.js';

/** The window as it is drawn at this moment, which runs ahead of the data during a gesture. */
export interface Frame {
  readonly range: Range;
  readonly zone: string;
  /** Of the plots, in pixels. */
  readonly width: number;
}

/** Far enough outside that a rounded corner is not seen, and near enough for the browser's layout. */
const OVERHANG = 8;

/** Where a time is drawn. One outside the window, or infinite, is put just past the edge. */
export function pixelOf({ range, width }: Frame, time: number): number {
  return clamp(shareOf(range, time) * width, -OVERHANG, width + OVERHANG);
}

export function placeAcross(element: HTMLElement, left: number, width: number): void {
  element.style.left = `${left}px`;
  element.style.width = `${width}px`;
}
