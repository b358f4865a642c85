import { DAY, lengthOf } from '../../calendar/range.js';
import type { Attribute } from '../attributes.js';
import type { Ask } from '../client.js';
import { Typed } from '../operation.js';
import { allOf, among, type Where } from '../where.js';
import { spanInput } from '../window.js';
import type { Group, LaneRequest, Outline, Ranking } from './data.js';
import { type Figure, numberAt } from './figures.js';
import { groupKey, groupName, groupsField, type RawGroup } from './groups.js';
import { askLane, filterOf, type Part } from './query.js';
import { COLOURS, isCategory, splitsOf } from './settings.js';

export const ROWS = 10;
export const SERIES = 5;
/** Where the server cannot rank by a figure, the page ranks this many of the commonest values. */
const CANDIDATES = 1000;

/** What colours a lane. Unless it was chosen, only documents and counts have it. */
export function colouring({ by, timeClass }: LaneRequest, { kind }: Figure): Attribute | undefined {
  if (by !== undefined || kind !== 'count') return by ?? undefined;
  return splitsOf(timeClass).find(
    (each) => each.path.length === 1 && isCategory(each) && each.values!.length > 1,
  );
}

/** A sum takes each interval once, where it starts, so that the bars add up to the total. */
export const bucketedOn = ({ isPoints, startField }: LaneRequest, { kind }: Figure): string | undefined =>
  kind === 'sum' && !isPoints ? startField : undefined;

/** The documents that a figure of the window is of. */
export const figureFilter = (request: LaneRequest, figure: Figure, window: unknown): Where =>
  allOf(filterOf(request), bucketedOn(request, figure) ? { when: { start: { within: window } } } : {});

export const topArguments = (order: string, size: number): string => `, orderBy: [${order}], first: ${size}`;

interface RawRanking {
  readonly totalCount: number;
  readonly groups: readonly RawGroup[];
  readonly aggregate: { readonly distinct: Record<string, number> };
}

function ranker(request: LaneRequest, figure: Figure, attribute: Attribute, size: number, suffix: string) {
  const where = figureFilter(request, figure, spanInput(request.range));
  // Only a bucket has `peak` and `seconds`, so those come from one that is the whole window.
  const isOfBucket = figure.kind === 'peak' || figure.kind === 'active';
  const selection = isOfBucket
    ? `buckets(every: $whole, start: $start, end: $end) { ${figure.selection} }`
    : figure.selection;
  const path = isOfBucket ? ['buckets', '0', ...figure.path] : figure.path;
  const top = figure.order ? topArguments(figure.order, size) : topArguments('{ count: DESC }', CANDIDATES);
  const groups = groupsField([attribute], `count ${selection}`, top);
  const parts: Part[] = [
    { suffix, where, selection: `${groups} aggregate { distinct { ${attribute.group} } }` },
    { suffix: `${suffix}Absent`, where: allOf(where, among(attribute, [null])), selection: 'totalCount' },
  ];
  const read = ([ranked, absent]: readonly RawRanking[]): Ranking => {
    const found = ranked.groups.map((group) => ({
      key: groupKey(attribute, group),
      name: groupName(attribute, group),
      count: group.count,
      value: numberAt(group, path),
    }));
    const rank = ({ value }: Group): number => value ?? -Number.MAX_VALUE;
    return {
      attribute,
      limit: size,
      groups: found.sort((a, b) => rank(b) - rank(a)).slice(0, size),
      size: ranked.aggregate.distinct[attribute.group!] + Math.sign(absent.totalCount),
    };
  };
  return { parts, read };
}

/** Counts the window, and finds the top values for its rows and its series. */
export async function readOutline(ask: Ask, request: LaneRequest, figure: Figure): Promise<Outline> {
  const { timeClass, range, top } = request;
  const by = colouring(request, figure);
  const colours = !request.rows && top ? Math.min(top, COLOURS) : by && isCategory(by) ? COLOURS + 1 : SERIES;
  const rows = request.rows && ranker(request, figure, request.rows, top ?? ROWS, 'rows');
  const series = by && ranker(request, figure, by, colours, 'series');
  const window = spanInput(range);
  const [{ totalCount }, ...found] = await askLane<RawRanking>(ask, {
    timeClass,
    parts: [
      { where: filterOf(request), selection: 'totalCount' },
      ...(rows?.parts ?? []),
      ...(series?.parts ?? []),
    ],
    variables: {
      window,
      ...window,
      whole: new Typed('Duration!', `PT${24 * Math.ceil(lengthOf(range) / DAY)}H`),
    },
  });
  return { total: totalCount, figure, rows: rows?.read(found), series: series?.read(found.slice(-2)) };
}
