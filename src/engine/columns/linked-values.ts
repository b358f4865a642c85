import { CodeColumn, valueAt } from '../../graph/columns/column.js';
import type { Codebook } from '../../graph/columns/dictionary.js';
import type { Layout, Part } from '../../graph/format/layout.js';
import { partsFor } from '../../graph/runs/segment.js';
import { linkedIdOf } from '../../model/periods.js';
import type { Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import type { Selection } from '../documents/selection.js';
import { DenseNumbers } from './dense-numbers.js';
import { counterpart, type Documents, type Field, valueIn } from './field.js';

/** Fetching one document by its id costs about as much as reading this many rows of a column. */
const ROWS_PER_FETCH = 16;
/** With no more fetches than this, it does not matter how the documents are read. */
const FEW_FETCHES = 32;

/** A value is undefined until it is known. */
type Values = (Value | null | undefined)[];

/** The linked documents' values, under the codes of the links to them. */
interface Translation {
  readonly values: Values;
  isComplete: boolean;
}

/**
 * One field of the documents that a single link leads to, for one request. The documents are fetched by id until that
 * has cost as much as reading the field's whole column would, and then the column is read.
 */
export class LinkedValues {
  private readonly fetched = new Map<Value, Value | null>();
  /** These values are by the dense numbers of the documents' ids. */
  private scanned: { readonly numbers: DenseNumbers; readonly values: Values } | undefined;
  private translations = new WeakMap<Codebook, Translation>();

  constructor(
    private readonly field: Field,
    private readonly source: Documents,
  ) {}

  /** Await this before asking for the values that some rows' links lead to. */
  prepare(links: CodeColumn, rows: Int32Array): Promise<void> | undefined {
    const { values, isComplete } = this.translationOf(links.codebook);
    if (isComplete) return undefined;
    const unknown = new Set<number>();
    for (let i = 0; i < rows.length; i++)
      if (values[links.codes[rows[i]]] === undefined) unknown.add(links.codes[rows[i]]);
    if (unknown.size === 0) return undefined;
    const targets = this.worthScanning(this.fetched.size + unknown.size);
    return targets
      ? this.scan(targets).then(() => this.prepare(links, rows))
      : this.fetch([...unknown], links.codebook, values);
  }

  column({ codes, codebook }: CodeColumn): CodeColumn {
    return new CodeColumn(codes, this.translationOf(codebook) as Codebook);
  }

  valueOf(id: Value): Value | null {
    return this.scanned?.values[this.scanned.numbers.numberOf(id)] ?? this.fetched.get(id) ?? null;
  }

  /** The ids of the documents read so far whose values pass a test. */
  idsWhere(passes: (value: Value | null) => boolean): string[] {
    const ids = new Set([...this.fetched].flatMap(([id, value]) => (passes(value) ? String(id) : [])));
    const { scanned } = this;
    scanned?.values.forEach(
      (value, number) => passes(value!) && ids.add(String(scanned.numbers.valueOf(number))),
    );
    return [...ids];
  }

  private translationOf(links: Codebook): Translation {
    let translation = this.translations.get(links);
    if (translation) return translation;
    const values: Values = new Array(links.values.length);
    const dense = this.scanned?.numbers.ofCodes(links);
    for (let code = 1; dense && code < values.length; code++)
      values[code] = this.scanned!.values[dense[code]];
    values[0] = null;
    this.translations.set(links, (translation = { values, isComplete: !values.includes(undefined) }));
    return translation;
  }

  private worthScanning(fetches: number): Selection[] | undefined {
    if (this.scanned || fetches <= FEW_FETCHES) return undefined;
    const targets = this.source.targets?.(this.field.via!.target!) ?? [];
    const rows = targets
      .flatMap(({ domain: { snapshot, layouts } }) =>
        layouts.map((layout) => snapshot.statistics(layout).count),
      )
      .reduce((sum, count) => sum + count, 0);
    return targets.length > 0 && rows <= fetches * ROWS_PER_FETCH ? targets : undefined;
  }

  private async scan(targets: readonly Selection[]): Promise<void> {
    const { property, isTargetId } = this.field;
    const numbers = DenseNumbers.of(targets[0].domain.snapshot);
    const values: Values = new Array(numbers.size);
    const ownOf = (layout: Layout): Property | undefined =>
      isTargetId ? undefined : counterpart(layout, property);
    const parts = (layout: Layout): Part[] => {
      const own = ownOf(layout);
      return ['i', ...(own ? partsFor(layout, own) : [])];
    };
    for (const selection of targets) {
      for await (const { segment, rows } of selection.columns({ parts })) {
        const [dense, own, { type }] = [numbers.ofIds(segment), ownOf(segment.layout), segment.layout];
        const column = own && segment.column(own);
        for (const row of rows) {
          if (isTargetId) values[dense[row]] = linkedIdOf({ id: String(numbers.valueOf(dense[row])), type });
          else values[dense[row]] = column ? valueAt(column, row, own) : null;
        }
      }
    }
    [this.scanned, this.translations] = [{ numbers, values }, new WeakMap()];
  }

  private async fetch(codes: readonly number[], links: Codebook, values: Values): Promise<void> {
    const { fetched, field } = this;
    const idOf = (code: number): string => String(links.values[code]);
    const ids = codes.map(idOf).filter((id) => !fetched.has(id));
    for (const [i, doc] of (await this.source.documents(ids)).entries())
      fetched.set(ids[i], !doc ? null : field.isTargetId ? linkedIdOf(doc) : valueIn(doc, field.property));
    for (const code of codes) values[code] = fetched.get(idOf(code)) ?? null;
  }
}
