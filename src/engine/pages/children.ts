/** The same nested connection of many parents, in a number of batches that does not grow with them. */
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { Property } from '../../model/types.js';
import { aggregate } from '../aggregate/aggregate.js';
import { type Setting, Summary, Tally, type Wanted } from '../aggregate/tally.js';
import { FieldReader } from '../columns/field.js';
import { Numbering } from '../columns/numbering.js';
import { ColumnScan, type RowBatch, scanColumns } from '../columns/scan.js';
import { pointingTo } from '../documents/links.js';
import type { Selection } from '../documents/selection.js';
import type { Row } from './ordering.js';
import { pageOf, type PageRequest, positionsOf, readPage, requestOf, shortOf } from './page.js';
import { TopRows } from './top-rows.js';

/** About how many microseconds one parent's page takes in one run. */
const COST_PER_SLICE = 15;

/** The matches of a selection whose single link points to one of some parents. The ids must all differ. */
export class Children {
  private readonly reader: FieldReader;
  private readonly numbering: Numbering;
  private readonly scratch = new Scratch();

  constructor(
    private readonly selection: Selection,
    private readonly link: Property,
    private readonly parents: readonly string[],
    private readonly setting: Setting,
  ) {
    this.reader = new FieldReader({ property: link }, setting);
    this.numbering = new Numbering(link);
    for (const id of parents) this.numbering.numberOf(id);
  }

  /** Each parent's page: by a slice each if those come to less than one pass over the columns, and else by that pass. */
  async pages(request: PageRequest): Promise<Row[][]> {
    const { selection, parents, setting } = this;
    if (parents.length === 1) return [await readPage(this.of(parents), request, setting)];
    const page = pageOf(selection, request, setting);
    const scan = await ColumnScan.plan(this.of(parents));
    const runs = scan.runs(positionsOf(page));
    if (parents.length * runs.length * COST_PER_SLICE < (await scan.cost()))
      return Promise.all(parents.map((id) => readPage(this.of([id]), request, setting)));
    const top = new TopRows(page, parents.length);
    const parts = (layout: Layout): Part[] => [...top.parts(layout), ...this.parts(layout)];
    for (const run of runs)
      await top.addAll(scan.batches(run, { ...requestOf(top, page), parts }), (batch) =>
        this.parentsOf(batch),
      );
    return parents.map((_, parent) => shortOf(top.rowsOf(parent), page, request.to));
  }

  /** The figures of each parent's children. */
  async summaries(wanted: Wanted): Promise<Summary[]> {
    const { parents, setting } = this;
    if (parents.length === 1) return [await aggregate(this.of(parents), wanted, setting)];
    const tally = new Tally(wanted, setting);
    tally.reserve(parents.length);
    for await (const batch of scanColumns(this.of(parents), {
      parts: (layout) => [...tally.parts(layout), ...this.parts(layout)],
    })) {
      await tally.prepare(batch);
      tally.add({ ...batch, cells: this.parentsOf(batch) });
    }
    return parents.map((_, parent) => new Summary(tally, parent));
  }

  private of(parents: readonly string[]): Selection {
    return this.selection.and(pointingTo(this.link.name, parents));
  }

  private parts(layout: Layout): readonly Part[] {
    return this.reader.parts(layout);
  }

  private parentsOf({ segment, rows }: RowBatch): Int32Array {
    const parents = this.scratch.take(rows.length);
    this.numbering.assign(this.reader.column(segment), rows, parents);
    return parents;
  }
}
