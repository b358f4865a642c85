/** The same nested connection of many parents, in a number of batches that does not grow with them. */
import { MOST_ROWS } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Soon } from '../../graph/runs/run-parts.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import { aggregate } from '../aggregate/aggregate.js';
import { type Setting, Summary, Tally, type Wanted } from '../aggregate/tally.js';
import { ColumnScan, scanColumns } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import type { Row } from './ordering.js';
import { pageOf, type PageRequest, positionsOf, readPage, requestOf, shortOf } from './page.js';
import { type Pairs, TopRows } from './top-rows.js';

/** About how many microseconds one parent's page takes in one run. */
const COST_PER_SLICE = 15;

/** What a page in the default order needs of each run: this many children of each parent, from one end. */
export interface Need {
  readonly limit: number;
  readonly reverse: boolean;
}

/** Some parents, numbered from 0, and how their children are told. */
export interface Parents {
  readonly count: number;
  /** The children of one parent. */
  childrenOf(parent: number): Selection;
  /** Every parent's children, and perhaps some other documents. */
  candidates(): Selection;
  parts(layout: Layout): readonly Part[];
  /** Undefined once pairing has cost more than it would to read each parent's children alone. */
  pair(batch: RowBatch, need?: Need): Soon<Pairs | undefined>;
}

/** Each parent's page: by a slice each if those come to less than one pass over the columns, and else by that pass. */
export async function pagesOf(parents: Parents, request: PageRequest, setting: Setting): Promise<Row[][]> {
  const oneByOne = (): Promise<Row[][]> =>
    eachOf(parents, (children) => readPage(children, request, setting));
  if (parents.count === 1 || request.limit === 0) return oneByOne();
  const candidates = parents.candidates();
  const page = pageOf(candidates, request, setting);
  const scan = await ColumnScan.plan(candidates);
  const runs = scan.runs(positionsOf(page));
  if (parents.count * runs.length * COST_PER_SLICE < (await scan.cost())) return oneByOne();
  const top = new TopRows(page, parents.count);
  const parts = (layout: Layout): Part[] => [...top.parts(layout), ...parents.parts(layout)];
  const { keys, reverse } = page.ordering;
  const need = keys.length === 0 ? { limit: page.limit, reverse } : undefined;
  for (const run of runs) {
    const batches = scan.batches(run, { ...requestOf(top, page), parts });
    if (!(await top.addAll(batches, (batch) => parents.pair(batch, need)))) return oneByOne();
  }
  return Array.from({ length: parents.count }, (_, parent) => shortOf(top.rowsOf(parent), page, request.to));
}

/** The figures of each parent's children. */
export async function summariesOfEach(
  parents: Parents,
  wanted: Wanted,
  setting: Setting,
): Promise<Summary[]> {
  const oneByOne = (): Promise<Summary[]> =>
    eachOf(parents, (children) => aggregate(children, wanted, setting));
  if (parents.count === 1) return oneByOne();
  const tally = new Tally(wanted, setting);
  tally.reserve(parents.count);
  const parts = (layout: Layout): Part[] => [...tally.parts(layout), ...parents.parts(layout)];
  for await (const batch of scanColumns(parents.candidates(), { parts })) {
    await tally.prepare(batch);
    const pairs = await parents.pair(batch);
    if (!pairs) return oneByOne();
    for (let from = 0; from < pairs.rows.length; from += MOST_ROWS) {
      const [rows, cells] = [
        pairs.rows.subarray(from, from + MOST_ROWS),
        pairs.cells.subarray(from, from + MOST_ROWS),
      ];
      tally.add({ segment: batch.segment, rows, cells });
    }
  }
  return Array.from({ length: parents.count }, (_, parent) => new Summary(tally, parent));
}

/** How many parents are read at once, so that their reads share round trips and their garbage dies young. */
const READS_AT_ONCE = 100;

async function eachOf<T>(parents: Parents, read: (children: Selection) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let from = 0; from < parents.count; from += READS_AT_ONCE) {
    const length = Math.min(READS_AT_ONCE, parents.count - from);
    results.push(
      ...(await Promise.all(Array.from({ length }, (_, i) => read(parents.childrenOf(from + i))))),
    );
  }
  return results;
}
