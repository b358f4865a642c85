/** Figures of the documents that link to each parent, for filtering and sorting the parents by them. */
import { CodeColumn, type Column, columnOf } from '../../graph/columns/column.js';
import { MOST_ROWS, Scratch } from '../../graph/columns/vectors.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import type { RowBatch } from '../../graph/runs/segment.js';
import type { Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { type Condition, meetsAll } from '../aggregate/choose-groups.js';
import { type Setting, Summary, Tally, type Wanted } from '../aggregate/tally.js';
import { DenseNumbers } from '../columns/dense-numbers.js';
import { DocumentSet, idsInCollection } from '../columns/document-set.js';
import type { Derivation } from '../columns/field.js';
import { translate } from '../columns/kernels.js';
import type { Selection } from '../documents/selection.js';
import type { PeriodIndex } from '../periods/period-index.js';

export interface Figures {
  readonly wanted: Wanted;
  readonly setting: Setting;
}

/** A parent's cell is its dense number. */
export class ChildFigures {
  private constructor(
    readonly numbers: DenseNumbers,
    private readonly tally: Tally,
    /** A cell to which nothing was added. */
    private readonly empty: number,
  ) {}

  /** Where the parents are periods, `periods` must be their index. */
  static async of(
    children: Selection,
    link: string,
    { wanted, setting }: Figures,
    periods?: PeriodIndex,
  ): Promise<ChildFigures> {
    const numbers = periods?.periods.numbers ?? DenseNumbers.of(children.domain.snapshot);
    const [tally, scratch] = [new Tally(wanted, setting), new Scratch()];
    const parts = (layout: Layout): Part[] => [
      ...tally.parts(layout),
      ...(periods ? periods.parts(layout, link) : [layout.type.properties.get(link)?.slot ?? []].flat()),
    ];
    const add = ({ segment, rows }: RowBatch): void => {
      const property = segment.layout.type.properties.get(link);
      const column = property && segment.column(property);
      if (!(column instanceof CodeColumn)) return;
      const dense = periods && numbers.ofCodes(periods.periods.ids);
      const all =
        !dense && !property!.many
          ? [{ rows, cells: parentsOf(column, rows, numbers, scratch) }]
          : inPieces((pair) => {
              if (dense)
                return periods.forEach(segment, rows, property!, true, (row, code) => pair(row, dense[code]));
              for (const row of rows)
                for (const id of new Set(idsInCollection(column.codebook.values[column.codes[row]])))
                  pair(row, numbers.numberOf(id));
            });
      tally.reserve(numbers.size);
      for (const { rows, cells } of all) tally.add({ segment, rows, cells });
    };
    for await (const batch of children.columns({ parts })) {
      await tally.prepare(batch);
      add(batch);
    }
    tally.reserve(numbers.size + 1);
    return new ChildFigures(numbers, tally, numbers.size);
  }

  summaryOf(parent: number): Summary {
    return new Summary(this.tally, Math.min(parent, this.empty));
  }

  /** The parents for which some conditions come out otherwise than for a parent with no children. */
  exceptions(conditions: readonly Condition[]): { set: DocumentSet; holdsForChildless: boolean } {
    const holdsForChildless = meetsAll(conditions, this.summaryOf(this.empty));
    const { counts, onlyCounts } = this.tally;
    const [found, byCount]: [number[], boolean[]] = [[], []];
    const meets = (parent: number): boolean => meetsAll(conditions, this.summaryOf(parent));
    for (let parent = 1; parent < this.empty; parent++) {
      const count = counts[parent];
      if (
        count > 0 &&
        (onlyCounts ? (byCount[count] ??= meets(parent)) : meets(parent)) !== holdsForChildless
      )
        found.push(parent);
    }
    const set = new DocumentSet(this.numbers);
    set.addNumbers(Int32Array.from(found));
    return { set, holdsForChildless };
  }
}

function parentsOf(
  { codes, codebook }: CodeColumn,
  rows: Int32Array,
  numbers: DenseNumbers,
  scratch: Scratch,
): Int32Array {
  const [dense, cells] = [numbers.ofCodes(codebook), scratch.take(rows.length)];
  translate(dense, codes, rows, cells);
  return cells;
}

/** Collects pairs of a row and a cell, in pieces that are no longer than a block. */
function inPieces(
  fill: (add: (row: number, cell: number) => void) => void,
): { rows: Int32Array; cells: Int32Array }[] {
  const [rows, cells]: number[][] = [[], []];
  fill((row, cell) => (rows.push(row), cells.push(cell)));
  return Array.from({ length: Math.ceil(rows.length / MOST_ROWS) }, (_, i) => {
    const piece = (items: number[]): Int32Array =>
      Int32Array.from(items.slice(i * MOST_ROWS, (i + 1) * MOST_ROWS));
    return { rows: piece(rows), cells: piece(cells) };
  });
}

/** One figure of each parent, as if it were a property. `compute` is called when the first parent needs it. */
export function figureColumn(
  compute: () => Promise<ChildFigures>,
  property: Property,
  read: (summary: Summary) => Value | null,
): Derivation {
  let figures: ChildFigures | undefined;
  return {
    parts: ['i'],
    prepare: () => (figures ? undefined : compute().then((computed) => void (figures = computed))),
    column(segment): Column {
      const parents = figures!.numbers.ofIds(segment);
      return columnOf(
        Array.from(parents, (parent) => read(figures!.summaryOf(parent))),
        property,
      );
    },
  };
}
