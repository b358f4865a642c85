import { clamp, type Range, shareOf } from '../calendar/range.js';

/** The window as it is drawn at this moment. During a gesture, it moves before the data has been read again. */
export interface Frame {
  readonly range: Range;
  readonly zone: string;
  /** The width of the plots, in pixels. */
  readonly width: number;
}

/**
 * How many pixels a mark may extend past the plot's edge. That hides its rounded corner, without making the element
 * huge.
 */
const OVERHANG = 8;

/** Where a time is drawn. One outside the window, or infinite, is put just past the edge. */
export function pixelOf({ range, width }: Frame, time: number): number {
  return clamp(shareOf(range, time) * width, -OVERHANG, width + OVERHANG);
}

export function placeAcross(element: HTMLElement, left: number, width: number): void {
  element.style.left = `${left}px`;
  element.style.width = `${width}px`;
}
