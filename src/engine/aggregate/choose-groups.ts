import type { Meter } from '../../graph/read/meter.js';
import type { Property } from '../../model/types.js';
import { ABSENT, compareKeys, type RangeSet, setContains } from '../../order-keys/range.js';
import type { Value } from '../../values/datatype.js';
import { type Field, sortKeyOf } from '../columns/field.js';
import type { Grouping } from '../columns/grouping.js';
import type { Summary } from './tally.js';

/** One figure of a group. */
export interface Figure {
  /** A property that could hold it. */
  readonly as: Property;
  read(summary: Summary): Value | null;
  /** The order key of what `read` gave. */
  key(value: Value): string;
  /** Whether what `read` gives is a number or a number's digits. */
  readonly isNumeric: boolean;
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

interface Candidate {
  readonly number: number;
  readonly summary: Summary;
}

export const narrows = ({ having, first }: GroupChoice): boolean =>
  first !== undefined || Boolean(having?.length);

/** As in a page, what is absent comes last in ascending order. But it is never among the greatest figures. */
export async function choose<Group extends Candidate>(
  found: readonly Group[],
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
  const meets = ({ summary }: Group): boolean => meetsAll(having, summary);

  let best: Group[] = [];
  let worst: Group | undefined;
  for (let i = 0; i < found.length && first > 0; i++) {
    if (i % 4096 === 4095) await meter.tick();
    if ((worst && compare(found[i], worst) > 0) || !meets(found[i]) || best.push(found[i]) < 2 * first)
      continue;
    best = best.sort(compare).slice(0, first);
    worst = best.at(-1);
  }
  return best.sort(compare).slice(0, first);
}

type Comparison = (a: Candidate, b: Candidate) => number;

function byFigure({ read, key, isNumeric }: Figure, sign: number): Comparison {
  const values = new Map<number, Value | null>();
  const valueOf = ({ number, summary }: Candidate): Value | null => {
    let value = values.get(number);
    if (value === undefined) values.set(number, (value = read(summary)));
    return value;
  };
  return (a, b) => {
    const [x, y] = [valueOf(a), valueOf(b)];
    if (x === y) return 0;
    if (x === null || y === null) return x === null ? 1 : -1;
    return sign * ((isNumeric && Number(x) - Number(y)) || compareKeys(key(x), key(y)));
  };
}

function byField(grouping: Grouping, field: Field, sign: number): Comparison {
  const index = grouping.by.indexOf(field);
  const keys: string[] = [];
  const keyOf = ({ number }: Candidate): string =>
    (keys[number] ??= sortKeyOf(field.property, grouping.valueOf(number, index)));
  return (a, b) => sign * compareKeys(keyOf(a), keyOf(b));
}
