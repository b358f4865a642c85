import { rank } from '../../order-keys/rank.js';
import { widened } from '../columns/vectors.js';

/**
 * Which rows of a run or a buffer have been removed, and by which commits. Removals are only appended, in order of
 * commit, so a reader of an earlier commit can share the list with a commit that is still being made.
 */
export class Removals {
  length = 0;
  /** Rises whenever removals are taken back, since others may then get their places in the list. */
  generation = 0;
  rows: Int32Array = new Int32Array(0);
  commits: Float64Array = new Float64Array(0);
  /** For each row, one more than its place in the list, or 0. Rows past the end of this array have not been removed. */
  places: Int32Array = new Int32Array(0);

  /** `rowCount` is how many rows there are, if that is fixed. */
  constructor(private readonly rowCount = 0) {}

  add(row: number, commit: number): void {
    const place = this.length++;
    this.rows = widened(this.rows, this.length);
    this.commits = widened(this.commits, this.length);
    this.places = widened(this.places, Math.max(row + 1, this.rowCount));
    this.rows[place] = row;
    this.commits[place] = commit;
    this.places[row] = this.length;
  }

  /** The commit that removed a row, or Infinity. */
  commitOf(row: number): number {
    const place = row < this.places.length ? this.places[row] : 0;
    return place === 0 ? Infinity : this.commits[place - 1];
  }

  /** How many rows had been removed by the end of a commit. */
  countAt(commit: number): number {
    const { length, commits } = this;
    if (length === 0 || commits[length - 1] <= commit) return length;
    return rank(commits.subarray(0, length), (each) => each <= commit);
  }

  /** The rows that one commit removed. */
  rowsAt(commit: number): Int32Array {
    return this.rows.slice(this.countAt(commit - 1), this.countAt(commit));
  }

  /** Takes back the removals of a commit that was not made, and of any after it. */
  rollBack(commit: number): void {
    const kept = this.countAt(commit - 1);
    if (kept < this.length) this.generation++;
    while (this.length > kept) this.places[this.rows[--this.length]] = 0;
  }
}
