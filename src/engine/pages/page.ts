import { RunScan } from '../../graph/slices/run-scan.js';
import { above, ALL, below, compareKeys, intersect, type Range } from '../../order-keys/range.js';
import { chooseRows } from '../columns/choose-rows.js';
import type { Documents } from '../columns/field.js';
import { ColumnScan, type ScanRequest } from '../columns/scan.js';
import type { Selection } from '../documents/selection.js';
import { pageOfLinks } from './long-sets.js';
import { Ordering, type OrderKey, type Page, type Row, type SortKey } from './ordering.js';
import { TopRows } from './top-rows.js';
import { walkIndex } from './walk-index.js';

export interface PageRequest {
  readonly order?: readonly OrderKey[];
  readonly limit: number;
  /** Read from the end of the order towards its start. */
  readonly backward?: boolean;
  /** Only rows beyond this one, in the direction of reading. */
  readonly from?: SortKey;
  /** Only rows short of this one. */
  readonly to?: SortKey;
}

export function pageOf(
  { domain }: Selection,
  { order = [], backward = false, limit, from }: PageRequest,
  source: Documents,
): Page {
  return { ordering: new Ordering(domain, order, backward), limit, from, source };
}

export function shortOf(rows: Row[], { ordering }: Page, to: SortKey | undefined): Row[] {
  return to ? rows.filter(({ key }) => ordering.compare(key, to) < 0) : rows;
}

/** Where the order begins with the start, the positions that are left after the cursor. */
export const positionsOf = ({ ordering, from }: Page): Range =>
  from && ordering.first === 'position' ? ordering.windowAfter(from) : ALL;

export function requestOf(top: TopRows, { ordering }: Page, wanted?: number): ScanRequest {
  const reverse = ordering.first === 'position' ? ordering.reverse : ordering.directions.at(-1)! < 0;
  return { parts: (layout) => top.parts(layout), reverse, wanted };
}

/** The first rows of a selection in some order, in the direction of reading. */
export async function readPage(
  selection: Selection,
  request: PageRequest,
  source: Documents,
): Promise<Row[]> {
  if (request.limit === 0) return [];
  const page = pageOf(selection, request, source);
  const ofLinks = pageOfLinks(selection, page);
  if (ofLinks) return shortOf(await ofLinks, page, request.to);
  const scan = await ColumnScan.plan(selection);
  return shortOf(
    await (page.ordering.first === 'position' ? inTimeOrder : inValueOrder)(scan, page),
    page,
    request.to,
  );
}

/** Every run is in time order, so each is read only until it has nothing better than the best rows so far. */
async function inTimeOrder(scan: ColumnScan, page: Page): Promise<Row[]> {
  const top = new TopRows(page);
  const { reverse, keys } = page.ordering;
  const request = requestOf(top, page, page.limit);
  const runs = scan.runs(positionsOf(page));
  if (runs.length > 1)
    runs.sort((a, b) =>
      reverse
        ? compareKeys(b.positions.high, a.positions.high)
        : compareKeys(a.positions.low, b.positions.low),
    );
  for (let run of runs) {
    const worst = run !== runs[0] && keys.length === 0 ? top.worstPosition() : undefined;
    if (worst !== undefined) {
      const better = intersect(run.window, reverse ? above(worst) : below(worst));
      run = new RunScan(run.snapshot, run.layout, run.run, run.region, better);
    }
    if (!run.isEmpty) await top.addAll(scan.batches(run, request));
  }
  return top.rowsOf(0);
}

/** For each run, walks the index of the first key if that soon finds the best rows, and else sorts all of the matches. */
async function inValueOrder(scan: ColumnScan, page: Page): Promise<Row[]> {
  const top = new TopRows(page);
  const walked: Row[] = [];
  for (const run of scan.runs()) {
    const choice = await chooseRows(run, scan.filters);
    const rows = await walkIndex(scan, run, page, choice.cost);
    if (rows) walked.push(...rows);
    else await top.addAll(scan.batches(run, requestOf(top, page), choice));
  }
  if (walked.length === 0) return top.rowsOf(0);
  return [...walked, ...top.rowsOf(0)]
    .sort((a, b) => page.ordering.compare(a.key, b.key))
    .slice(0, page.limit);
}
