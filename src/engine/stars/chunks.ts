/** Reads a tree of stars from the columns: some documents of the first at a time, and those of the others that they meet. */
import { Scratch, widened } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { partsFor, SPAN_PARTS } from '../../graph/runs/segment.js';
import { converseOf } from '../../time/allen.js';
import type { Value } from '../../values/datatype.js';
import { DenseNumbers } from '../columns/dense-numbers.js';
import { PairNumbering } from '../columns/pair-numbering.js';
import type { Variable } from '../constraints/constraint.js';
import { allOf, ANYTHING, type KeyField } from '../documents/filter.js';
import { Keys } from '../related/keys.js';
import { LocalKeys } from '../related/local-keys.js';
import { near } from '../related/related-rows.js';
import { withOneOf } from '../related/related-to.js';
import { batchesOf, StarRows } from './star-rows.js';
import type { Branch } from './star-tree.js';
import type { Star } from './star.js';

/** The most documents of the first star that are joined at once. */
const LARGEST_CHUNK = 2 ** 21;
const CHUNK_GROWTH = 32;
/** Where a star has this many times the documents of its parent, their values are looked up in its index. */
const WORTH_LISTING = 100;

/** A branch's documents that some document of its parent can meet, and the keys of both. */
export interface Joined {
  readonly rows: StarRows;
  readonly keys: Int32Array;
  readonly parentKeys: LocalKeys;
}

export class ChunkReader {
  constructor(
    private readonly snapshot: Snapshot,
    private readonly branches: readonly Branch[],
  ) {}

  /** A chunk has an entry for each branch. The first has only `rows`. */
  async *chunks(isOrdered: boolean, firstSize = LARGEST_CHUNK): AsyncGenerator<Joined[]> {
    const [{ star }] = this.branches;
    let [rows, size] = [new StarRows(star), Math.min(firstSize, LARGEST_CHUNK)];
    for await (const batches of batchesOf(
      star.selections,
      this.partsOf(0, isOrdered && star.sortedBy !== undefined),
      isOrdered,
    )) {
      for (const { segment, rows: all } of batches) {
        for (let from = 0, to: number; from < all.length; from = to) {
          rows.add({ segment, rows: all.subarray(from, (to = from + size - rows.length)) });
          if (rows.length < size) continue;
          yield this.join(rows, isOrdered);
          [rows, size] = [new StarRows(star), Math.min(size * CHUNK_GROWTH, LARGEST_CHUNK)];
        }
      }
    }
    if (rows.length > 0) yield this.join(rows, isOrdered);
  }

  /** The columns that a branch's keys, comparisons and relations read. */
  private partsOf(place: number, isSorted = false): (layout: Layout) => Part[] {
    const { branches } = this;
    const { star } = branches[place];
    const edges = branches.filter(({ parent }, i) => i === place || parent === place);
    const compared = branches.flatMap(({ comparisons }) =>
      comparisons.flatMap(({ left, right }) => [left, right]),
    );
    const variables = [
      ...edges.flatMap(({ shared }) => shared),
      ...compared,
      ...(isSorted ? [star.sortedBy!] : []),
    ];
    return (layout) => [
      ...(edges.some(({ relation }) => relation) ? SPAN_PARTS : []),
      ...variables.flatMap((variable): readonly Part[] => {
        const column = star.columns.get(variable);
        if (column) return partsFor(layout, layout.type.properties.get(column.name)!);
        return variable === star.subject ? ['i'] : [];
      }),
    ];
  }

  private async join(root: StarRows, isOrdered: boolean): Promise<Joined[]> {
    const { snapshot } = this;
    const chunk = [{ rows: root } as Joined];
    const numbers = DenseNumbers.of(snapshot);
    for (const [place, { star, count, parent, shared, relation }] of [...this.branches.entries()].slice(1)) {
      const above = chunk[parent].rows;
      const pairs = shared.slice(1).map(() => new PairNumbering());
      const keysOf = (each: Star): Keys =>
        new Keys(
          shared.map((name) => fieldOf(each, name)),
          snapshot,
          numbers,
          pairs,
        );
      const [parentKeys, ownKeys] = [new LocalKeys(above.keys(keysOf(above.star))), keysOf(star)];
      const valuesOf = (variable: Variable): Value[] =>
        Array.from({ length: above.length }, (_, number) => above.valueAt(number, variable));
      const listed = above.length * WORTH_LISTING < count ? shared : [];
      const narrowing = allOf([
        ...listed.map((variable) => withOneOf(fieldOf(star, variable), valuesOf(variable))),
        relation ? near({ relation: converseOf(relation) }, above.hull) : ANYTHING,
      ]);
      const selections = above.length > 0 ? star.selections.map((each) => each.and(narrowing)) : [];
      const [rows, scratch] = [new StarRows(star), new Scratch()];
      let keys: Int32Array = new Int32Array(0);
      for await (const batches of batchesOf(selections, this.partsOf(place), isOrdered)) {
        for (const batch of batches) {
          const [found, kept] = [parentKeys.renumber(ownKeys.of(batch)), scratch.take(batch.rows.length)];
          keys = widened(keys, rows.length + found.length);
          const length = keepKeyed(batch.rows, found, kept, keys.subarray(rows.length));
          if (length > 0) rows.add({ segment: batch.segment, rows: kept.subarray(0, length) });
        }
      }
      chunk.push({ rows, keys: keys.subarray(0, rows.length), parentKeys });
    }
    return chunk;
  }
}

function fieldOf({ columns }: Star, variable: Variable): KeyField {
  const property = columns.get(variable);
  return property ? { property } : 'id';
}

/** Keeps the rows that have a key, with their keys, and says how many there are. */
function keepKeyed(rows: Int32Array, keys: Int32Array, keptRows: Int32Array, keptKeys: Int32Array): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    keptRows[count] = rows[i];
    count += +((keptKeys[count] = keys[i]) >= 0);
  }
  return count;
}
