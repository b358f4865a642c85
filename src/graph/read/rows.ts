/** Reading rows that are known by their numbers, and finding those numbers by id. */
import { MEGABYTE } from '../../memory.js';
import { justAfter } from '../../order-keys/range.js';
import type { Ref } from '../format/document.js';
import { ID } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { mayExistAt } from '../runs/header.js';
import { hashOf } from '../runs/id-filter.js';
import { after, type Bound, indexOf, type RunIndex } from '../runs/run-index.js';
import type { PartSource, Soon } from '../runs/run-parts.js';
import type { Block, Run } from '../runs/run.js';
import type { Segment } from '../runs/segment.js';

/** How many bytes of blocks one read may hold, and of documents one batch. */
export const BYTES_PER_READ = 24 * MEGABYTE;
const BYTES_PER_BATCH = 2 * MEGABYTE;

export interface RowRead {
  readonly layout: Layout;
  readonly run: Run;
  /** In any order. */
  readonly rows: ArrayLike<number>;
  readonly columns: readonly number[];
  /** If set, the rows that do not exist at this commit are passed over. */
  readonly commit?: number;
}

/** Visits rows, each with its segment, its number there, and its place in `rows`. The order is that of `rows` in each block. */
export function readRows(
  source: PartSource,
  read: RowRead,
  visit: (segment: Segment, row: number, index: number) => void,
): Soon<void> {
  const { layout, run, rows, columns, commit } = read;
  const blocks: Block[] = [];
  const known = new Map<Block, number>();
  /** For each row, its block's place in `blocks`, or -1. */
  const places = new Array<number>(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const block = run.blockOf(rows[i]);
    if (commit !== undefined && (!mayExistAt(block, commit) || run.removals.commitOf(rows[i]) <= commit))
      places[i] = -1;
    else if (block === blocks[blocks.length - 1]) places[i] = blocks.length - 1;
    else if ((places[i] = known.get(block) ?? -1) < 0) known.set(block, (places[i] = blocks.push(block) - 1));
  }
  const readFrom = (from: number): Soon<void> => {
    if (from === blocks.length) return undefined;
    let to = from;
    for (let bytes = 0; to < blocks.length && bytes < BYTES_PER_READ; to++) bytes += blocks[to].bytes;
    return after(run.segments(source, layout, blocks.slice(from, to), columns, commit), (segments) => {
      for (let i = 0; i < rows.length; i++) {
        if (places[i] < from || places[i] >= to) continue;
        const segment = segments[places[i] - from];
        const row = rows[i] - segment.block.first;
        if (commit === undefined || segment.existsAt(row, commit)) visit(segment, row, i);
      }
      return readFrom(to);
    });
  };
  return readFrom(0);
}

/** Roughly how many bytes a stored version's values have. */
export function bytesOf({ run, row }: Pick<Ref, 'run' | 'row'>): number {
  const block = run?.blockOf(row);
  return block ? block.bytes / block.rows : 0;
}

/** The same refs in batches, each of which is small enough to load. */
export function* inLoadableBatches<T extends Ref>(refs: readonly T[], most = 1000): Generator<T[]> {
  for (let from = 0, to = 0; from < refs.length; from = to) {
    for (let bytes = 0; to < refs.length && to - from < most && bytes < BYTES_PER_BATCH; to++)
      bytes += bytesOf(refs[to]);
    yield refs.slice(from, to);
  }
}

/** Rows of a run, each with the place of its id among those that were looked for. */
export interface FoundRows {
  readonly rows: ArrayLike<number>;
  readonly owners: readonly number[];
}

const NONE: FoundRows = { rows: [], owners: [] };
/** A document with more versions than this in one run is looked for only in the blocks that may have the right one. */
const MANY_VERSIONS = 64;

/** The rows that have some ids, which are given as order keys. With a commit, rows that cannot exist then may be left out. */
export function findRows(
  source: PartSource,
  run: Run,
  keys: readonly string[],
  commit?: number,
): Soon<FoundRows> {
  const { parts, header } = run;
  const inBounds: number[] = [];
  for (let i = 0; i < keys.length; i++)
    if (keys[i] <= header.ids[1] && keys[i] >= header.ids[0]) inBounds.push(i);
  if (inBounds.length === 0) return NONE;
  return after(parts.get(source, parts.filter, [0]), ([filter]) => {
    const likely = inBounds.filter((i) => filter.mayHave(hashOf(keys[i])));
    if (likely.length === 0) return NONE;
    return after(indexOf(source, run, ID), (index) => {
      const bounds: Bound[] = [];
      for (const i of likely) bounds.push([keys[i], 0], [justAfter(keys[i]), 0]);
      return after(index.ranks(bounds), (ranks) => {
        const isHot =
          commit !== undefined && likely.some((_, n) => ranks[2 * n + 1] - ranks[2 * n] > MANY_VERSIONS);
        return isHot ? inBlocksAt(index, run, keys, likely, ranks, commit) : rowsIn(index, likely, ranks);
      });
    });
  });
}

/** Each owner has a low and a high among the ranks. */
function rowsIn(index: RunIndex, likely: readonly number[], ranks: readonly number[]): Soon<FoundRows> {
  const owners: number[] = [];
  for (const [n, owner] of likely.entries())
    for (let rank = ranks[2 * n]; rank < ranks[2 * n + 1]; rank++) owners.push(owner);
  return after(index.entries(ranks), ({ rows }) => ({ rows, owners }));
}

async function inBlocksAt(
  index: RunIndex,
  run: Run,
  keys: readonly string[],
  likely: readonly number[],
  ranks: readonly number[],
  commit: number,
): Promise<FoundRows> {
  const stretches: number[] = [];
  for (const { first, rows } of run.blocks.filter((block) => mayExistAt(block, commit))) {
    if (stretches.at(-1) === first) stretches[stretches.length - 1] += rows;
    else stretches.push(first, first + rows);
  }
  const [owners, narrowed]: number[][] = [[], []];
  for (const [n, owner] of likely.entries()) {
    const whole = ranks.slice(2 * n, 2 * n + 2);
    const own =
      whole[1] - whole[0] > MANY_VERSIONS
        ? await index.ranks(stretches.map((row) => [keys[owner], row]))
        : whole;
    for (let i = 0; i < own.length; i += 2) {
      owners.push(owner);
      narrowed.push(own[i], own[i + 1]);
    }
  }
  return rowsIn(index, owners, narrowed);
}
