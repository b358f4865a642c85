/** Back-links that are decided by counting: those with `having`, and those of periods, which must also intersect. */
import { DURATION } from '../../graph/columns/span-columns.js';
import { complement, exactly } from '../../order-keys/range.js';
import type { Condition } from '../aggregate/choose-groups.js';
import { ANYTHING, type Filter } from '../documents/filter.js';
import type { Selection } from '../documents/selection.js';
import { PeriodIndex } from '../periods/period-index.js';
import { ChildFigures } from './child-figures.js';

type BackLink = Extract<Filter, { kind: 'backLink' }>;

const HAS_SOME: Condition = {
  figure: { as: DURATION, read: ({ count }) => count, key: String },
  ranges: complement([exactly('0')]),
};

export const isCounted = (parents: Selection, { having }: BackLink): boolean =>
  having !== undefined || parents.hasPeriods;

/** The figures of the children that also meet `among`, and what a parent's figures must meet. */
export async function countChildren(
  parents: Selection,
  link: BackLink,
  among = ANYTHING,
): Promise<{ figures: ChildFigures; conditions: readonly Condition[] }> {
  const { snapshot } = parents.domain;
  const periods = parents.hasPeriods ? await PeriodIndex.of(parents.only(ANYTHING), link.timing) : undefined;
  const { conditions, ...figures } = link.having ?? {
    conditions: [HAS_SOME],
    wanted: { measures: new Map() },
    setting: snapshot,
  };
  return {
    figures: await ChildFigures.of(parents.across(link).and(among), link.property, figures, periods),
    conditions,
  };
}
