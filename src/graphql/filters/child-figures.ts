/** Filters and sorts parents by the figures of the documents that link to them, in the terms of `groups`. */
import type { GroupChoice } from '../../engine/aggregate/choose-groups.js';
import type { Statistic, Wanted } from '../../engine/aggregate/tally.js';
import type { Field } from '../../engine/columns/field.js';
import type { Filter, Having } from '../../engine/documents/filter.js';
import type { OrderKey } from '../../engine/pages/ordering.js';
import { ChildFigures, figureColumn } from '../../engine/related/child-figures.js';
import { hasPeriods } from '../../model/periods.js';
import type { BackLink } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import { COUNT } from '../aggregates/figure-kinds.js';
import { type ChoiceArgs, readChoice } from '../aggregates/group-choice.js';
import type { Loose, Types } from '../schema/types.js';
import type { Operands } from '../execution/scope.js';

function readFigures(
  types: Types,
  type: ClassType,
  args: ChoiceArgs,
  operands: Operands,
): GroupChoice & { wanted: Wanted } {
  const measures = new Map<Field, Set<Statistic>>();
  const need = (field: Field, statistic: Statistic): void =>
    void measures.set(field, (measures.get(field) ?? new Set<Statistic>()).add(statistic));
  return { ...readChoice(types, type, operands, args, [], need), wanted: { measures } };
}

export function readHaving(types: Types, source: ClassType, input: Loose, operands: Operands): Having {
  const { having, wanted } = readFigures(types, source, { having: input }, operands);
  return { conditions: having!, wanted, setting: operands.scope.view, label: JSON.stringify(input) };
}

/** The keys that sort by one figure of the children that meet a filter. A null figure comes last in either direction. */
export function readChildOrder(
  types: Types,
  { source, property: link }: BackLink,
  [figure, where]: readonly [Loose, Filter],
  label: string,
  operands: Operands,
): OrderKey[] {
  const { view } = operands.scope;
  const { orderBy, wanted } = readFigures(types, source, { orderBy: [figure] }, operands);
  const [{ by, descending }] = orderBy!;
  if (!('read' in by)) throw new Error('The order of children has no key.');
  let figures: Promise<ChildFigures> | undefined;
  const count = async (): Promise<ChildFigures> => {
    const periods = hasPeriods(link.target) ? await view.periodIndex(link.target!) : undefined;
    return ChildFigures.of(view.select(source, where), link.name, { wanted, setting: view }, periods);
  };
  const compute = (): Promise<ChildFigures> => (figures ??= count());
  const fieldOf = (name: string, as: Property, read: typeof by.read): Field => {
    const property = { ...as, name };
    return { property, derivation: figureColumn(compute, property, read) };
  };
  const key = { field: fieldOf(label, by.as, by.read), descending };
  if (!descending || 'count' in figure) return [key];
  return [
    {
      field: fieldOf(`${label} is null`, COUNT, (summary) => +(by.read(summary) === null)),
      descending: false,
    },
    key,
  ];
}
