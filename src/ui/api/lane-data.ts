import { clamp, type Range, rangeOf, type When } from '../calendar/range.js';
import { type Step, stepFor } from '../calendar/steps.js';
import type { TimeClass } from './catalog.js';
import type { Ask } from './client.js';
import type { Found } from './fields.js';
import { namingOf } from './naming.js';
import type { Variables } from './operation.js';
import { askWindow, BUCKETS, bucketVariables, spanInput } from './window.js';

/** What one lane is to draw. */
export interface LaneRequest {
  readonly timeClass: TimeClass;
  readonly range: Range;
  readonly zone: string;
  /** In pixels. */
  readonly width: number;
  readonly isPoints: boolean;
  /** One of `showChoices`. */
  readonly show: string;
  /** One of `byChoices`. */
  readonly by: string;
}

export type Category = string | boolean | null;

export interface Item extends Range {
  readonly id: string;
  readonly label: string;
  readonly when: When;
  readonly category?: Category;
}

export interface Bucket extends Range {
  readonly when: When;
  readonly count: number;
  readonly peak?: number;
  readonly groups?: ReadonlyMap<Category, number>;
  readonly figures?: { readonly avg: number; readonly min: number; readonly max: number };
}

interface Drawn {
  /** How many documents intersect the window. */
  readonly total: number;
  /** The field that colours it. */
  readonly by?: string;
  /** The field of `Timeline` that was read, and its variables. */
  readonly selection: string;
  readonly variables: Variables;
}

export interface Documents extends Drawn {
  readonly items: readonly Item[];
}

export interface Buckets extends Drawn {
  readonly buckets: readonly Bucket[];
  readonly step: Step;
  /** `count`, `peak` or `avg.` and a field. */
  readonly measure: string;
}

export type LaneData = Documents | Buckets;

const MOST_ITEMS = 1000;
const MOST_DOTS = 80;
/** Grouping reads each document, where plain buckets read summaries. */
const MOST_GROUPED = 50_000;
const PIXELS_PER_BUCKET = 7;
const PIXELS_PER_ITEM = 4;

/** Each value of `show`, with its label. The first is the default. */
export function showChoices({ numbers }: TimeClass): Map<string, string> {
  return new Map([
    ['auto', 'Automatic'],
    ['documents', 'Documents'],
    ['count', 'Count'],
    ['peak', 'Most at once'],
    ...numbers.map((name) => [`avg.${name}`, `Average ${name}`] as const),
  ]);
}

/** The same for `by`. No field can be called `-`. */
export function byChoices({ categories }: TimeClass): Map<string, string> {
  return new Map([
    ...[...categories.keys()].map((name) => [name, `By ${name}`] as const),
    ['-', 'One colour'],
  ]);
}

export async function readLane(ask: Ask, request: LaneRequest): Promise<LaneData> {
  const { timeClass, range, show, width, isPoints } = request;
  if (show === 'documents') return readDocuments(ask, request);
  const { field, numbers } = timeClass;
  const counted = await askWindow<{ totalCount: number }>(ask, `${field} { totalCount }`, {
    window: spanInput(range),
  });
  const total = counted[field].totalCount;
  if (show !== 'auto') return readBuckets(ask, request, show, total);
  const measure = isPoints && numbers.length > 0 ? `avg.${numbers[0]}` : 'count';
  // A line of values says more than a field of dots, so it is kept until the dots are few.
  const room = measure === 'count' ? clamp(width / PIXELS_PER_ITEM, 50, 400) : MOST_DOTS;
  if (total <= room) return readDocuments(ask, request);

  const data = await readBuckets(ask, request, measure, total);
  // When most of them last through the window, zooming in would never make them fewer.
  const median = data.buckets.map(({ count }) => count).sort((a, b) => a - b)[data.buckets.length >> 1];
  return total <= Math.min(2 * median, MOST_ITEMS) ? readDocuments(ask, request) : data;
}

async function readDocuments(ask: Ask, { timeClass, range, by: chosen }: LaneRequest): Promise<Documents> {
  const { field, type, categories } = timeClass;
  const by = categories.has(chosen) ? chosen : undefined;
  const naming = namingOf(type);
  const fields = `${naming.selection} ${by ?? ''} when { start end }`;
  const selection = `${field}(first: ${MOST_ITEMS}) { totalCount nodes { ${fields} } }`;
  const variables = { window: spanInput(range) };
  type Page = { totalCount: number; nodes: (Found & { when: When })[] };
  const { totalCount, nodes } = (await askWindow<Page>(ask, selection, variables))[field];
  const items = nodes.map((node) => ({
    ...rangeOf(node.when),
    id: node.id,
    label: naming.label(node),
    when: node.when,
    category: by && (node[by] as Category),
  }));
  return { total: totalCount, by, selection, variables, items };
}

interface RawBucket extends When, Partial<Record<'avg' | 'min' | 'max', Record<string, unknown>>> {
  readonly count: number;
  readonly peak?: number;
  readonly groups?: { key: Record<string, Category>; count: number }[];
}

async function readBuckets(ask: Ask, request: LaneRequest, measure: string, total: number): Promise<Buckets> {
  const { timeClass, range, zone, width } = request;
  const [kind, number] = measure.split('.');
  const isGrouped = kind === 'count' && timeClass.categories.has(request.by) && total <= MOST_GROUPED;
  const by = isGrouped ? request.by : undefined;
  const figures = [
    kind === 'peak' ? 'peak' : '',
    number ? `avg { ${number} } min { ${number} } max { ${number} }` : '',
    by ? `groups(by: [${by}]) { key { ${by} } count }` : '',
  ];
  const selection = `${timeClass.field} { ${BUCKETS} { start end count ${figures.join(' ')} } }`;
  const step = stepFor(range, width / PIXELS_PER_BUCKET);
  const variables = bucketVariables(range, step, zone);
  const found = await askWindow<{ buckets: RawBucket[] }>(ask, selection, variables);
  const buckets = found[timeClass.field].buckets.map(({ count, peak, groups, avg, min, max, ...when }) => ({
    ...rangeOf(when),
    when,
    count,
    peak,
    groups: groups && new Map(groups.map((group) => [group.key[by!], group.count])),
    figures:
      typeof avg?.[number] === 'number'
        ? { avg: avg[number], min: Number(min![number]), max: Number(max![number]) }
        : undefined,
  }));
  return { total, by, selection, variables, buckets, step, measure };
}
