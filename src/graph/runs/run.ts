import { rank } from '../../order-keys/rank.js';
import { EVERY_ROW } from '../columns/vectors.js';
import { ADDED, FIRST_ATTRIBUTE, REMOVED } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import { allExistAt, type BlockHeader, type RunHeader } from './header.js';
import { CachedPart } from './part-cache.js';
import { Removals } from './removals.js';
import type { PartSource, RunParts, Shelf, Soon } from './run-parts.js';
import { Segment } from './segment.js';
import type { StoredDictionary } from './stored-columns.js';

export interface Block extends BlockHeader {
  readonly number: number;
  /** The number, in the run, of the block's first row. */
  readonly first: number;
}

const NONE_ERASED: ReadonlySet<number> = new Set();

/** The rows of a block that exist in one state of their run. */
class ExistingRows extends CachedPart {
  constructor(
    readonly state: string,
    readonly rows: Int32Array,
  ) {
    super(rows.buffer === EVERY_ROW.buffer ? 0 : rows.buffer.byteLength);
  }
}

/**
 * Versions of one class's documents, numbered in order of position. The rows never change. Each has the commit that
 * added it. In a run of past versions each also has the commit that removed it, and in any other run that commit is
 * recorded beside the run when it is made. So the head, the past and an open transaction are all read in the same way.
 */
export class Run {
  readonly id: string;
  readonly header: RunHeader;
  readonly blocks: readonly Block[];
  /** For each block, the latest end in it or in any block before it. */
  readonly reaches: readonly string[];
  /** For each block, its rows at the latest commit that was read, and at the last earlier commit that was. */
  private readonly existing: readonly (ExistingRows | undefined)[][];

  constructor(
    readonly parts: RunParts,
    readonly removals = new Removals(parts.header.rows),
    /** The rows that exist at no commit, because they were erased. */
    readonly erased = NONE_ERASED,
  ) {
    this.id = parts.id;
    this.header = parts.header;
    let [first, reach] = [0, ''];
    this.blocks = this.header.blocks.map(
      ({ rows, bytes, position, starts, ends, added, removed }, number) => {
        return { number, first: (first += rows) - rows, rows, bytes, position, starts, ends, added, removed };
      },
    );
    this.reaches = this.blocks.map(({ ends }) => (reach = ends[1] > reach ? ends[1] : reach));
    this.existing = [parts.newShelf(), parts.newShelf()];
  }

  /** Whether it holds only versions that had been removed when it was written. */
  get isPast(): boolean {
    return this.header.removed !== undefined;
  }

  /** The same run, with more of its rows erased. */
  erasing(rows: Iterable<number>): Run {
    return new Run(this.parts, this.removals, new Set([...this.erased, ...rows]));
  }

  blockOf(row: number): Block {
    const { blocks } = this;
    // Most runs have blocks of one size.
    const guess = blocks[Math.min(Math.floor(row / blocks[0].rows), blocks.length - 1)];
    if (guess.first <= row && row < guess.first + guess.rows) return guess;
    return blocks[rank(blocks, ({ first }) => first <= row) - 1];
  }

  /**
   * Some blocks, with some of their columns, which are read in one batch. With a commit, the segments can also say
   * which rows exist at that commit.
   */
  segments(
    source: PartSource,
    layout: Layout,
    blocks: readonly Block[],
    wanted: readonly number[],
    commit?: number,
    /** Columns of the position that only some of the blocks need. */
    more?: (block: Block) => readonly number[] | undefined,
  ): Soon<Segment[]> {
    const { parts, header } = this;
    const dictionaries: StoredDictionary[] = [];
    let lacking: { shelf: Shelf; number: number; into: CachedPart[]; column: number }[] | undefined;
    const take = (shelf: Shelf, number: number, into: CachedPart[], column: number): void => {
      const part = parts.peek(shelf, number);
      if (part) into[column] = part;
      else (lacking ??= []).push({ shelf, number, into, column });
    };
    const columns = wanted.filter((column) => column < FIRST_ATTRIBUTE || header.columns[column]);
    for (const column of columns)
      if (header.columns[column]?.isShared) take(parts.dictionaries, column, dictionaries, column);
    const segments = blocks.map((block) => {
      const own: CachedPart[] = [];
      for (const column of columns) take(parts.blocks(column), block.number, own, column);
      for (const column of more?.(block) ?? []) take(parts.blocks(column), block.number, own, column);
      if (commit !== undefined) {
        const { added, removed } = block;
        if (added[0] < added[1] && commit < added[1]) take(parts.blocks(ADDED), block.number, own, ADDED);
        if (removed && removed[0] < removed[1] && removed[0] <= commit)
          take(parts.blocks(REMOVED), block.number, own, REMOVED);
      }
      return new Segment(layout, this, block, own, dictionaries);
    });
    if (!lacking) return segments;
    const places = lacking;
    return parts
      .read(
        source,
        places.map(({ shelf, number }) => [shelf, number]),
      )
      .then((read) => {
        for (const [i, { into, column }] of places.entries()) into[column] = read[i];
        return segments;
      });
  }

  /** Whether every row of a block exists at a commit. False may only mean that the rows have to be looked at. */
  hasAllAt(block: Block, commit: number): boolean {
    return allExistAt(block, commit) && this.erased.size === 0 && this.removals.countAt(commit) === 0;
  }

  /** The rows of a segment that exist at a commit, for which the segment must have been loaded. */
  rowsAt(segment: Segment, commit: number): Int32Array {
    const { block, count } = segment;
    const every = EVERY_ROW.subarray(0, count);
    if (this.hasAllAt(block, commit)) return every;
    const { removals } = this;
    const removed = removals.countAt(commit);
    const stamped = allExistAt(block, commit) ? '' : commit;
    const state = `${stamped} ${removed} ${removals.generation}`;
    const shelf = this.existing[+(stamped !== '' || removed < removals.length)];
    let known = shelf[block.number];
    if (known?.state !== state) {
      const rows = new Int32Array(count);
      const kept = segment.keepExisting(every, rows, commit);
      known = new ExistingRows(state, kept === count ? every : rows.subarray(0, kept));
      this.parts.keep(shelf, block.number, known);
    }
    known.isUsed = true;
    return known.rows;
  }
}
