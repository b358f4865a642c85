import { rank } from '../../order-keys/rank.js';
import type { Instant } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import { Grid, type Run } from './grid.js';

/** Where some rows go. `pieces` counts in pieces, and the other runs count in windows. */
export interface WindowRuns {
  /** Rows that start in one window at most, with all the windows that they are in. */
  readonly direct: Run[];
  /** The other rows, with all the windows that they are in. */
  readonly shared: Run[];
  /** For those other rows: the piece that each starts in, and the later windows that it lasts into. */
  readonly pieces: Run[];
  readonly carried: Run[];
}

/**
 * Some windows that may overlap, but whose starts are in order and whose ends are in order. Their edges cut time into
 * pieces, so that each window is a range of pieces and each span is in a range of windows.
 */
export class WindowGrid {
  readonly edges: readonly Instant[];
  readonly pieces: Grid;
  /** Window `w` is the pieces from `lows[w]` up to `highs[w]`. */
  readonly lows: readonly number[];
  readonly highs: readonly number[];
  readonly overlaps: boolean;
  /** For each piece from -1 on: the first window that ends after its start, and the first that starts after it. */
  private readonly firstEnding: Int32Array;
  private readonly firstStarting: Int32Array;

  constructor(windows: readonly Span[]) {
    this.edges = [...new Set(windows.flatMap(({ start, end }) => [start, end]))].sort();
    const numbers = new Map(this.edges.map((edge, number) => [edge, number]));
    this.pieces = new Grid(this.edges);
    this.lows = windows.map(({ start }) => numbers.get(start)!);
    this.highs = windows.map(({ end }) => numbers.get(end)!);
    this.overlaps = this.lows.some((low, window) => low < this.highs[window - 1]);
    const firstAfter = (bounds: readonly number[]): Int32Array =>
      new Int32Array(this.pieces.size + 2).map((_, item) => rank(bounds, (bound) => bound < item));
    this.firstEnding = firstAfter(this.highs);
    this.firstStarting = firstAfter(this.lows);
  }

  /** Cuts a list of windows wherever a start or an end goes back, as one does after the end of a short month. */
  static inOrderedStretches(windows: readonly Span[]): Span[][] {
    const stretches: Span[][] = [];
    for (const [i, window] of windows.entries()) {
      if (i === 0 || window.start < windows[i - 1].start || window.end < windows[i - 1].end)
        stretches.push([]);
      stretches.at(-1)!.push(window);
    }
    return stretches;
  }

  /** `runs` are those that `pieces` located. */
  distribute(runs: readonly Run[]): WindowRuns {
    const found: WindowRuns = { direct: [], shared: [], pieces: [], carried: [] };
    for (const { from, to, first: piece, last: lastPiece } of runs) {
      const [first, last] = [this.firstEnding[piece + 1], this.firstStarting[lastPiece + 1] - 1];
      const firstCarried = this.firstStarting[piece + 1];
      if (first > last) continue;
      if (firstCarried - first <= 1) {
        found.direct.push({ from, to, first, last });
        continue;
      }
      found.shared.push({ from, to, first, last });
      found.pieces.push({ from, to, first: piece, last: piece });
      if (firstCarried <= last) found.carried.push({ from, to, first: firstCarried, last });
    }
    return found;
  }
}
