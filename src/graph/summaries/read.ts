import { LRUCache } from 'lru-cache';
import type { Property } from '../../model/types.js';
import { chunks } from '../../storage/chunks.js';
import { EVERYWHERE, type Region } from '../../time/region.js';
import { above, ALL, intersect, isEmpty, type Range, under, union } from '../../values/range.js';
import type { Ref } from '../document.js';
import type { Layout } from '../layout.js';
import type { Snapshot } from '../snapshot.js';
import { scanRegion, startsIn } from '../span-scan.js';
import { Staging } from '../staging.js';
import type { Stream } from '../streams.js';
import { Block } from './block.js';
import { overlapOf, rowsInRegion } from './bounds.js';
import { AFTER_ALL_POSITIONS, decodeHeader, headersOf, isSummarized } from './header.js';
import { type Rows, rowsOf } from './rows.js';

const FIRST_HEADERS = 8;
const BLOCKS_PER_READ = 64;

/** By header key. A header's text tells all that its block holds, so an entry is good while that is the same. */
const cache = new LRUCache<string, { layout: Layout; text: string; block: Block }>({
  maxSize: 128 * 2 ** 20,
  sizeCalculation: ({ block }) => block.bytes,
});

/** Takes the rows that are found. If it has `addCount`, it may be given a number in place of them. */
export interface RowSink {
  readonly properties: readonly Property[];
  add(rows: Rows): void | Promise<void>;
  addCount?(count: number): void;
}

/** Feeds a sink with documents. */
export async function readDocuments(
  snapshot: Snapshot,
  found: Stream<Ref> | readonly (readonly Ref[])[],
  sink: RowSink,
): Promise<void> {
  for await (const batch of found) {
    if (sink.addCount) sink.addCount(batch.length);
    else {
      const refs = sink.properties.length > 0 ? await snapshot.load(batch) : batch;
      for (const alike of byLayout(refs)) await sink.add(rowsOf(alike, sink.properties));
    }
  }
}

export function byLayout<T extends Ref>(refs: readonly T[]): T[][] {
  return [...new Set(refs.map(({ layout }) => layout))].map((one) =>
    refs.filter(({ layout }) => layout === one),
  );
}

/**
 * Feeds a sink with one row for each of a layout's documents in a region, in any order.
 * Wherever no block is true of the snapshot, the rows come from the documents.
 */
export async function readRows(
  snapshot: Snapshot,
  layout: Layout,
  region: Region,
  sink: RowSink,
): Promise<void> {
  // A transaction's own changes reach the summaries only when it ends.
  const isServed = isSummarized(layout) && !(snapshot.view.reader instanceof Staging);
  const gaps = isServed ? await new BlockReader(snapshot, layout, region, sink).read() : [ALL];
  for (const window of union(gaps))
    await readDocuments(snapshot, scanRegion(snapshot, [layout], region, { window }), sink);
}

class BlockReader {
  private readonly gaps: Range[] = [];
  private readonly unread: { key: string; text: string; block: Block }[] = [];

  constructor(
    private readonly snapshot: Snapshot,
    private readonly layout: Layout,
    private readonly region: Region,
    private readonly sink: RowSink,
  ) {}

  /** Returns the ranges of positions that it could not serve. */
  async read(): Promise<Range[]> {
    const { snapshot, layout, region } = this;
    const wanted = region === EVERYWHERE ? ALL : startsIn(snapshot, layout, region);
    const keys = under(headersOf(layout), wanted.low === '' ? ALL : above(wanted.low));
    let { low } = wanted;
    if (isEmpty(wanted)) return [];
    for await (const { rows } of chunks(snapshot.view.reader, keys, { wanted: FIRST_HEADERS })) {
      for (let i = 0; i < rows.length && low < wanted.high; i += 2) {
        const block = this.blockOf(rows[i], rows[i + 1]);
        const { header } = block;
        // Blocks that were read at different moments may not tile. Only the first can start before the range.
        const follows = low === wanted.low ? header.low <= low : header.low === low;
        if (follows && header.commit <= snapshot.commit) await this.take(rows[i], rows[i + 1], block);
        else this.gaps.push({ low, high: header.high });
        low = header.high;
      }
      if (low >= wanted.high) break;
    }
    await this.loadUnread();
    const rest = low === AFTER_ALL_POSITIONS ? [] : [{ low, high: wanted.high }];
    return [...this.gaps, ...rest].map((gap) => intersect(gap, wanted));
  }

  private blockOf(key: string, text: string): Block {
    const { layout } = this;
    const known = cache.get(key);
    if (known?.layout === layout && known.text === text) return known.block;
    const block = new Block(layout, decodeHeader(layout, key, text));
    cache.set(key, { layout, text, block });
    return block;
  }

  private async take(key: string, text: string, block: Block): Promise<void> {
    if (!this.needsParts(block) || block.lacks(this.sink.properties).length === 0) await this.feed(block);
    else if (this.unread.push({ key, text, block }) === BLOCKS_PER_READ) await this.loadUnread();
  }

  private needsParts({ header }: Block): boolean {
    const overlap = overlapOf(header, this.region);
    return overlap === 'some' || (overlap === 'all' && !this.sink.addCount);
  }

  private async loadUnread(): Promise<void> {
    const { snapshot, layout, sink } = this;
    const unread = this.unread.splice(0);
    const blocks = unread.map(({ block }) => block);
    await Block.load(snapshot.view.reader, blocks, sink.properties);
    for (const { key, text, block } of unread) {
      // A new entry makes the cache weigh the block again.
      cache.set(key, { layout, text, block });
      if (block.lacks(sink.properties).length === 0) await this.feed(block);
      else this.gaps.push(block.header);
    }
  }

  private async feed(block: Block): Promise<void> {
    const { region, sink } = this;
    const overlap = overlapOf(block.header, region);
    if (overlap === 'some') await sink.add(rowsInRegion(block.kept(sink.properties), region));
    else if (overlap === 'all' && sink.addCount) sink.addCount(block.keptCount);
    else if (overlap === 'all') await sink.add(block.kept(sink.properties));
    if (block.header.changes.length > 0) await sink.add(rowsInRegion(block.gained(sink.properties), region));
    await this.snapshot.meter.tick();
  }
}
