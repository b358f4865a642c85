/** Counts or lists the solutions of a tree of stars. */
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Stream } from '../../graph/read/streams.js';
import { inTurns, sequence, sortByKey, sortByNumber } from '../../graph/runs/sorting.js';
import { compareKeys } from '../../order-keys/range.js';
import type { Binding, Variable } from '../constraints/constraint.js';
import type { Comparison } from '../joins/test.js';
import { ChunkReader, type Joined } from './chunks.js';
import { type Matcher, matcherOf } from './matchers.js';
import type { StarRows } from './star-rows.js';
import type { Branch } from './star-tree.js';
import { variablesOfStar } from './star.js';

/** How many solutions have their documents fetched at once. */
const LARGEST_BATCH = 256;
const MOST_SORTED = 2 ** 17;

/** Some solutions. Solution `i` has the document `tuples[branch][i]` of each branch so far. */
type Tuples = readonly Int32Array[];

export class StarJoin {
  private readonly snapshot: Snapshot;
  private readonly reader: ChunkReader;

  /** The first star must have some documents. */
  constructor(private readonly branches: readonly Branch[]) {
    this.snapshot = branches[0].star.selections[0].domain.snapshot;
    this.reader = new ChunkReader(this.snapshot, branches);
  }

  async count(): Promise<number> {
    const { branches } = this;
    const needsPairs = branches.some(({ relation, comparisons }) => relation || comparisons.length > 0);
    if (!needsPairs && branches.length === 1) return branches[0].count;
    let count = 0;
    for await (const chunk of this.reader.chunks(false)) {
      if (!needsPairs) count += this.weigh(chunk);
      else for await (const [first] of this.tuples(chunk)) count += first.length;
    }
    return count;
  }

  /** False if the first star is a slice that is too large to sort. Its index gives that order a few at a time. */
  get canList(): boolean {
    const [{ star, count }] = this.branches;
    return star.sortedBy === undefined || count <= MOST_SORTED;
  }

  /** Each solution, added to a binding. `wanted` is how many the caller expects to need. */
  async *solutions(binding: Binding, wanted: number): Stream<Binding> {
    let size = Math.min(Math.max(wanted, 1), LARGEST_BATCH);
    const { sortedBy } = this.branches[0].star;
    for await (const chunk of this.reader.chunks(true, sortedBy ? MOST_SORTED : Math.max(wanted, 1))) {
      const first = sortedBy ? await this.inOrderOf(sortedBy, chunk[0].rows) : undefined;
      for await (const tuples of this.tuples(chunk, first)) {
        for (let from = 0; from < tuples[0].length; from += size, size = Math.min(2 * size, LARGEST_BATCH)) {
          const some = tuples.map((numbers) => numbers.subarray(from, from + size));
          yield await this.bindings(binding, chunk, some);
        }
      }
    }
  }

  /** Counts without making the solutions: a document's weight is how many of them it has in the branches below it. */
  private weigh(chunk: readonly Joined[]): number {
    const weights: (Float64Array | undefined)[] = [];
    for (let place = chunk.length - 1; place > 0; place--) {
      const [{ keys, parentKeys }, { parent }, own] = [chunk[place], this.branches[place], weights[place]];
      const sums = new Float64Array(parentKeys.size);
      for (let i = 0; i < keys.length; i++) sums[keys[i]] += own ? own[i] : 1;
      const [above, { own: theirs }] = [
        (weights[parent] ??= new Float64Array(parentKeys.own.length).fill(1)),
        parentKeys,
      ];
      for (let i = 0; i < above.length; i++) above[i] *= sums[theirs[i]];
    }
    let count = 0;
    for (let i = 0, all = weights[0]!; i < all.length; i++) count += all[i];
    return count;
  }

  private async inOrderOf(variable: Variable, rows: StarRows): Promise<Int32Array> {
    const { schema, meter } = this.snapshot;
    const [{ numbers, keyAt }, order] = [rows.orderOf(variable, schema), sequence(rows.length)];
    const steps = numbers.includes(NaN)
      ? sortByKey(order, Array.from(order, keyAt))
      : sortByNumber(order, numbers);
    await inTurns(steps, meter);
    return order;
  }

  private async *tuples(
    chunk: readonly Joined[],
    first = sequence(chunk[0].rows.length),
  ): AsyncGenerator<Tuples> {
    const matchers = chunk.map((_, place) =>
      place > 0 ? matcherOf(chunk, place, this.branches[place]) : undefined,
    );
    for (const tuples of this.extended(chunk, matchers, [first])) {
      await this.snapshot.meter.tick();
      yield tuples;
    }
  }

  /** The whole solutions that begin with some partial ones, in their order, and a few at a time. */
  private *extended(
    chunk: readonly Joined[],
    matchers: readonly (Matcher | undefined)[],
    given: Tuples,
  ): Generator<Tuples> {
    const place = given.length;
    const tuples = this.branches[place - 1].comparisons.reduce(
      (kept, each) => this.compared(chunk, kept, each),
      given,
    );
    if (place === chunk.length) return yield tuples;
    const [parents, match] = [tuples[this.branches[place].parent], matchers[place]!];
    for (let next = 0; next < parents.length;) {
      const [origins, added]: number[][] = [[], []];
      next = match(parents, next, origins, added);
      yield* this.extended(chunk, matchers, [...picked(tuples, origins), new Int32Array(added)]);
    }
  }

  private compared(chunk: readonly Joined[], tuples: Tuples, comparison: Comparison): Tuples {
    const [[lefts, left], [rights, right]] = [comparison.left, comparison.right].map((variable) => {
      const place = this.branches.findIndex(({ star }) => variablesOfStar(star).includes(variable));
      return [tuples[place], chunk[place].rows.orderOf(variable, this.snapshot.schema)] as const;
    });
    const [kept, { less, equal, greater }] = [[] as number[], comparison];
    for (let i = 0; i < lefts.length; i++) {
      let order = left.numbers[lefts[i]] - right.numbers[rights[i]];
      if (order !== order) order = compareKeys(left.keyAt(lefts[i]), right.keyAt(rights[i]));
      if (order === 0 ? equal : order < 0 ? less : greater) kept.push(i);
    }
    return picked(tuples, kept);
  }

  private async bindings(given: Binding, chunk: readonly Joined[], tuples: Tuples): Promise<Binding[]> {
    const bindings = Array.from(tuples[0], () => new Map(given));
    for (const [place, { rows }] of chunk.entries()) {
      const [variables, numbers] = [variablesOfStar(rows.star), tuples[place]];
      const terms = await rows.termsOf(this.snapshot, [...new Set(numbers)]);
      for (const [i, binding] of bindings.entries()) {
        const own = terms.get(numbers[i])!;
        // A subject knows where it is stored, so it replaces the same id that a link gave.
        for (let n = 0; n < own.length; n++)
          if (n === 0 || !binding.has(variables[n])) binding.set(variables[n], own[n]);
      }
    }
    return bindings;
  }
}

function picked(tuples: Tuples, places: readonly number[]): Tuples {
  return tuples.map((numbers) => {
    const some = new Int32Array(places.length);
    for (let i = 0; i < places.length; i++) some[i] = numbers[places[i]];
    return some;
  });
}
