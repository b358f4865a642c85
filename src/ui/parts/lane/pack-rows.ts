/** Where something is drawn across a lane, in pixels. */
export interface Extent {
  readonly left: number;
  readonly right: number;
}

/** Extents that share a row, from the left of the first to the right of the last. */
interface Run {
  readonly left: number;
  right: number;
  row?: number;
}

/**
 * Puts each extent in the first row where it fits. The extents must be in order of `left`. An extent that starts
 * where another with the same label ends stays in the same row, so that a person's terms of office read as one line.
 * The periods of one entity always share a row, whatever their labels and gaps.
 */
export function packRows(
  extents: readonly Extent[],
  labels: readonly string[],
  entities: readonly (string | undefined)[] = [],
): number[] {
  const [byEnd, byEntity] = [new Map<string, Run>(), new Map<string, Run>()];
  const runs = extents.map(({ left, right }, i) => {
    const entity = entities[i];
    if (entity !== undefined) {
      const run = byEntity.get(entity) ?? { left, right };
      byEntity.set(entity, run);
      run.right = Math.max(run.right, right);
      return run;
    }
    const run = byEnd.get(`${left} ${labels[i]}`) ?? { left, right };
    byEnd.delete(`${left} ${labels[i]}`);
    byEnd.set(`${right} ${labels[i]}`, run);
    run.right = right;
    return run;
  });
  const ends: number[] = [];
  return runs.map((run) => {
    if (run.row === undefined) {
      const free = ends.findIndex((end) => end <= run.left);
      run.row = free < 0 ? ends.length : free;
      ends[run.row] = run.right;
    }
    return run.row;
  });
}
