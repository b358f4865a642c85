import { DURATION, fieldLabel } from '../attributes.js';
import type { TimeClass } from '../catalog.js';

/** Describes the number that is drawn for each bucket or group. A histogram uses only `kind`, `of` and `isSeconds`. */
export interface Aggregate {
  /** A key of `KINDS`, or another percentile. */
  readonly kind: string;
  /** The field that is measured, by its name in the address. */
  readonly of?: string;
  /** The path to its number in a bucket or a group of the response. */
  readonly path: readonly string[];
  readonly selection: string;
  /** An entry of `groups(orderBy:)`, if the server can rank by it. */
  readonly order?: string;
  /** Whether the aggregates of the parts add up to that of the whole, so that they can be stacked. */
  readonly isAdditive: boolean;
  /** Whether an empty bucket's value is zero, as for a count. Otherwise it is missing, as for an average. */
  readonly isAmount: boolean;
  /** Whether an interval counts only where it starts, as in a sum, and not in every bucket that it intersects. */
  readonly onlyStarts?: boolean;
  readonly isSeconds: boolean;
}

/** The aggregates on offer, with their labels. */
export const KINDS: ReadonlyMap<string, string> = new Map([
  ['count', 'Count'],
  ['peak', 'Most at once'],
  ['active', 'Time active'],
  ['distinct', 'Distinct'],
  ['sum', 'Sum'],
  ['avg', 'Average'],
  ['min', 'Least'],
  ['max', 'Greatest'],
  ['p50', 'Median'],
  ...['p90', 'p95', 'p99'].map((kind) => [kind, kind] as const),
  ['histogram', 'Histogram'],
]);

const PLAIN = new Map([
  ['count', 'count'],
  ['peak', 'peak'],
  ['active', 'seconds'],
]);

/** The fields that a kind of aggregate can measure. Undefined if it takes no field. */
export function subjectsOf(kind: string, timeClass: TimeClass): string[] | undefined {
  const { numbers, attributes, durationField } = timeClass;
  if (kind === 'histogram') return durationField ? [...numbers, DURATION] : [...numbers];
  if (!/^(distinct|sum|avg|min|max|p\d.*)$/.test(kind)) return undefined;
  if (kind === 'distinct') return attributes.filter(({ group }) => group).map(({ name }) => name);
  return kind === 'sum' ? [...numbers] : [...numbers, DURATION];
}

export const nested = (path: readonly string[]): string =>
  path.reduceRight((inner, name) => `${name} { ${inner} }`);

/** Reads a value of `show`, such as `count`, `sum.price` or `p99.9.latencyMs`. */
export function aggregateNamed(name: string, timeClass: TimeClass): Aggregate | undefined {
  const plain = PLAIN.get(name);
  if (plain) {
    const order = name === 'count' ? '{ count: DESC }' : undefined;
    const traits = { isAdditive: name !== 'peak', isAmount: true, isSeconds: name === 'active' };
    return { kind: name, path: [plain], selection: plain, order, ...traits };
  }
  const [, kind, percent, of] = /^([a-z]+|p(100|\d\d?(?:\.\d{1,4})?))\.(\D.*)$/.exec(name) ?? [];
  if (!kind || !subjectsOf(kind, timeClass)?.includes(of)) return undefined;
  const field = kind === 'distinct' ? timeClass.attributes.find((each) => each.name === of)!.group! : of;
  const pathWith = (statistic: string): string[] =>
    of === DURATION ? ['duration', statistic] : [statistic, field];
  const path = pathWith(percent ? 'percentile' : kind);
  return {
    kind,
    of,
    path,
    selection: nested(percent ? pathWith(`percentile(p: ${Number(`${percent}e-2`)})`) : path),
    order: percent ? undefined : `{ ${path[0]}: { ${path[1]}: DESC } }`,
    onlyStarts: kind === 'sum',
    isAdditive: kind === 'sum',
    isAmount: kind === 'sum' || kind === 'distinct',
    isSeconds: of === DURATION,
  };
}

/** Such as `median of price`. */
export function aggregateWords({ kind, of }: Aggregate): string {
  const words = (KINDS.get(kind) ?? kind).toLowerCase();
  return of ? `${words}${['distinct', 'min', 'max'].includes(kind) ? '' : ' of'} ${fieldLabel(of)}` : words;
}

/** What is at the end of a path in a response, or null. */
export const valueAt = (found: unknown, path: readonly string[]): unknown =>
  path.reduce((inner, name) => (inner as Record<string, unknown> | null)?.[name] ?? null, found);

/** A number to draw. Sums come as text, and a float may be infinite. */
export function numberAt(found: unknown, path: readonly string[]): number | null {
  const value = Number(valueAt(found, path) ?? NaN);
  return Number.isFinite(value) ? value : null;
}
