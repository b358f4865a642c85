import type { Meter } from '../../graph/read/meter.js';
import type { Property } from '../../model/types.js';
import { ABSENT, compareKeys, type RangeSet, setContains } from '../../order-keys/range.js';
import type { Value } from '../../values/datatype.js';
import { type Field, sortKeyOf } from '../columns/field.js';
import type { Grouping } from '../columns/grouping.js';
import { Summary, type Tally } from './tally.js';

/** One figure of a group. */
export interface Figure {
  /** A property that could hold it. */
  readonly as: Property;
  read(summary: Summary): Value | null;
  /** The order key of what `read` gave. */
  key(value: Value): string;
  /** For a figure that is a number: the nearest double, or NaN where `read` gives null. It is quicker to come by. */
  nearest?(summary: Summary): number;
}

/** A figure's order key is in some ranges. */
export interface Condition {
  readonly figure: Figure;
  readonly ranges: RangeSet;
}

export const meetsAll = (conditions: readonly Condition[], summary: Summary): boolean =>
  conditions.every(({ figure, ranges }) => {
    const value = figure.read(summary);
    return setContains(ranges, value === null ? ABSENT : figure.key(value));
  });

/** Which groups to give, and in what order. Ties go by key. */
export interface GroupChoice {
  readonly having?: readonly Condition[];
  readonly orderBy?: readonly { readonly by: Figure | Field; readonly descending: boolean }[];
  readonly first?: number;
}

export interface Group {
  /** Its number in the grouping. */
  readonly number: number;
  readonly summary: Summary;
}

/** The groups to choose among: some cells of a tally, and the number that each has in the grouping. */
export interface Candidates {
  readonly tally: Tally;
  readonly cells: ArrayLike<number>;
  numberOf(cell: number): number;
}

export const narrows = ({ having, first }: GroupChoice): boolean =>
  first !== undefined || Boolean(having?.length);

/** As in a page, what is absent comes last in ascending order. But it is never among the greatest figures. */
export async function choose(
  { tally, cells, numberOf }: Candidates,
  grouping: Grouping,
  choice: GroupChoice,
  meter: Meter,
): Promise<Group[]> {
  const { having = [], orderBy = [], first = Infinity } = choice;
  const keys: string[] = [];
  const keyOf = ({ number }: Group): string => (keys[number] ??= grouping.sortKeyOf(number));
  const comparisons = orderBy.map(({ by, descending }) =>
    'read' in by ? byFigure(by, descending ? -1 : 1) : byField(grouping, by, descending ? -1 : 1),
  );
  const compare = (a: Group, b: Group): number => {
    for (const comparison of comparisons) {
      const order = comparison(a, b);
      if (order !== 0) return order;
    }
    return compareKeys(keyOf(a), keyOf(b));
  };
  const [{ by, descending } = { by: undefined, descending: false }] = orderBy;
  const [nearest, sign] = [by && 'read' in by ? by.nearest : undefined, descending ? -1 : 1];
  let best: Group[] = [];
  let worst: Group | undefined;
  // Once there are enough groups, the first figure alone rules most of the others out.
  let bar = NaN;
  for (let i = 0; i < cells.length && first > 0; i++) {
    if (i % 4096 === 4095) await meter.tick();
    const summary = new Summary(tally, cells[i]);
    if (nearest && sign * nearest(summary) > bar) continue;
    const group = { number: numberOf(cells[i]), summary };
    if ((worst && compare(group, worst) > 0) || !meetsAll(having, summary) || best.push(group) < 2 * first)
      continue;
    best = best.sort(compare).slice(0, first);
    worst = best[first - 1];
    bar = nearest ? sign * nearest(worst.summary) : NaN;
  }
  return best.sort(compare).slice(0, first);
}

type Comparison = (a: Group, b: Group) => number;

function byFigure({ read, key, nearest }: Figure, sign: number): Comparison {
  const values = new Map<number, Value | null>();
  const valueOf = ({ number, summary }: Group): Value | null => {
    let value = values.get(number);
    if (value === undefined) values.set(number, (value = read(summary)));
    return value;
  };
  return (a, b) => {
    const [x, y] = [valueOf(a), valueOf(b)];
    if (x === y) return 0;
    if (x === null || y === null) return x === null ? 1 : -1;
    return sign * ((nearest && Number(x) - Number(y)) || compareKeys(key(x), key(y)));
  };
}

function byField(grouping: Grouping, field: Field, sign: number): Comparison {
  const index = grouping.by.indexOf(field);
  const keys: string[] = [];
  const keyOf = ({ number }: Group): string =>
    (keys[number] ??= sortKeyOf(field.property, grouping.valueOf(number, index)));
  return (a, b) => sign * compareKeys(keyOf(a), keyOf(b));
}
