import { ABSENT } from '../../order-keys/range.js';
import { FIRST_ATTRIBUTE } from '../format/keys.js';
import type { Directory } from './leaves.js';
import type { PartSource, Soon } from './run-parts.js';
import type { Run } from './run.js';
import { sequence } from './sorting.js';

/** A place in an index: just before the entry that has this key and this row, or where that entry would be. */
export type Bound = readonly [key: string, row: number];

/** Some neighbouring entries of an index. */
export interface EntrySlice {
  readonly rows: Int32Array;
  keyAt(entry: number): string;
}

/** One column's index in one run. Entries are numbered from 0, so the difference of two ranks is a count. */
export interface RunIndex {
  readonly size: number;
  /** For each bound, how many entries come before it. That reads one leaf for each, at most. */
  ranks(bounds: readonly Bound[]): Soon<number[]>;
  /** The entries in some ranges of ranks, one range after another. Each range is its low and then its high. */
  entries(ranges: readonly number[]): Soon<EntrySlice>;
}

export const after = <T, U>(value: Soon<T>, then: (value: T) => Soon<U>): Soon<U> =>
  value instanceof Promise ? value.then(then) : then(value);

export function indexOf(source: PartSource, run: Run, column: number): Soon<RunIndex> {
  const { parts, header } = run;
  if (column >= FIRST_ATTRIBUTE && !header.columns[column]) return new AbsentIndex(header.rows);
  return after(
    parts.get(source, parts.directories, [column]),
    ([directory]) => new StoredIndex(source, run, column, directory),
  );
}

/** How many entries some ranges of ranks hold. */
export const countInRanges = (ranges: readonly number[]): number =>
  ranges.reduce((sum, rank, i) => (i % 2 === 0 ? sum - rank : sum + rank), 0);

class StoredIndex implements RunIndex {
  readonly size: number;

  constructor(
    private readonly source: PartSource,
    private readonly run: Run,
    private readonly column: number,
    private readonly directory: Directory,
  ) {
    this.size = directory.size;
  }

  ranks(bounds: readonly Bound[]): Soon<number[]> {
    const { directory, size } = this;
    const { parts } = this.run;
    // No leaf need be read for a bound that is before every entry, or after every key.
    const numbers = bounds.map(([key, row]) => (key > ABSENT ? Infinity : directory.leafBefore(key, row)));
    const wanted = numbers.filter((number) => number >= 0 && number < Infinity);
    return after(parts.get(this.source, parts.leaves(this.column), wanted), (leaves) => {
      let next = 0;
      return numbers.map((number, i) => {
        if (number < 0 || number === Infinity) return number < 0 ? 0 : size;
        return number * directory.leafEntries + leaves[next++].rank(bounds[i][0], bounds[i][1]);
      });
    });
  }

  entries(ranges: readonly number[]): Soon<EntrySlice> {
    const { leafEntries } = this.directory;
    const { parts } = this.run;
    // Each piece is the part of one range that lies in one leaf.
    const [numbers, froms, starts]: number[][] = [[], [], [0]];
    for (let i = 0; i < ranges.length; i += 2) {
      for (let from = ranges[i]; from < ranges[i + 1];) {
        const number = Math.floor(from / leafEntries);
        const to = Math.min(ranges[i + 1], (number + 1) * leafEntries);
        numbers.push(number);
        froms.push(from - number * leafEntries);
        starts.push(starts[starts.length - 1] + to - from);
        from = to;
      }
    }
    return after(parts.get(this.source, parts.leaves(this.column), numbers), (leaves) => {
      const rows = new Int32Array(starts[starts.length - 1]);
      for (const [i, leaf] of leaves.entries())
        leaf.rows.copyTo(rows, starts[i], froms[i], froms[i] + starts[i + 1] - starts[i]);
      let piece = 0;
      const keyAt = (entry: number): string => {
        while (entry < starts[piece]) piece--;
        while (entry >= starts[piece + 1]) piece++;
        return leaves[piece].keyAt(froms[piece] + entry - starts[piece]);
      };
      return { rows, keyAt };
    });
  }
}

/** The index of a property that was added after the run was written, and that none of its rows has a value for. */
class AbsentIndex implements RunIndex {
  constructor(readonly size: number) {}

  ranks(bounds: readonly Bound[]): number[] {
    return bounds.map(([key, row]) =>
      key < ABSENT ? 0 : key > ABSENT ? this.size : Math.min(row, this.size),
    );
  }

  entries(ranges: readonly number[]): EntrySlice {
    const rows = new Int32Array(countInRanges(ranges));
    for (let i = 0, at = 0; i < ranges.length; at += ranges[i + 1] - ranges[i], i += 2)
      rows.set(sequence(ranges[i + 1] - ranges[i], ranges[i]), at);
    return { rows, keyAt: () => ABSENT };
  }
}
