import { MOST_ROWS, NO_ROWS, Scratch } from '../../graph/columns/vectors.js';
import type { Layout } from '../../graph/format/layout.js';
import { regionFilter, type RowFilter } from '../../graph/slices/region-rows.js';
import { linkedIdOf } from '../../model/periods.js';
import { textFromKey } from '../../order-keys/text-key.js';
import type { Filter, IdFilter } from '../documents/filter.js';
import { idsIn } from '../documents/matches.js';
import { keepMarked, keepWhere, mark, unite } from './kernels.js';
import { lengthFilter } from './length-filter.js';
import { valueFilter } from './value-filter.js';

/** A filter whose conditions through links have been resolved, so that each can be decided from a row's own columns. */
export type ColumnFilter =
  | Filter
  | { readonly kind: 'and' | 'or'; readonly parts: readonly ColumnFilter[] }
  | { readonly kind: 'not'; readonly part: ColumnFilter }
  | { readonly kind: 'resolved'; compile(layout: Layout): RowFilter };

export function compileFilter(layout: Layout, filter: ColumnFilter): RowFilter {
  switch (filter.kind) {
    case 'and':
      return all(filter.parts.map((part) => compileFilter(layout, part)));
    case 'or':
      return any(filter.parts.map((part) => compileFilter(layout, part)));
    case 'not':
      return any([compileFilter(layout, filter.part)], true);
    case 'time':
      return regionFilter(filter.region);
    case 'span':
      return lengthFilter(layout, filter);
    case 'value':
      return valueFilter(layout, filter);
    case 'id':
      return idFilter(layout, filter);
    case 'resolved':
      return filter.compile(layout);
    default:
      throw new Error(`A ${filter.kind} filter was not resolved.`);
  }
}

function all(filters: readonly RowFilter[]): RowFilter {
  if (filters.length === 1) return filters[0];
  return {
    parts: filters.flatMap(({ parts }) => parts),
    keep: (segment, rows) =>
      filters.reduce((kept, filter) => (kept.length > 0 ? filter.keep(segment, kept) : kept), rows),
  };
}

/** A mark for each row of a segment. Every use clears the marks that it sets. */
const marks = new Uint8Array(MOST_ROWS);

function any(filters: readonly RowFilter[], isNegated = false): RowFilter {
  const scratch = new Scratch();
  return {
    parts: filters.flatMap(({ parts }) => parts),
    keep(segment, rows) {
      const found = filters.map((filter) => filter.keep(segment, rows)).filter(({ length }) => length > 0);
      if (found.length === 1 && !isNegated) return found[0];
      if (found.length === 0) return isNegated ? rows : NO_ROWS;
      const kept = scratch.take(rows.length);
      if (found.length === 2 && !isNegated && 2 * (found[0].length + found[1].length) < rows.length)
        return kept.subarray(0, unite(found[0], found[1], kept));
      for (const each of found) mark(each, marks);
      return kept.subarray(0, keepMarked(rows, kept, marks, +isNegated));
    },
  };
}

function idFilter({ type }: Layout, filter: IdFilter): RowFilter {
  const ids = idsIn(filter);
  const has = (id: string): boolean => ids.has(id) || ids.has(linkedIdOf({ id, type }));
  const scratch = new Scratch();
  return {
    parts: ['i'],
    keep(segment, rows) {
      const kept = scratch.take(rows.length);
      return kept.subarray(
        0,
        keepWhere(rows, kept, (row) => has(textFromKey(segment.idKeyAt(row)))),
      );
    },
  };
}
