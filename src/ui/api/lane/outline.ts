import { elapsed } from '../../calendar/buckets.js';
import { toInstant } from '../../calendar/instants.js';
import type { Attribute } from '../attributes.js';
import { allOf, among } from '../where.js';
import type { Group, LaneRequest, Outline, Ranking } from './data.js';
import { type Aggregate, numberAt } from './aggregates.js';
import { filterOf } from './filters.js';
import { groupKey, groupName, groupsField, type RawGroup, topArguments } from './groups.js';
import { answer, type Question } from './query.js';
import { COLOURS, isCategory, splitsOf } from './settings.js';

export const ROWS = 10;
export const SERIES = 5;
/** Where the server cannot rank by an aggregate, the page ranks this many of the commonest values. */
const CANDIDATES = 1000;

/** The attribute that colours a lane. Unless the user chose one, only documents and counts are coloured. */
function colouring({ by, timeClass }: LaneRequest, { kind }: Aggregate): Attribute | undefined {
  if (by !== undefined || kind !== 'count') return by ?? undefined;
  return splitsOf(timeClass).find(
    (each) => each.path.length === 1 && isCategory(each) && each.values!.length > 1,
  );
}

interface RawOutline {
  readonly totalCount: number;
  readonly groups: readonly RawGroup[];
  readonly aggregate: { readonly distinct: Record<string, number> };
}

/** The questions that rank an attribute's values, and how to read their answers. */
interface Ranker {
  readonly questions: readonly Question[];
  read(answers: readonly RawOutline[]): Ranking;
}

function ranker(
  request: LaneRequest,
  aggregate: Aggregate,
  attribute: Attribute,
  limit: number,
  name: string,
): Ranker {
  const window = request.range;
  const [where, { onlyStarts }] = [filterOf(request), aggregate];
  // Only a bucket has `peak` and `seconds`, so those come from one bucket that is the whole window.
  const needsBucket = aggregate.kind === 'peak' || aggregate.kind === 'active';
  const edges = `start: "${toInstant(window.start)}", end: "${toInstant(window.end)}"`;
  const selection = needsBucket
    ? `buckets(every: "${elapsed(window)}", ${edges}) { ${aggregate.selection} }`
    : aggregate.selection;
  const path = needsBucket ? ['buckets', '0', ...aggregate.path] : aggregate.path;
  const top = aggregate.order
    ? topArguments(aggregate.order, limit)
    : topArguments('{ count: DESC }', CANDIDATES);
  const groups = groupsField([attribute], `count ${selection}`, top);
  return {
    questions: [
      {
        name,
        window,
        onlyStarts,
        where,
        selection: `${groups} aggregate { distinct { ${attribute.group} } }`,
      },
      // Count the missing values separately. `distinct` leaves them out, but they get a row or a colour like any
      // other value.
      {
        name: `${name}Absent`,
        window,
        onlyStarts,
        where: allOf(where, among(attribute, [null])),
        selection: 'totalCount',
      },
    ],
    read([ranked, absent]) {
      const found = ranked.groups.map((group) => ({
        key: groupKey(attribute, group),
        name: groupName(attribute, group),
        count: group.count,
        value: numberAt(group, path),
      }));
      const rank = ({ value }: Group): number => value ?? -Number.MAX_VALUE;
      return {
        attribute,
        limit,
        groups: found.sort((a, b) => rank(b) - rank(a)).slice(0, limit),
        size: ranked.aggregate.distinct[attribute.group!] + Math.sign(absent.totalCount),
      };
    },
  };
}

/** Reads the numbers that are of the whole window: its count, the total of a sum, and the top rows and series. */
export async function readOutline(
  request: LaneRequest,
  aggregate: Aggregate,
  signal: AbortSignal,
): Promise<Outline> {
  const { range: window, top } = request;
  const by = colouring(request, aggregate);
  const colours = !request.rows && top ? Math.min(top, COLOURS) : by && isCategory(by) ? COLOURS + 1 : SERIES;
  const rows = request.rows && ranker(request, aggregate, request.rows, top ?? ROWS, 'rows');
  const series = by && ranker(request, aggregate, by, colours, 'series');
  const count = { name: 'count', window, where: filterOf(request), selection: 'totalCount' };
  const sum = aggregate.kind === 'sum' && {
    name: 'sum',
    window,
    onlyStarts: true,
    where: count.where,
    selection: `aggregate { ${aggregate.selection} }`,
  };
  const questions = [count, sum || [], rows?.questions ?? [], series?.questions ?? []].flat();
  const answers = await answer<RawOutline>(request, questions, signal);
  const answerTo = (question: Question): RawOutline => answers[questions.indexOf(question)];
  return {
    source: { timeClass: request.timeClass, moment: request.moment },
    questions,
    aggregate,
    count: answerTo(count).totalCount,
    sum: sum ? (numberAt(answerTo(sum).aggregate, aggregate.path) ?? 0) : undefined,
    rows: rows?.read(rows.questions.map(answerTo)),
    series: series?.read(series.questions.map(answerTo)),
  };
}
