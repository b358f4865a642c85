/** Decides a filter through a link to entities for many rows: each row's link gives one period, which must meet it. */
import { Scratch } from '../../graph/columns/vectors.js';
import type { Layout } from '../../graph/format/layout.js';
import type { RowFilter } from '../../graph/slices/region-rows.js';
import { entityOf } from '../../model/periods.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { ColumnFilter } from '../columns/compile.js';
import { keepWhere } from '../columns/kernels.js';
import { ANYTHING } from '../documents/filter.js';
import { type LinkFilter, pointingTo } from '../documents/links.js';
import type { Selection } from '../documents/selection.js';
import { PeriodIndex } from './period-index.js';

/** With no more entities than this, the link's index can be asked for the rows that may match. */
const MOST_LISTED = 256;

export async function throughPeriods(
  selection: Selection,
  link: LinkFilter & { kind: 'link' },
): Promise<ColumnFilter> {
  const others = selection.across(link);
  const index = await PeriodIndex.of(others.only(ANYTHING), link.timing);
  const { numbers, ids } = index.periods;
  const dense = numbers.ofCodes(ids);
  const [marks, entities] = [new Uint8Array(numbers.size), new Set<string>()];
  for await (const { segment, rows } of others.columns({ parts: () => ['i'] })) {
    const found = numbers.ofIds(segment);
    for (let i = 0; i < rows.length; i++) {
      marks[found[rows[i]]] = 1;
      if (entities.size <= MOST_LISTED) entities.add(entityOf(textFromKey(segment.idKeyAt(rows[i]))));
    }
  }
  const compile = (layout: Layout): RowFilter => {
    const [property, scratch] = [layout.type.properties.get(link.property), new Scratch()];
    return {
      parts: index.parts(layout, link.property),
      keep(segment, rows) {
        const [kept, met] = [scratch.take(rows.length), new Set<number>()];
        if (property?.many)
          index.forEach(segment, rows, property, false, (row, code) => marks[dense[code]] && met.add(row));
        const codes = property?.many === false ? index.column(segment, property).codes : undefined;
        return kept.subarray(
          0,
          keepWhere(rows, kept, codes ? (row) => marks[dense[codes[row]]] === 1 : (row) => met.has(row)),
        );
      },
    };
  };
  const exact = { kind: 'resolved', compile } as const;
  return entities.size > MOST_LISTED
    ? exact
    : { kind: 'and', parts: [pointingTo(link.property, [...entities]), exact] };
}
