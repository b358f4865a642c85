import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import type { Property } from '../../model/types.js';
import { FieldReader } from '../columns/field-reader.js';
import type { Documents } from '../columns/field.js';
import { Numbering } from '../columns/numbering.js';
import { pointingTo } from '../documents/links.js';
import type { Selection } from '../documents/selection.js';
import type { Parents } from './children.js';
import type { Pairs } from './top-rows.js';

/** Parents whose children are the matches of a selection that point to them by a single link. The ids must all differ. */
export class LinkedParents implements Parents {
  private readonly reader: FieldReader;
  private readonly numbering: Numbering;
  private readonly scratch = new Scratch();

  constructor(
    private readonly selection: Selection,
    private readonly link: Property,
    private readonly ids: readonly string[],
    source: Documents,
  ) {
    this.reader = new FieldReader({ property: link }, source);
    this.numbering = new Numbering(link);
    for (const id of ids) this.numbering.numberOf(id);
  }

  get count(): number {
    return this.ids.length;
  }

  childrenOf(parent: number): Selection {
    return this.selection.and(pointingTo(this.link.name, [this.ids[parent]]));
  }

  candidates(): Selection {
    return this.selection.and(pointingTo(this.link.name, this.ids));
  }

  parts(layout: Layout): readonly Part[] {
    return this.reader.parts(layout);
  }

  pair({ segment, rows }: RowBatch): Pairs {
    const cells = this.scratch.take(rows.length);
    this.numbering.assign(this.reader.column(segment), rows, cells);
    return { rows, cells };
  }
}
