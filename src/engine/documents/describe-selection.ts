import { quote } from '../../errors.js';
import { describeBox, describeValues } from '../../graph/slices/describe.js';
import { intersectSets, PRESENT } from '../../order-keys/range.js';
import { elapsed, formatDuration } from '../../time/duration.js';
import { EVERYWHERE, intersectRegions, type Region } from '../../time/region.js';
import { describeTree } from '../constraints/constraint.js';
import type { Filter, KeyField } from './filter.js';
import { idsIn } from './matches.js';
import type { Selection } from './selection.js';

const describeAll = (parts: readonly string[]): string =>
  parts.length === 1 ? parts[0] : describeTree('and', parts);

/** What a selection compiled to, as slices of triples and tests. */
export function describeSelection(selection: Selection): string {
  const { domain, filters } = selection;
  return describeAll([
    describeRegion(selection, domain.region),
    ...filters.map((each) => describeFilter(selection, each)),
  ]);
}

function describeRegion({ domain: { variable, type } }: Selection, region: Region): string {
  if (region === EVERYWHERE) return `triple_slice(?${variable}, rdf:type, ${type.name})`;
  const boxes = region.map((box) => `triple_slice(?${variable}, ${type.name}.when, ${describeBox(box)})`);
  return boxes.length === 1 ? boxes[0] : boxes.length === 0 ? 'nothing' : describeTree('or', boxes);
}

function describeFilter(selection: Selection, filter: Filter): string {
  const { variable, type, region } = selection.domain;
  const each = (parts: readonly Filter[]): string[] => parts.map((part) => describeFilter(selection, part));
  switch (filter.kind) {
    case 'and':
      return filter.parts.length === 0 ? describeRegion(selection, region) : describeAll(each(filter.parts));
    case 'or':
      return describeTree('or', each(filter.parts));
    case 'not':
      return describeTree('not', each([filter.part]));
    case 'id':
      return `member(?${variable}, ${quote([...idsIn(filter)])})`;
    case 'time':
      return describeRegion(selection, intersectRegions(region, filter.region));
    case 'span':
      return `test(?${variable}, ${filter.test.label})`;
    case 'value': {
      const { property: name, ranges, tests = [] } = filter;
      const values = describeValues(
        type.properties.get(name)!,
        tests.length > 0 ? intersectSets(ranges, [PRESENT]) : ranges,
      );
      return describeAll([
        `triple_slice(?${variable}, ${name}, ${values})`,
        ...tests.map(({ label }) => `test(?${variable}.${name}, ${label})`),
      ]);
    }
    case 'related': {
      const { relation, maxGap, same } = filter;
      const other = selection.across(filter);
      const nameOf = (field: KeyField): string =>
        field === 'id' ? '@id' : [field.via?.name ?? [], field.property.name].flat().join('.');
      const terms = [
        `?${variable} ${relation} ?${other.domain.variable}`,
        ...same.map((pair) => `${nameOf(pair.own)} = ${nameOf(pair.other)}`),
        ...(maxGap === undefined ? [] : [`gap <= ${formatDuration(elapsed(maxGap))}`]),
      ];
      return describeAll([`time_join(${terms.join(', ')})`, describeSelection(other)]);
    }
    default: {
      const other = selection.across(filter);
      const ends = [variable, other.domain.variable];
      const [subject, object] = filter.kind === 'link' ? ends : ends.reverse();
      return describeAll([
        `triple_slice(?${subject}, ${filter.property}, ?${object})`,
        describeSelection(other),
        ...(filter.kind === 'backLink' && filter.having
          ? [`having(?${subject}, ${filter.having.label})`]
          : []),
      ]);
    }
  }
}
