/** Where something is drawn across a lane, in pixels. */
export interface Extent {
  readonly left: number;
  readonly right: number;
}

/** Puts each extent in the first row where it fits. They must be in order of `left`. Ones that meet share a row. */
export function packRows(extents: readonly Extent[]): number[] {
  const ends: number[] = [];
  return extents.map(({ left, right }) => {
    const free = ends.findIndex((end) => end <= left);
    const row = free < 0 ? ends.length : free;
    ends[row] = right;
    return row;
  });
}
