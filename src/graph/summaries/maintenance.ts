import { MeanwhileError } from '../../errors.js';
import { chunks } from '../../storage/chunks.js';
import type { Storage } from '../../storage/port.js';
import { formatEndpoint } from '../../time/span.js';
import { startingWith } from '../../values/range.js';
import type { Doc } from '../document.js';
import type { Graph } from '../graph.js';
import { SEPARATOR } from '../keys.js';
import type { Layout } from '../layout.js';
import type { Snapshot } from '../snapshot.js';
import { collect } from '../streams.js';
import { Block } from './block.js';
import { BlockBuilder } from './build.js';
import {
  AFTER_ALL_POSITIONS,
  decodeHeader,
  type Header,
  HEADERS,
  headersOf,
  isSummarized,
  PARTS,
} from './header.js';
import { instantAt, lineAt, lineOf, measurables } from './rows.js';

/**
 * Replaces all of a store's summaries with ones built from its documents. It makes no commit, and writers wait
 * for it. Queries stay right while it runs, and if it is interrupted.
 */
export async function rebuildSummaries(graph: Graph): Promise<void> {
  const { storage } = graph;
  await graph.write({ bulk: true }, async (transaction) => {
    const { catalog, meter } = await transaction.read();
    await storage.write((await deletions(storage, HEADERS)).flat(), { sync: false });
    for (const batch of await deletions(storage, PARTS)) await storage.write(batch, { sync: false });
    const builder = new BlockBuilder(meter.watch(storage), transaction.commit - 1, (parts) =>
      storage.write(parts, { sync: false }),
    );
    for (const layout of catalog.layouts.filter(isSummarized))
      await builder.build(layout, { low: '', high: AFTER_ALL_POSITIONS });
    await storage.write(builder.finish(), { sync: true });
  });
}

async function deletions(storage: Storage, prefix: string): Promise<(string | null)[][]> {
  const batches: (string | null)[][] = [];
  for await (const { rows } of chunks(storage, startingWith(prefix)))
    batches.push(rows.map((item, i) => (i % 2 === 0 ? item : null)));
  return batches;
}

/** Compares the summaries with the documents, and describes each fault. Blocks written after the snapshot are passed over. */
export async function verifySummaries(snapshot: Snapshot): Promise<string[]> {
  const faults: string[] = [];
  for (const layout of snapshot.catalog.layouts.filter(isSummarized)) {
    const report = (low: string, fault: string): void => {
      const from = low === '' ? 'its first document' : formatEndpoint(low.split(SEPARATOR)[0]);
      faults.push(`The summary of ${layout.type.name} from ${from} ${fault}.`);
    };
    let low = '';
    for await (const { rows } of chunks(snapshot.view.reader, startingWith(headersOf(layout)))) {
      for (let i = 0; i < rows.length; i += 2) {
        const fault = await faultOf(snapshot, layout, low, rows[i], rows[i + 1]);
        if (fault) report(low, fault);
        low = rows[i].slice(headersOf(layout).length);
      }
    }
    const rest = snapshot.entries(layout, layout.byStart, { low, high: AFTER_ALL_POSITIONS }, { wanted: 1 });
    const isMissing = low === '' ? (await collect(rest, 1)).length > 0 : low !== AFTER_ALL_POSITIONS;
    if (isMissing) report(low, 'is missing');
  }
  return faults;
}

async function faultOf(
  snapshot: Snapshot,
  layout: Layout,
  low: string,
  key: string,
  text: string,
): Promise<string | undefined> {
  const { reader } = snapshot.view;
  const properties = measurables(layout);
  try {
    const header = decodeHeader(layout, key, text);
    if (header.commit > snapshot.commit) return undefined;
    if (header.low !== low) return 'does not start where the one before it ends';
    const block = new Block(layout, header);
    await Block.load(reader, [block], properties);
    if (block.lacks(properties).length > 0)
      return (await reader.getMany([key]))[0] === text ? 'lacks a column' : undefined;
    if (!keepsItsBounds(block, header)) return 'has a span outside its bounds';
    const summarized = [block.kept(properties), block.gained(properties)].flatMap((rows) =>
      Array.from({ length: rows.count }, (_, row) => lineAt(rows, row)),
    );
    const docs = (await collect(snapshot.entries(layout, layout.byStart, header))) as Doc[];
    const actual = docs.map((doc) => lineOf(doc, properties));
    return actual.sort().join('\n') === summarized.sort().join('\n')
      ? undefined
      : 'differs from the documents';
  } catch (error) {
    if (error instanceof MeanwhileError && error.code !== 'STORE_CORRUPT') throw error;
    return 'cannot be read';
  }
}

function keepsItsBounds(block: Block, { starts, ends }: Header): boolean {
  const rows = block.kept([]);
  for (let row = 0; row < rows.count; row++) {
    const [start, end] = [instantAt(rows.start, row), instantAt(rows.end, row)];
    if (start < starts[0] || start > starts[1] || end < ends[0] || end > ends[1]) return false;
  }
  return true;
}
